import { finiteOrNull } from '../../../shared/arithmetic.js';
import { JobDistribution } from '../markov/job-distribution.js';
import { canLose, hasExponentialService, isUnbounded, neverWaits, offeredLoad, type Queue } from './queue.js';
import type { Solution, TimeDistributions } from './result.js';
import { boundedTimes, unboundedTimes } from './time-distributions.js';

/** Whether the number of jobs depends on the service times only through their mean (a symmetric queue, Kelly 1979). */
export function isInsensitive(queue: Queue): boolean {
  const { discipline, servers } = queue;
  if (discipline === 'ps') return true;
  if (discipline === 'lcfs-pr' && servers === 1) return true;
  return neverWaits(queue);
}

/** M/M/m with any capacity and population, and the insensitive M/G queues, as a birth-death chain. */
export function solveMarkovian(queue: Queue): Solution {
  const { servers, capacity, population, arrivalRate, serviceSeconds } = queue;
  const sourcesAt = (jobs: number): number => (population < Infinity ? population - jobs : 1);
  const admittedAt = (jobs: number): number => (jobs < capacity ? sourcesAt(jobs) : 0);
  const distribution = distributionOf(queue, sourcesAt);

  // With a finite population, arrivals do not see time averages: each state is weighted by its idle sources.
  const offered = distribution.expect(sourcesAt);
  const admitted = distribution.expect(admittedAt);
  const waitProbability = distribution.expect((jobs) => (jobs >= servers ? admittedAt(jobs) : 0)) / admitted;
  const waitingJobs = distribution.expect((jobs) => Math.max(0, jobs - servers));
  const waitSeconds = arrivalRate > 0 ? waitingJobs / (arrivalRate * admitted) : 0;
  const busyPeriodSeconds =
    arrivalRate > 0
      ? distribution.atLeast(1) / (distribution.exactly(0) * arrivalRate * sourcesAt(0))
      : serviceSeconds;

  function times(): TimeDistributions | undefined {
    if (!hasExponentialService(queue) || (queue.discipline !== 'fcfs' && !neverWaits(queue)))
      return undefined;
    const serviceRate = 1 / serviceSeconds;
    if (neverWaits(queue)) return unboundedTimes(0, serviceRate, serviceRate);
    if (isUnbounded(queue)) {
      return unboundedTimes(waitProbability, servers * serviceRate - arrivalRate, serviceRate);
    }
    const shareFinding = (jobs: number): number => (distribution.exactly(jobs) * admittedAt(jobs)) / admitted;
    const departuresNeeded = new Float64Array(distribution.lastState - servers + 1).map((_, departures) =>
      departures === 0 ? 1 - waitProbability : shareFinding(servers - 1 + departures),
    );
    return boundedTimes(departuresNeeded, servers, serviceRate);
  }

  return {
    method: 'birth-death',
    load: (arrivalRate * offered * serviceSeconds) / servers,
    byClass: queue.classes.map((each) => ({
      throughput: each.arrivalRate * admitted,
      // Sharing and preemption stretch each job in proportion to its size.
      waitSeconds: (waitSeconds * each.serviceSeconds) / serviceSeconds,
    })),
    waitProbability,
    lossProbability: canLose(queue) ? (distribution.exactly(capacity) * sourcesAt(capacity)) / offered : 0,
    jobsVariance: distribution.variance(),
    busyPeriodSeconds: finiteOrNull(busyPeriodSeconds),
    distribution,
    times: times(),
  };
}

function distributionOf(queue: Queue, sourcesAt: (jobs: number) => number): JobDistribution {
  const { servers, arrivalRate, serviceSeconds } = queue;
  const ratioAt = (jobs: number): number =>
    (arrivalRate * serviceSeconds * sourcesAt(jobs - 1)) / Math.min(jobs, servers);
  if (!isUnbounded(queue)) return new JobDistribution(ratioAt, Math.min(queue.capacity, queue.population));
  const load = offeredLoad(queue);
  if (servers < Infinity) return new JobDistribution(ratioAt, servers, load / servers);
  // This far out, a Poisson probability is too small for a double.
  return new JobDistribution(ratioAt, Math.ceil(load + 40 * Math.sqrt(load)) + 200);
}
