// Python's and Ruby's threads take turns at one lock, except in native code that releases it. No counter says
// which, so there are three witnesses: CPU use, context switches and response times.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { blocksWith, columnOf, rateOf, type Block } from '../estimation/block.js';
import type { Verdict } from '../estimation/demand-model.js';
import {
  covarianceOf,
  leastSquares,
  noiseVariance,
  residualsOf,
  standardErrorOf,
} from '../estimation/least-squares.js';
import { designFor } from '../estimation/load-design.js';
import { robustFit } from '../estimation/robust-fit.js';
import { ones } from '../estimation/vectors.js';
import type { ResponseModel } from '../response/model.js';
import { atEveryScale, weigh, type Explanation, type ResponseCurve } from './response-curve.js';

/** System calls run outside the lock, so a process that it binds can use a little over one CPU. */
const MAX_LOCKED_UTILIZATION = 1.15;
/** Growth in switches per request from idle to one CPU. Recordings show 0.5 or more under the lock, 0.15 or less without. */
const LOCKED_GROWTH = 0.3;
const STANDARD_ERRORS = 2;
const MIN_SWITCH_BLOCKS = 8;
/** To take a lock for released promises too much, so that needs the stronger evidence. */
const CHANCE = { least: 0.85, mostOfLock: 0.002 };

/** Whether the lock binds; null when the witness cannot tell. */
type Testimony = boolean | null;

/** A CPython thread that finds the lock taken blocks, and wakes every 5 ms to ask for it. So switches per request grow. */
function bySwitches(allBlocks: readonly Block[], id: string, processes: number): Testimony {
  const blocks = blocksWith(blocksWith(allBlocks, id, 'busy'), id, 'switches');
  if (blocks.length < MIN_SWITCH_BLOCKS) return null;
  const throughputs = columnOf(blocks, (block) => block.throughput);
  const contended = columnOf(blocks, (block) => (block.throughput * rateOf(block, id, 'busy')) / processes);
  const switches = columnOf(blocks, (block) => rateOf(block, id, 'switches'));
  const columns = [throughputs, contended];
  const { coefficients, weights } = robustFit({
    columns: [ones(blocks.length), ...columns],
    values: switches,
    weights: columnOf(blocks, (block) => block.seconds),
  });
  const growthWithout = (timerSwitches: number): { low: number; high: number } => {
    const regression = { columns, values: switches.map((rate) => rate - timerSwitches), weights };
    const fitted = leastSquares(regression);
    const noise = noiseVariance(residualsOf(regression, fitted), weights, columns.length);
    const margin = STANDARD_ERRORS * standardErrorOf(covarianceOf(regression, noise), [0, 1]);
    const [perRequest, growth] = [itemAt(fitted, 0), itemAt(fitted, 1)];
    return { low: (growth - margin) / perRequest, high: (growth + margin) / perRequest };
  };
  // Timers switch at any load, which hides growth. So growth must show with them, and its absence without them.
  if (growthWithout(0).low > LOCKED_GROWTH) return true;
  return growthWithout(itemAt(coefficients, 0)).high < LOCKED_GROWTH ? false : null;
}

/** Under the lock, response time climbs as at one server. Without it, it climbs as at all the CPUs. */
function byResponses(curve: ResponseCurve, models: Record<'locked' | 'released', ResponseModel>): Testimony {
  const waitsIn = (model: ResponseModel): Float64Array =>
    curve.throughputs.map((throughput) => model.waitSeconds(throughput));
  const weighed = weigh<Explanation & { says: Testimony }>(curve, [
    ...atEveryScale(waitsIn(models.locked), 0.45, { says: true }),
    ...atEveryScale(waitsIn(models.released), 0.45, { says: false }),
    // A timer that starts once the thread has the lock sees no wait for it, so a flat curve proves nothing.
    { waits: curve.throughputs, scale: 0, prior: 0.1, says: null },
  ]);
  const chanceOf = (testimony: boolean): number =>
    sumOf(weighed, ({ explanation, probability }) => (explanation.says === testimony ? probability : 0));
  if (chanceOf(true) >= CHANCE.least) return true;
  return chanceOf(false) >= CHANCE.least && chanceOf(true) <= CHANCE.mostOfLock ? false : null;
}

/**
 * Where the witnesses are silent or disagree the lock is `doubted`: it still counts, since most code holds it.
 * @param curve Of the same blocks, if `models` describe them.
 */
export function judgeLock(
  blocks: readonly Block[],
  { id, servers, label }: Pick<ResourceAnalysis, 'id' | 'servers' | 'label'>,
  curve: ResponseCurve | null,
  models: Record<'locked' | 'released', ResponseModel>,
): Verdict {
  const isPastLock = (block: Block): boolean => rateOf(block, id, 'busy') > MAX_LOCKED_UTILIZATION * servers;
  const pastLock = blocks.filter((block) => isPastLock(block) && block.throughput > 0);
  if (pastLock.length >= Math.min(2, blocks.length)) return 'refuted';
  if (!designFor(blocks).hasSlope) return 'doubted';
  const testimonies = [bySwitches(blocks, id, servers), curve && byResponses(curve, models)];
  // Ruby's waiters sleep until they are handed the lock, so its switches need not grow under it.
  const isReleased = testimonies.slice(label === 'ruby' ? 1 : 0).includes(false);
  const isLocked = testimonies.includes(true);
  return isLocked === isReleased ? 'doubted' : isLocked ? 'confirmed' : 'refuted';
}
