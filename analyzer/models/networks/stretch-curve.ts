import { adjacentPairs, itemAt } from '../../../shared/lists.js';
import type { Center } from './closed-network.js';
import { openStretch } from './open-station.js';

/** The curve is tabulated at these odds of use to idleness, as logarithms. */
const LOG_ODDS = Array.from({ length: 281 }, (_, index) => -10 + index / 10);

/** A job's time at a station per second of its demand, from the mean number of closed jobs that it finds. */
export type StretchCurve = (jobsSeen: number) => number;

/**
 * With one speed this is exact. With several, the jobs found are taken to be spread as at an open station
 * with the same mean, which becomes true as the population grows. The speeds must never fall.
 */
export function stretchCurve({ speeds, openLoad }: Center): StretchCurve {
  const topSpeed = itemAt(speeds, -1);
  const spareSpeed = topSpeed - openLoad;
  if (speeds.length === 1) return (jobsSeen) => (1 + jobsSeen) / spareSpeed;

  const loads = LOG_ODDS.map((logOdds) => spareSpeed / (1 + Math.exp(-logOdds))).filter(
    (closedLoad) => spareSpeed - closedLoad >= 1e-9 * topSpeed,
  );
  const points = [0, ...loads].map((closedLoad) => {
    const stretch = openStretch(speeds, openLoad + closedLoad);
    return { jobs: closedLoad * stretch, stretch, endJobs: Infinity, slope: 1 / spareSpeed };
  });
  for (const [point, next] of adjacentPairs(points)) {
    point.endJobs = next.jobs;
    point.slope = (next.stretch - point.stretch) / (next.jobs - point.jobs);
  }
  // Successive calls are close together, so the search starts where the last one ended.
  let index = 0;
  let below = itemAt(points, 0);
  return (jobsSeen) => {
    while (below.endJobs <= jobsSeen) below = itemAt(points, ++index);
    while (index > 0 && below.jobs > jobsSeen) below = itemAt(points, --index);
    return below.stretch + below.slope * (jobsSeen - below.jobs);
  };
}
