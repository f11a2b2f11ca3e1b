import type { DemandStep, ResourceAnalysis } from '../../../shared/analysis.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import type { Block } from '../estimation/block.js';
import type { DemandModel } from '../estimation/demand-model.js';
import { designFor } from '../estimation/load-design.js';
import { calibrate, observeResponses } from '../response/calibration.js';
import { ResponseModel, type Calibration } from '../response/model.js';
import { stillTelling } from './across-step.js';
import { findHiddenLimit, type HiddenLimit } from './hidden-limit.js';
import { judgeLock } from './interpreter-lock.js';
import { fitPool } from './pool-model.js';
import { responseCurveOf } from './response-curve.js';
import { sinceResponseStep } from './response-step.js';
import { timedBlocks } from './timed-blocks.js';

export interface SoftwareLimits {
  hidden: HiddenLimit | null;
  calibration: Calibration | null;
  /** A lasting change in what a request costs. */
  step: DemandStep | null;
}

/** The resources as fitted so far, with the first to saturate first. */
export type Ranked = (hidden?: HiddenLimit | null) => ResourceAnalysis[];

/**
 * Fits what rests on the requests' times, from the inside out: each limit takes the time that those within it leave
 * unexplained. The locks' verdicts and the pools' models are added to `demands` on the way.
 * @param remembered All blocks, also those before a step in demand.
 */
export function* fitSoftwareLimits(
  demands: DemandModel,
  remembered: readonly Block[],
  usages: readonly [string, ResourceUsage][],
  ranked: Ranked,
  isLoadRegulated = false,
): Generator<void, SoftwareLimits> {
  const { blocks, step } = sinceResponseStep(demands.design.blocks);
  const design = step ? designFor(blocks) : demands.design;
  const timed = timedBlocks(blocks);
  const curve = responseCurveOf(timed, design.separateClasses);
  yield;

  for (const [id] of usages.filter(([, { kind }]) => kind === 'interpreter-lock')) {
    const all = ranked();
    const [lock, model] = [all.find((each) => each.id === id), demands.resources.get(id)];
    if (!lock || !model) continue;
    const models = {
      locked: new ResponseModel(all),
      released: new ResponseModel(all.filter((each) => each !== lock)),
    };
    const current = demands.design.blocks;
    model.verdict = judgeLock(current, lock, curve, models);
    // A step in demand seldom changes whether the code holds the lock, so earlier blocks speak where later ones cannot.
    if (model.verdict === 'doubted' && remembered.length > current.length) {
      model.verdict = judgeLock(remembered, lock, null, models);
    }
  }

  const pools = usages.filter(([, { kind }]) => kind === 'pool');
  function* fitPools(holds: 'part' | 'request', contained: () => ResourceAnalysis[]): Generator<void> {
    for (const [id, usage] of pools.filter(([, { pool }]) => (pool?.holds ?? 'request') === holds)) {
      demands.resources.set(id, fitPool(design, id, usage, contained()));
      yield;
    }
  }
  yield* fitPools('part', () => []);
  yield* fitPools('request', ranked);
  const measured = ranked();
  let hidden = yield* findHiddenLimit(design, curve, measured, isLoadRegulated);
  const earlier = hidden || step ? [] : stillTelling(remembered.slice(0, -blocks.length), blocks, measured);
  if (earlier.length > 0) {
    const whole = designFor([...earlier, ...blocks]);
    const wholeCurve = responseCurveOf(timedBlocks(whole.blocks), whole.separateClasses);
    hidden = yield* findHiddenLimit(whole, wholeCurve, measured, isLoadRegulated);
  }
  if (hidden) yield* fitPools('request', () => ranked(hidden));

  const workers = pools.find(([, { pool }]) => pool?.holds === 'request');
  return {
    hidden,
    calibration: calibrate(observeResponses(timed, hidden ? ranked(hidden) : measured)),
    step: step && workers ? { resource: workers[0], ...step } : null,
  };
}
