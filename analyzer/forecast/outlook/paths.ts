import type { Estimate } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { NORMAL_90, student90 } from '../../../shared/statistics.js';
import { seededRandom } from '../../models/simulation/random.js';
import { normal } from '../../models/simulation/variates.js';
import type { Projection } from './projection.js';

export const HORIZON_WEEKS = 104;
const PATH_PAIRS = 250;
/** One spike is not a crossing: the peak must reach the limit in this many weeks running. */
const LASTING_WEEKS = 3;
/** Errors on real traffic have heavier tails than a normal distribution: Student's t with this freedom. */
const TAIL_FREEDOM = 5;
/** The standard deviation of how much of a past rise in demand goes on, as a share of it. */
const CREEP_DOUBT = 0.5;
const SEED = 1;

/** The middle and the 90% range of the weekly high, as the paths below spread. */
export function bandAt(projection: Projection, weeksAhead: number): Estimate {
  const { scatter, wander, weekCount } = projection;
  const variance = scatter ** 2 / 2 + wander ** 2 * (weeksAhead + weeksAhead ** 2 / weekCount);
  const factor = Math.exp(student90(TAIL_FREEDOM) * Math.sqrt(variance));
  const estimate = Math.exp(projection.at(weeksAhead));
  return { estimate, low: estimate / factor, high: estimate * factor };
}

interface Path {
  /** By week from now: the logarithm of the highest lasting peak so far. */
  records: Float32Array;
  /** Where in its interval this path finds the limit, in standard deviations. */
  limitDeviate: number;
  /** The part of the week that passes before its busiest day. */
  weekShare: number;
}

/**
 * Possible futures of the weekly high: the projection, a random walk, an error in the slope, and each week's
 * own noise. They come in mirrored pairs (Hammersley and Morton 1956), which keeps their middle steady.
 * @param creepPerWeek How fast the cost of a request rises, which brings the limit nearer as growth does.
 */
export function simulatePaths(projection: Projection, creepPerWeek: number): Path[] {
  const { scatter, wander, weekCount } = projection;
  const random = seededRandom(SEED);
  const draw = (): number => normal(random);
  const middles = Array.from({ length: HORIZON_WEEKS + LASTING_WEEKS - 1 }, (_, week) =>
    projection.at(week + 1),
  );
  return Array.from({ length: PATH_PAIRS }).flatMap(() => {
    const tailFactor = Math.sqrt(TAIL_FREEDOM / sumOf(Array(TAIL_FREEDOM), () => draw() ** 2));
    const [slopeError, creepError, limitDeviate] = [
      draw() / Math.sqrt(weekCount),
      CREEP_DOUBT * draw(),
      draw(),
    ];
    const [above, below] = [new Float64Array(middles.length), new Float64Array(middles.length)];
    let walk = 0;
    middles.forEach((middle, week) => {
      walk += wander * (draw() + slopeError);
      const creep = creepPerWeek * (week + 1);
      const error = tailFactor * (walk + (scatter / Math.SQRT2) * draw()) + creepError * creep;
      above[week] = middle + creep + error;
      below[week] = middle + creep - error;
    });
    return [1, -1].map((sign) => ({
      records: lastingRecords(sign > 0 ? above : below),
      limitDeviate: sign * limitDeviate,
      weekShare: random(),
    }));
  });
}

function lastingRecords(highs: Float64Array): Float32Array {
  const records = new Float32Array(HORIZON_WEEKS);
  let record = -Infinity;
  for (let week = 0; week < HORIZON_WEEKS; week++) {
    let lowest = Infinity;
    for (let next = week; next < week + LASTING_WEEKS; next++) lowest = Math.min(lowest, highs[next] ?? NaN);
    records[week] = record = Math.max(record, lowest);
  }
  return records;
}

/** The days until each path meets the limit, soonest first; Infinity past the horizon. */
export function daysToLimit(paths: readonly Path[], limit: Estimate, peakToday: number): Float64Array {
  const { estimate, low, high } = limit;
  const days = Float64Array.from(paths, ({ records, limitDeviate, weekShare }) => {
    const own =
      estimate * ((limitDeviate < 0 ? low : high) / estimate) ** (Math.abs(limitDeviate) / NORMAL_90);
    if (!(own > peakToday)) return 0;
    const logLimit = Math.log(own);
    const week = records.findIndex((record) => record >= logLimit);
    return week < 0 ? Infinity : 7 * (week + weekShare);
  });
  return days.sort();
}
