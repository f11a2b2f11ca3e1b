// Python's and Ruby's threads take turns at one lock, except in native code that releases it. No counter says
// which, so there are three witnesses: CPU use, context switches and response times.
import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { blocksWith, columnOf, meanOf, rateOf, type Block } from '../estimation/block.js';
import type { Verdict } from '../estimation/demand-model.js';
import {
  covarianceOf,
  leastSquares,
  noiseVariance,
  residualsOf,
  standardErrorOf,
} from '../estimation/least-squares.js';
import type { LoadDesign } from '../estimation/load-design.js';
import { ones, zipWith } from '../estimation/vectors.js';
import type { ResponseModel } from '../response/model.js';
import { atEveryScale, weigh, type ResponseCurve } from './response-curve.js';

/** System calls run outside the lock, so a process that it binds can use a little over one CPU. */
const MAX_LOCKED_UTILIZATION = 1.15;
/** Growth in switches per request from idle to saturation. CPython showed 0.5 under the lock, and 0 in native code. */
const SWITCH_GROWTH = { locked: 0.15, released: 0.1 };
const STANDARD_ERRORS = 2;
const MIN_SWITCH_BLOCKS = 8;
const MIN_CHANCE = 0.95;

/** Whether the lock binds; null when the witness cannot tell. */
type Testimony = boolean | null;

/** A thread that finds the lock taken blocks, so switches per request grow with the lock's utilization. */
function bySwitches(allBlocks: readonly Block[], id: string, processes: number): Testimony {
  const blocks = blocksWith(blocksWith(allBlocks, id, 'busy'), id, 'switches');
  if (blocks.length < MIN_SWITCH_BLOCKS) return null;
  const throughputs = columnOf(blocks, (block) => block.throughput);
  const utilizations = columnOf(blocks, (block) => rateOf(block, id, 'busy') / processes);
  const regression = {
    columns: [
      ones(blocks.length),
      throughputs,
      zipWith(throughputs, utilizations, (rate, share) => rate * share),
    ],
    values: columnOf(blocks, (block) => rateOf(block, id, 'switches')),
    weights: columnOf(blocks, (block) => block.seconds),
  };
  const coefficients = leastSquares(regression);
  const noise = noiseVariance(residualsOf(regression, coefficients), regression.weights, coefficients.length);
  const perRequest =
    meanOf(blocks, (block) => rateOf(block, id, 'switches')) / meanOf(blocks, (block) => block.throughput);
  const growth = itemAt(coefficients, 2) / perRequest;
  const margin = (STANDARD_ERRORS * standardErrorOf(covarianceOf(regression, noise), [0, 0, 1])) / perRequest;
  if (growth - margin > SWITCH_GROWTH.locked) return true;
  return margin > 0 && growth + margin < SWITCH_GROWTH.released ? false : null;
}

/** Under the lock, response time climbs as at one server. Without it, it climbs as at all the CPUs. */
function byResponses(curve: ResponseCurve, models: Record<'locked' | 'released', ResponseModel>): Testimony {
  const under = (model: ResponseModel, isLocked: boolean) =>
    atEveryScale(
      curve.throughputs.map((throughput) => model.waitSeconds(throughput)),
      0.5,
      { isLocked },
    );
  const weighed = weigh(curve, [...under(models.locked, true), ...under(models.released, false)]);
  const chance = sumOf(weighed, ({ explanation, probability }) => (explanation.isLocked ? probability : 0));
  return chance >= MIN_CHANCE ? true : chance <= 1 - MIN_CHANCE ? false : null;
}

/** Where the witnesses are silent or disagree the lock is `doubted`: it still counts, since most code holds it. */
export function judgeLock(
  { blocks, hasSlope }: LoadDesign,
  { id, servers }: { id: string; servers: number },
  curve: ResponseCurve | null,
  models: Record<'locked' | 'released', ResponseModel>,
): Verdict {
  const isPastLock = (block: Block): boolean => rateOf(block, id, 'busy') > MAX_LOCKED_UTILIZATION * servers;
  const pastLock = blocks.filter((block) => isPastLock(block) && block.throughput > 0);
  if (pastLock.length >= Math.min(2, blocks.length)) return 'refuted';
  if (!hasSlope) return 'doubted';
  const testimonies = [bySwitches(blocks, id, servers), curve && byResponses(curve, models)];
  const [isLocked, isReleased] = [testimonies.includes(true), testimonies.includes(false)];
  return isLocked === isReleased ? 'doubted' : isLocked ? 'confirmed' : 'refuted';
}
