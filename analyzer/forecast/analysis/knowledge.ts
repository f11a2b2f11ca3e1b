import type { DemandStep } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { meanOf, rateOf, blocksWith, type Block } from '../estimation/block.js';
import { estimateDemands, type DemandModel } from '../estimation/demand-model.js';
import type { ReviewedMemory } from '../estimation/reviewed-memory.js';
import { calibrate, observeResponses } from '../response/calibration.js';
import type { Calibration } from '../response/stages.js';
import { rank } from './bottleneck.js';
import { findHiddenLimit } from './hidden-limit.js';
import { describeResources } from './resources.js';
import { sharesOf } from './shares.js';
import type { ResourceTotals } from './window.js';

/** All that is learnt from the remembered load. It takes milliseconds, so it is kept between samples. */
export interface Knowledge {
  /** Null with too little data. */
  model: DemandModel | null;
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

export function learn(
  memory: ReviewedMemory,
  totals: ReadonlyMap<string, ResourceTotals>,
  minCompletions = MIN_COMPLETIONS,
): Knowledge {
  const usages = new Map([...totals].map(([id, { usage }]) => [id, usage]));
  const { blocks, step } = memory.recall(usages);
  const completions = sumOf(blocks, (block) => block.throughput * block.seconds);
  if (Math.round(completions) < minCompletions || !hasCpuTime(blocks)) {
    return { model: null, completions, mix: new Map(), step, calibration: null, hiddenLimitThroughput: null };
  }

  const model = estimateDemands(blocks, usages);
  const mix = mixOf(model);
  const described = describeResources(totals, model, { isCurrent: false, throughput: null, mix });
  const { resources, saturationThroughput } = rank(described, null);
  const observations = observeResponses(blocks, resources);
  return {
    model,
    completions,
    mix,
    step,
    calibration: calibrate(observations),
    hiddenLimitThroughput:
      saturationThroughput && findHiddenLimit(model.design, observations, saturationThroughput.estimate),
  };
}
