import type { DemandStep, ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { blocksWith, meanOf, rateOf, type Block } from '../estimation/block.js';
import { estimateDemands, type DemandModel } from '../estimation/demand-model.js';
import type { StepAwareMemory } from '../estimation/step-aware-memory.js';
import { findHiddenLimit, type HiddenLimit } from '../limits/hidden-limit.js';
import { judgeLock } from '../limits/interpreter-lock.js';
import { fitPool } from '../limits/pool-model.js';
import { responseCurveOf, type ResponseCurve } from '../limits/response-curve.js';
import { timedBlocks } from '../limits/timed-blocks.js';
import { calibrate, observeResponses } from '../response/calibration.js';
import { ResponseModel, type Calibration } from '../response/model.js';
import { rank } from './bottleneck.js';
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
  hidden: HiddenLimit | null;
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

/** The resources as fitted so far, with the first to saturate first. */
type Ranked = (hidden?: HiddenLimit | null) => ResourceAnalysis[];

function judgeLocks({ design, resources }: DemandModel, curve: ResponseCurve | null, ranked: Ranked): void {
  for (const [id, model] of resources) {
    if (!model.isLock) continue;
    const all = ranked();
    const lock = all.find((each) => each.id === id);
    const released = new ResponseModel(all.filter((each) => each !== lock));
    if (lock) model.verdict = judgeLock(design, lock, curve, { locked: new ResponseModel(all), released });
  }
}

function* fitPools(
  { design, resources }: DemandModel,
  pools: [string, ResourceUsage][],
  ranked: Ranked,
): Generator<void> {
  for (const [id, usage] of pools) {
    resources.set(id, fitPool(design, id, usage, usage.pool?.holds === 'part' ? [] : ranked()));
    yield;
  }
}

/** Yields between steps, so that a daemon can answer requests meanwhile. The first step reads the memory. */
export function* fitModel(
  memory: StepAwareMemory,
  totals: ReadonlyMap<string, ResourceTotals>,
  { isTable, isLoadRegulated }: FitOptions = {},
): Generator<void, FittedModel> {
  const usages = [...totals].map(([id, { usage }]): [string, ResourceUsage] => [id, usage]);
  const { blocks, step } = memory.recall(new Map(usages));
  const completions = sumOf(blocks, (block) => block.throughput * block.seconds);
  if (Math.round(completions) < (isTable ? 1 : MIN_COMPLETIONS) || !hasCpuTime(blocks)) {
    return { demands: null, completions, mix: new Map(), step, calibration: null, hidden: null };
  }

  yield;
  const demands = yield* estimateDemands(blocks, new Map(usages.filter(([, { kind }]) => kind !== 'pool')));
  const mix = mixOf(demands);
  const ranked: Ranked = (hidden = null) =>
    rank(describeResources(totals, { demands, hidden }, { isCurrent: false, throughput: null, mix }))
      .resources;
  const timed = timedBlocks(blocks);
  const curve = responseCurveOf(timed, demands.design.separateClasses);

  // From the inside out: each limit is fitted to the time that those within it leave unexplained.
  judgeLocks(demands, curve, ranked);
  const pools = usages.filter(([, { kind }]) => kind === 'pool');
  const workerPools = pools.filter(([, { pool }]) => pool?.holds !== 'part');
  yield* fitPools(demands, [...pools.filter((each) => !workerPools.includes(each)), ...workerPools], ranked);
  const measured = ranked();
  const hidden = yield* findHiddenLimit(demands.design, curve, measured, isLoadRegulated);
  if (hidden) yield* fitPools(demands, workerPools, () => ranked(hidden));

  const calibration = calibrate(observeResponses(timed, hidden ? ranked(hidden) : measured));
  return { demands, completions, mix, step, calibration, hidden, isTable };
}

/** Runs all the steps at once. */
export function finish<Result>(steps: Generator<void, Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
