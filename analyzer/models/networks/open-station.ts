import { itemAt } from '../../../shared/lists.js';
import { JobDistribution } from '../markov/job-distribution.js';
import { speedWith } from './network.js';

/** A station with Poisson arrivals that bring `load` seconds of work per second, less than its last speed. */
export function openDistribution(speeds: readonly number[], load: number): JobDistribution {
  return new JobDistribution(
    (jobs) => load / speedWith(speeds, jobs),
    speeds.length,
    load / itemAt(speeds, -1),
  );
}

/** A job's time at that station, per second of its demand. */
export function openStretch(speeds: readonly number[], load: number): number {
  if (speeds.length === 1 || load === 0) return 1 / (itemAt(speeds, 0) - load);
  return openDistribution(speeds, load).mean() / load;
}

/**
 * The speeds that closed jobs find at a station once the open ones are summed out, for up to `mostJobs`.
 * The weight of j closed jobs is w(j) = the sum over n >= j of C(n, j) load^(n - j) / (speed 1 x ... x speed n),
 * and the speed is w(j - 1) / w(j).
 */
export function speedsBesideOpenLoad(speeds: readonly number[], load: number, mostJobs: number): number[] {
  const levels = speeds.length;
  const count = Math.min(levels, mostJobs);
  if (load === 0 || levels === 1) return speeds.slice(0, count).map((speed) => speed - load);

  const topSpeed = itemAt(speeds, -1);
  const logFactorials = runningLogs(levels, (jobs) => jobs);
  const logWeights = runningLogs(levels, (jobs) => (jobs * load) / speedWith(speeds, jobs));
  // ln(n! load^n / the speeds' product / (n - j)!): the term of w(j), times j! load^j.
  const logTerm = (jobs: number, closed: number): number =>
    itemAt(logWeights, jobs) - itemAt(logFactorials, jobs - closed);
  const logSpare = Math.log((topSpeed - load) / topSpeed);

  const result: number[] = [];
  let logTail = -Infinity;
  let logBefore = 0;
  for (let closed = 0; closed <= count; closed++) {
    // The terms from n = levels on, by Pascal's rule from those for one closed job fewer.
    logTail = logAdd(logTail + Math.log((closed * load) / topSpeed), logTerm(levels, closed)) - logSpare;
    let largest = logTail;
    for (let jobs = closed; jobs < levels; jobs++) largest = Math.max(largest, logTerm(jobs, closed));
    let total = Math.exp(logTail - largest);
    for (let jobs = closed; jobs < levels; jobs++) {
      const below = logTerm(jobs, closed) - largest;
      if (below > -50) total += Math.exp(below);
    }
    const logSum = largest + Math.log(total);
    if (closed > 0) result.push(closed * load * Math.exp(logBefore - logSum));
    logBefore = logSum;
  }
  if (count === levels) result[levels - 1] = topSpeed - load;
  return result;
}

function logAdd(first: number, second: number): number {
  return Math.max(first, second) + Math.log1p(Math.exp(-Math.abs(first - second)));
}

/** By n: ln(factor 1 x ... x factor n), with compensation (Kahan 1965) so that long sums keep their digits. */
export function runningLogs(count: number, factorAt: (index: number) => number): Float64Array {
  const logs = new Float64Array(count + 1);
  let total = 0;
  let lost = 0;
  for (let index = 1; index <= count; index++) {
    const term = Math.log(factorAt(index)) - lost;
    lost = total + term - total - term;
    logs[index] = total += term;
  }
  return logs;
}
