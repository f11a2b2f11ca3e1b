import { highestWhere } from '../../../shared/bisect.js';
import type { Survival, TimeDistributions } from './result.js';

const NEGLIGIBLE = 1e-22;

/** M/M/m, first come first served: a wait is nothing, or exponential at `drainRate` = m mu - lambda. */
export function unboundedTimes(
  waitProbability: number,
  drainRate: number,
  serviceRate: number,
): TimeDistributions {
  const slower = Math.min(drainRate, serviceRate);
  const gap = Math.abs(drainRate - serviceRate);
  // P(wait + service > t) for a job that waits, in a form that holds as the two rates meet.
  const afterWaiting: Survival = (seconds) =>
    Math.exp(-slower * seconds) * (1 + slower * (gap === 0 ? seconds : -Math.expm1(-gap * seconds) / gap));
  return {
    wait: (seconds) => waitProbability * Math.exp(-drainRate * seconds),
    response: (seconds) =>
      (1 - waitProbability) * Math.exp(-serviceRate * seconds) + waitProbability * afterWaiting(seconds),
  };
}

/**
 * A finite queue, first come first served, by uniformization (Jensen 1953). Time is counted in ticks of a Poisson
 * clock at the rate of all servers together. A job waits one tick per departure that it needs, and then each
 * tick ends its service with chance 1/m.
 * @param departuresNeeded The distribution of how many departures an admitted job waits for.
 */
export function boundedTimes(
  departuresNeeded: Float64Array,
  servers: number,
  serviceRate: number,
): TimeDistributions {
  const last = departuresNeeded.length - 1;
  const survivesTick = 1 - 1 / servers;
  const logSurvivesTick = Math.log1p(-1 / servers);
  let [needingMore, lastInService] = [0, 0];
  const needingAtLeast = departuresNeeded
    .toReversed()
    .map((share) => (needingMore += share))
    .reverse();
  const inService = departuresNeeded.map((share) => (lastInService = share + lastInService * survivesTick));

  const waitingAfter = (ticks: number): number => needingAtLeast[ticks + 1] ?? 0;
  const presentAfter = (ticks: number): number =>
    waitingAfter(ticks) + (inService[ticks] ?? lastInService * Math.exp(logSurvivesTick * (ticks - last)));
  const survival =
    (after: (ticks: number) => number): Survival =>
    (seconds) => {
      const meanTicks = servers * serviceRate * seconds;
      const allHaveLeft = meanTicks > 2 * last + 200 * servers;
      return allHaveLeft ? 0 : poissonAverage(meanTicks, after);
    };
  return { wait: survival(waitingAfter), response: survival(presentAfter) };
}

/** The mean of `valueAt` over a Poisson count, summed outwards from the mode so that nothing underflows. */
function poissonAverage(mean: number, valueAt: (count: number) => number): number {
  const mode = Math.floor(mean);
  let weights = 0;
  let total = 0;
  for (let count = mode, weight = 1; weight > NEGLIGIBLE; weight *= mean / ++count) {
    weights += weight;
    total += weight * valueAt(count);
  }
  for (let count = mode, weight = 1; count > 0 && weight > NEGLIGIBLE;) {
    weight *= count-- / mean;
    weights += weight;
    total += weight * valueAt(count);
  }
  return total / weights;
}

/** The least time that `percentile` percent of jobs stay within. `typicalSeconds` starts the search. */
export function percentileOf(survival: Survival, percentile: number, typicalSeconds: number): number {
  const beyond = (100 - percentile) / 100;
  if (survival(0) <= beyond) return 0;
  let low = 0;
  let high = typicalSeconds;
  while (survival(high) > beyond) [low, high] = [high, 2 * high];
  return highestWhere(low, high, (seconds) => survival(seconds) > beyond);
}
