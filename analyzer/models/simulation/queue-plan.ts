import { z } from 'zod';
import { InputError } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { positiveAmount } from '../../../shared/schemas/quantities.js';
import { queueModelSchema } from '../../../shared/schemas/queue.js';
import { canLose, offeredLoad, type Queue } from '../queues/queue.js';
import { DISPATCH_POLICIES, dispatcherFor, equalLoadCutoffs, largestShare } from './dispatch.js';
import { MAX_JOBS_PRESENT } from './engine.js';
import { LEAVES, type Plan } from './plan.js';
import { weightedChoice, type Random } from './random.js';
import { checkStation, MAX_SCANNED_SERVERS } from './station.js';
import { variateOf } from './variates.js';

const SIZE_SAMPLES = 200_000;

export const simulatedQueueSchema = queueModelSchema.extend({
  /** Any but `central` gives each server a line of its own. */
  dispatch: z.enum(DISPATCH_POLICIES).default('central'),
  /** For dispatch by size: the largest job of each server but the last. By default they even out the load. */
  cutoffSeconds: z.array(positiveAmount).max(MAX_SCANNED_SERVERS).optional(),
  /** The time slice of round-robin. */
  quantumSeconds: positiveAmount.optional(),
});

export type SimulatedQueue = z.input<typeof simulatedQueueSchema>;
type Extras = Pick<z.output<typeof simulatedQueueSchema>, 'dispatch' | 'cutoffSeconds' | 'quantumSeconds'>;

/** With the work offered to the busiest server, and the cutoffs used. */
export function planQueue(
  queue: Queue,
  extras: Extras,
  random: Random,
): { plan: Plan; load: number; cutoffSeconds: number[] | null } {
  const { servers, discipline, classes, arrivalRate } = queue;
  const { dispatch, quantumSeconds } = extras;
  checkDispatch(queue, extras);
  const lineCount = dispatch === 'central' ? 1 : servers;
  const station = { servers: lineCount === 1 ? servers : 1, discipline, quantumSeconds };
  checkStation(station, '');
  if (arrivalRate === 0) throw new InputError('arrivalRate: with no arrivals there is nothing to simulate');

  if (servers === Infinity && offeredLoad(queue) > MAX_JOBS_PRESENT) {
    throw new InputError(`arrivalRate: the limit is ${MAX_JOBS_PRESENT} jobs at once`, 'too-large');
  }

  const drawSizes = classes.map(({ service, serviceSeconds }) => {
    const variate = variateOf(service, random);
    return () => serviceSeconds * variate();
  });
  const sizeOf = (jobClass: number): number => itemAt(drawSizes, jobClass)();
  const drawClass = weightedChoice(
    classes.map((each) => each.arrivalRate),
    random,
  );
  const sizes = dispatch === 'size' ? new Float64Array(SIZE_SAMPLES).map(() => sizeOf(drawClass())) : null;
  const cutoffSeconds = sizes && (extras.cutoffSeconds ?? equalLoadCutoffs(sizes, servers));
  const busiestShare = sizes && cutoffSeconds ? largestShare(sizes, cutoffSeconds) : 1 / servers;
  const dispatcher = dispatcherFor(dispatch, { servers, cutoffSeconds: cutoffSeconds ?? [], random });

  const pause = variateOf(queue.arrivals, random);
  const population = queue.population < Infinity ? queue.population : null;
  const load = offeredLoad(queue) * busiestShare;
  // Each arrival that is turned away is an event too.
  const arrivalsPerJob = canLose(queue) ? Math.max(1, load) : 1;
  const plan: Plan = {
    classCount: classes.length,
    activeClasses: classes.flatMap((each, jobClass) =>
      each.arrivalRate > 0 ? { name: each.name, jobClass } : [],
    ),
    stations: Array.from({ length: lineCount }, () => station),
    sources: [{ jobClass: 0, population, pauseSeconds: () => pause() / arrivalRate, drawClass }],
    capacity: queue.capacity,
    turnsPerJob: arrivalsPerJob + queue.serviceSeconds / (quantumSeconds ?? Infinity) + lineCount / 50,
    route(job, stations, now) {
      if (job.step++ === 0) return LEAVES;
      job.remainingSeconds = sizeOf(job.jobClass);
      return dispatcher(job.remainingSeconds, stations, now);
    },
  };
  return { plan, load, cutoffSeconds };
}

function checkDispatch({ servers }: Queue, { dispatch, cutoffSeconds }: Extras): void {
  if (dispatch !== 'central' && servers > MAX_SCANNED_SERVERS) {
    throw new InputError(
      `dispatch: the limit is ${MAX_SCANNED_SERVERS} servers with their own lines`,
      'too-large',
    );
  }
  if (!cutoffSeconds) return;
  if (dispatch !== 'size') throw new InputError('cutoffSeconds: they go with dispatch by size');
  const isRising = cutoffSeconds.every((cutoff, index) => cutoff > (cutoffSeconds[index - 1] ?? 0));
  if (!isRising || cutoffSeconds.length !== servers - 1) {
    throw new InputError(`cutoffSeconds: ${servers} servers need ${servers - 1}, in rising order`);
  }
}
