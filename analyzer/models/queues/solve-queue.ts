import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { zip } from '../../../shared/lists.js';
import { queueRequestSchema, type QueueRequest } from '../../../shared/schemas/queue.js';
import { validate } from '../../../shared/schemas/validate.js';
import { warning } from '../../../shared/warning.js';
import { chooseFormula, isOverloaded } from './choose-formula.js';
import { overloadWarning, spareServersWarnings } from './overload.js';
import { resolveQueue, type Queue } from './queue.js';
import type { QueueResult, Solution, Survival } from './result.js';
import { percentileOf } from './time-distributions.js';

const DEFAULT_PERCENTILES = [50, 95, 99];

type Questions = Pick<QueueRequest, 'percentiles' | 'jobCounts' | 'withinSeconds'>;

/** One queue in Kendall's notation. Overload is an answer; a wrong request is an InputError. */
export function solveQueue(request: QueueRequest): QueueResult {
  const valid = validate(queueRequestSchema, request, '');
  return solveResolved(resolveQueue(valid), valid);
}

export function solveResolved(queue: Queue, questions: Questions): QueueResult {
  const solution = chooseFormula(queue)(queue);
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
    within: (questions.withinSeconds ?? []).map((seconds) => withinTime(seconds, solution)),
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

function withinTime(seconds: number, { times }: Solution): QueueResult['within'][number] {
  const share = (survival?: Survival): number | null =>
    survival ? Math.max(0, 1 - survival(seconds)) : null;
  return { seconds, waitProbability: share(times?.wait), responseProbability: share(times?.response) };
}

const APPROXIMATE = warning(
  'queue-approximate',
  'The wait is an approximation from means and variances alone, best under heavy load. ' +
    'Check it with `kneepoint simulate`.',
);
