import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import { MAX_JOB_COUNT } from '../../../shared/schemas/quantities.js';
import { queueRequestSchema, type QueueRequest } from '../../../shared/schemas/queue.js';
import { validate } from '../../../shared/schemas/validate.js';
import { warning } from '../../../shared/warning.js';
import { saturates } from '../markov/saturates.js';
import { approximateGeneral, solveOverloaded, solveSingleGeneral, solveWithoutWaiting } from './general.js';
import { isInsensitive, solveMarkovian } from './markovian.js';
import { solvePriority } from './priority.js';
import { overloadWarning, spareServersWarnings } from './overload.js';
import {
  hasExponentialService,
  isUnbounded,
  neverWaits,
  offeredLoad,
  resolveQueue,
  runsJobsToTheEnd,
  type Queue,
} from './queue.js';
import type { QueueResult, Solution, Survival } from './result.js';
import { percentileOf } from './time-distributions.js';

const DEFAULT_PERCENTILES = [50, 95, 99];

type Questions = Pick<QueueRequest, 'percentiles' | 'jobCounts' | 'withinSeconds'>;

/** One queue in Kendall's notation. Overload is an answer; a wrong request is an InputError. */
export function solveQueue(request: QueueRequest): QueueResult {
  const valid = validate(queueRequestSchema, request, '');
  return solveResolved(resolveQueue(valid), valid);
}

const isOverloaded = (queue: Queue): boolean =>
  isUnbounded(queue) && saturates(offeredLoad(queue) / queue.servers);

function byFormula(queue: Queue): Solution | null {
  const { servers, discipline } = queue;
  const isPoisson = queue.arrivals.kind === 'exponential';
  const isExponential = hasExponentialService(queue);

  if (servers === Infinity && isUnbounded(queue)) {
    return (isPoisson && offeredLoad(queue) <= MAX_JOB_COUNT ? solveMarkovian : solveWithoutWaiting)(queue);
  }
  if (discipline.startsWith('priority') && !neverWaits(queue)) {
    const isKnown = servers === 1 || (isExponential && discipline === 'priority');
    return isPoisson && isUnbounded(queue) && isKnown ? solvePriority(queue) : null;
  }
  if (isOverloaded(queue)) return solveOverloaded(queue);
  if (isPoisson && (isExponential || isInsensitive(queue))) return solveMarkovian(queue);
  if (!isUnbounded(queue) || !runsJobsToTheEnd(queue)) return null;
  return isPoisson && servers === 1 ? solveSingleGeneral(queue) : approximateGeneral(queue);
}

export function solveResolved(queue: Queue, questions: Questions): QueueResult {
  const solution = byFormula(queue);
  if (!solution) {
    const message = `notation: there is no formula for this ${queue.notation} queue; \`kneepoint simulate\` can answer it`;
    throw new InputError(message, 'no-formula');
  }
  const classes = zip(queue.classes, solution.byClass).map(([{ name, serviceSeconds }, solved]) => ({
    name,
    serviceSeconds,
    ...solved,
    responseSeconds: solved.waitSeconds + serviceSeconds,
  }));
  const throughput = sumOf(classes, (each) => each.throughput);
  const busyServers = sumOf(classes, (each) => each.throughput * each.serviceSeconds);
  const waitingJobs = sumOf(classes, (each) => each.throughput * each.waitSeconds);
  const waitSeconds = throughput === 0 ? 0 : waitingJobs / throughput;
  const responseSeconds = waitSeconds + queue.serviceSeconds;
  const stable = !isOverloaded(queue);
  const exact = solution.method !== 'allen-cunneen';

  const { times, distribution } = solution;
  const timeAt = (percentile: number, survival?: Survival): number | null =>
    survival ? percentileOf(survival, percentile, responseSeconds) : null;
  const shareWithin = (seconds: number, survival?: Survival): number | null =>
    survival ? Math.max(0, 1 - survival(seconds)) : null;
  return {
    notation: queue.notation,
    method: solution.method,
    stable,
    exact,
    load: solution.load,
    utilization: stable ? Math.min(1, busyServers / queue.servers) : 1,
    throughput: finiteOrNull(throughput),
    jobs: finiteOrNull(waitingJobs + busyServers),
    jobsVariance: solution.jobsVariance ?? null,
    waitingJobs: finiteOrNull(waitingJobs),
    responseSeconds: finiteOrNull(responseSeconds),
    responseP95Seconds: timeAt(95, times?.response),
    waitSeconds: finiteOrNull(waitSeconds),
    waitProbability: solution.waitProbability,
    lossProbability: solution.lossProbability ?? 0,
    busyPeriodSeconds: solution.busyPeriodSeconds ?? null,
    percentiles: (questions.percentiles ?? DEFAULT_PERCENTILES).map((percentile) => ({
      percentile,
      waitSeconds: timeAt(percentile, times?.wait),
      responseSeconds: timeAt(percentile, times?.response),
    })),
    jobCounts: (questions.jobCounts ?? []).map((jobs) => ({
      jobs,
      probability: distribution?.exactly(jobs) ?? null,
      atLeastProbability: distribution?.atLeast(jobs) ?? null,
    })),
    within: (questions.withinSeconds ?? []).map((seconds) => ({
      seconds,
      waitProbability: shareWithin(seconds, times?.wait),
      responseProbability: shareWithin(seconds, times?.response),
    })),
    classes: classes.map((each) => ({
      name: each.name,
      throughput: finiteOrNull(each.throughput),
      jobs: finiteOrNull(each.throughput * each.responseSeconds),
      waitSeconds: finiteOrNull(each.waitSeconds),
      responseSeconds: finiteOrNull(each.responseSeconds),
    })),
    warnings: [
      ...(stable ? [] : [overloadWarning('The queue', solution.load)]),
      ...(exact ? [] : [APPROXIMATE]),
      ...spareServersWarnings(queue),
    ],
  };
}

const APPROXIMATE = warning(
  'queue-approximate',
  'The wait is an approximation from means and variances alone, best under heavy load. ' +
    'Check it with `kneepoint simulate`.',
);
