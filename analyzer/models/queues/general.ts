import { sumOf } from '../../../shared/arithmetic.js';
import { erlangC } from './erlang.js';
import { hasExponentialService, offeredLoad, runsJobsToTheEnd, secondMoment, type Queue } from './queue.js';
import type { Solution } from './result.js';
import { thirdMoment } from './shape.js';

function sameWaitForAll({ classes }: Queue, waitSeconds: number): Solution['byClass'] {
  return classes.map(({ arrivalRate }) => ({ throughput: arrivalRate, waitSeconds }));
}

/** M/G/1 in any order that neither preempts nor looks at sizes (Pollaczek 1930, Khinchine 1932). */
export function solveSingleGeneral(queue: Queue): Solution {
  const { arrivalRate, classes } = queue;
  const load = offeredLoad(queue);
  const secondMomentRate = sumOf(classes, (each) => each.arrivalRate * secondMoment(each));
  const waitSeconds = secondMomentRate / (2 * (1 - load));

  const thirdMomentRate = sumOf(
    classes,
    (each) => each.arrivalRate * each.serviceSeconds ** 3 * (thirdMoment(each.service) ?? NaN),
  );
  const waitingJobs = arrivalRate * waitSeconds;
  // Takács (1962): Var(N) = lambda^2 Var(response) + E[N].
  const jobsVariance =
    waitingJobs ** 2 +
    (arrivalRate ** 2 * thirdMomentRate) / (3 * (1 - load)) +
    (arrivalRate * secondMomentRate - load ** 2) +
    (waitingJobs + load);
  return {
    method: 'pollaczek-khinchine',
    load,
    byClass: sameWaitForAll(queue, waitSeconds),
    waitProbability: load,
    jobsVariance: Number.isNaN(jobsVariance) ? null : jobsVariance,
    busyPeriodSeconds: queue.serviceSeconds / (1 - load),
  };
}

/** G/G/m by Allen and Cunneen (Allen 1978), corrected for regular arrivals (Krämer and Langenbach-Belz 1976). */
export function approximateGeneral(queue: Queue): Solution {
  const { servers, serviceSeconds, arrivalRate, arrivals } = queue;
  const load = offeredLoad(queue) / servers;
  const waitProbability = erlangC(servers, offeredLoad(queue));
  const meanSquare = sumOf(queue.classes, (each) => each.arrivalRate * secondMoment(each)) / arrivalRate;
  const arrivalVariance = arrivals.cv ** 2;
  const variance = arrivalVariance + Math.max(0, meanSquare / serviceSeconds ** 2 - 1);
  const correction = Math.exp(
    (-2 * (1 - load) * Math.max(0, 1 - arrivalVariance) ** 2) / (3 * load * variance),
  );
  const markovianWait = (waitProbability * serviceSeconds) / (servers * (1 - load));
  return {
    method: 'allen-cunneen',
    load,
    byClass: sameWaitForAll(queue, arrivalRate > 0 ? markovianWait * (variance / 2) * correction : 0),
    waitProbability: arrivals.kind === 'exponential' ? waitProbability : null,
  };
}

/** Any queue with a server for every job. */
export function solveWithoutWaiting(queue: Queue): Solution {
  return { method: 'operational-laws', load: 0, byClass: sameWaitForAll(queue, 0), waitProbability: 0 };
}

/** Any queue that is offered more than it can serve. */
export function solveOverloaded(queue: Queue): Solution {
  const load = offeredLoad(queue) / queue.servers;
  // Otherwise work goes into jobs that stay unfinished, and what completes depends on the whole distribution.
  const isThroughputKnown = runsJobsToTheEnd(queue) || hasExponentialService(queue);
  return {
    method: 'operational-laws',
    load,
    byClass: queue.classes.map(({ arrivalRate }) => ({
      throughput: isThroughputKnown ? arrivalRate / load : NaN,
      waitSeconds: Infinity,
    })),
    waitProbability: 1,
  };
}
