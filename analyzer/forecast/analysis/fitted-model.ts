import { sumOf } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { blocksWith, meanOf, rateOf, type Block } from '../estimation/block.js';
import { estimateDemands, type DemandModel } from '../estimation/demand-model.js';
import type { LoadMemory } from '../estimation/load-memory.js';
import { fitSoftwareLimits, type Ranked, type SoftwareLimits } from '../limits/software-limits.js';
import { bySaturation } from './bottleneck.js';
import { describeResources } from './resources.js';
import { sharesOf } from './shares.js';
import type { ResourceTotals } from './window.js';

/** Everything that is fitted to the remembered load. A fit is costly, so it is kept between samples. */
export interface FittedModel extends SoftwareLimits {
  /** Null with too little data. */
  demands: DemandModel | null;
  completions: number;
  mix: ReadonlyMap<string, number>;
  isTable?: boolean;
}

export interface FitOptions {
  /** A measurement table: its author's own totals, to which the laws apply at any count, and no other resources. */
  isTable?: boolean;
  isLoadRegulated?: boolean;
}

export const MIN_COMPLETIONS = 30;
/** Twenty clock ticks. Fewer are mostly rounding. */
const MIN_CPU_SECONDS = 0.2;

function mixOf({ design }: DemandModel): Map<string, number> {
  const names = [...design.separateClasses, ...design.pooledClasses];
  const rateOfClass = (name: string): number =>
    meanOf(design.blocks, (block) => block.classThroughputs.get(name) ?? 0);
  return sharesOf(new Map(names.map((name) => [name, rateOfClass(name)])));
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
  memory: LoadMemory,
  totals: ReadonlyMap<string, ResourceTotals>,
  { isTable, isLoadRegulated }: FitOptions = {},
): Generator<void, FittedModel> {
  const usages = [...totals].map(([id, { usage }]): [string, ResourceUsage] => [id, usage]);
  const { blocks, step } = memory.recall(new Map(usages));
  const remembered = memory.blocks();
  const completions = sumOf(blocks, (block) => block.throughput * block.seconds);
  if (Math.round(completions) < (isTable ? 1 : MIN_COMPLETIONS) || !hasCpuTime(blocks)) {
    return { demands: null, completions, mix: new Map(), step, calibration: null, hidden: null };
  }

  yield;
  const demands = yield* estimateDemands(blocks, new Map(usages.filter(([, { kind }]) => kind !== 'pool')));
  const mix = mixOf(demands);
  const ranked: Ranked = (hidden = null) =>
    bySaturation(describeResources(totals, { demands, hidden }, { isCurrent: false, throughput: null, mix }));
  const limits = yield* fitSoftwareLimits(demands, remembered, usages, ranked, isLoadRegulated);
  return { ...limits, demands, completions, mix, step: step ?? limits.step, isTable };
}

/** Runs all the steps at once. */
export function finish<Result>(steps: Generator<void, Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
