import type { DemandStep } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { meanOf, rateOf, blocksWith, type Block } from '../estimation/block.js';
import { estimateDemands, type DemandModel } from '../estimation/demand-model.js';
import type { StepAwareMemory } from '../estimation/step-aware-memory.js';
import { calibrate, observeResponses } from '../response/calibration.js';
import type { Calibration } from '../response/model.js';
import { rank } from './bottleneck.js';
import { findHiddenLimit } from './hidden-limit.js';
import { describeResources } from './resources.js';
import { sharesOf } from './shares.js';
import type { ResourceTotals } from './window.js';

/** Everything that is fitted to the remembered load. A fit is costly, so it is kept between samples. */
export interface FittedModel {
  /** Null with too little data. */
  demands: DemandModel | null;
  completions: number;
  mix: ReadonlyMap<string, number>;
  step: DemandStep | null;
  calibration: Calibration | null;
  hiddenLimitThroughput: number | null;
}

export const MIN_COMPLETIONS = 30;
/** Twenty clock ticks. Fewer are mostly rounding. */
const MIN_CPU_SECONDS = 0.2;

function mixOf({ design }: DemandModel): Map<string, number> {
  const names = [...design.separateClasses, ...design.pooledClasses];
  return sharesOf(
    new Map(
      names.map((name) => [name, meanOf(design.blocks, (block) => block.classThroughputs.get(name) ?? 0)]),
    ),
  );
}

function hasCpuTime(blocks: readonly Block[]): boolean {
  const timed = blocksWith(blocks, 'cpu', 'busy');
  return (
    timed.length === 0 ||
    sumOf(timed, (block) => rateOf(block, 'cpu', 'busy') * block.seconds) >= MIN_CPU_SECONDS
  );
}

/** Yields between steps, so that a daemon can answer requests meanwhile. The first step reads the memory. */
export function* fitModel(
  memory: StepAwareMemory,
  totals: ReadonlyMap<string, ResourceTotals>,
  minCompletions = MIN_COMPLETIONS,
): Generator<void, FittedModel> {
  const usages = new Map([...totals].map(([id, { usage }]) => [id, usage]));
  const { blocks, step } = memory.recall(usages);
  const completions = sumOf(blocks, (block) => block.throughput * block.seconds);
  if (Math.round(completions) < minCompletions || !hasCpuTime(blocks)) {
    return {
      demands: null,
      completions,
      mix: new Map(),
      step,
      calibration: null,
      hiddenLimitThroughput: null,
    };
  }

  yield;
  const demands = yield* estimateDemands(blocks, usages);
  const mix = mixOf(demands);
  const described = describeResources(totals, demands, { isCurrent: false, throughput: null, mix });
  const { resources, saturationThroughput } = rank(described, null);
  const observations = observeResponses(blocks, resources);
  return {
    demands,
    completions,
    mix,
    step,
    calibration: calibrate(observations),
    hiddenLimitThroughput:
      saturationThroughput && findHiddenLimit(demands.design, observations, saturationThroughput.estimate),
  };
}

/** Runs all the steps at once. */
export function finish<Result>(steps: Generator<void, Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
