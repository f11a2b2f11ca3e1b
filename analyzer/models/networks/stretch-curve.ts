import type { Center } from './closed-network.js';
import { openStretch } from './open-station.js';

/** The curve is tabulated at these odds of use to idleness, as logarithms. */
const LOG_ODDS = Array.from({ length: 281 }, (_, index) => -10 + index / 10);

/** A job's time at a station for each second of its demand, from the mean number of closed jobs that it finds. */
export type StretchCurve = (jobsSeen: number) => number;

/**
 * With one speed this is exact. With several, the jobs found are taken to be spread as at an open station
 * with the same mean, which becomes true as the population grows. The speeds must never fall.
 */
export function stretchCurve({ speeds, openLoad }: Center): StretchCurve {
  const spareSpeed = speeds.at(-1)! - openLoad;
  if (speeds.length === 1) return (jobsSeen) => (1 + jobsSeen) / spareSpeed;

  const jobs = [0];
  const stretches = [openStretch(speeds, openLoad)];
  for (const logOdds of LOG_ODDS) {
    const closedLoad = spareSpeed / (1 + Math.exp(-logOdds));
    if (spareSpeed - closedLoad < 1e-9 * speeds.at(-1)!) break;
    stretches.push(openStretch(speeds, openLoad + closedLoad));
    jobs.push(closedLoad * stretches.at(-1)!);
  }
  const last = jobs.length - 1;
  // Successive questions are close together, so the search starts where the last one ended.
  let below = 0;
  return (jobsSeen) => {
    while (below < last && jobs[below + 1]! <= jobsSeen) below++;
    while (below > 0 && jobs[below]! > jobsSeen) below--;
    const slope =
      below === last
        ? 1 / spareSpeed
        : (stretches[below + 1]! - stretches[below]!) / (jobs[below + 1]! - jobs[below]!);
    return stretches[below]! + slope * (jobsSeen - jobs[below]!);
  };
}
