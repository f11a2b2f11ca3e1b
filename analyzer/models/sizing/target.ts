import { z } from 'zod';
import { InputError } from '../../../shared/errors.js';
import { amount, percentile, probability } from '../../../shared/schemas/quantities.js';
import { canLose, neverWaits, type Queue } from '../queues/queue.js';
import type { QueueResult } from '../queues/result.js';
import { solveResolved } from '../queues/solve-queue.js';

/** A result that sits on its target must not miss it by rounding. */
const ROUNDING = 1e-12;

const LIMITS = [
  'responseSeconds',
  'waitSeconds',
  'waitProbability',
  'lossProbability',
  'utilization',
] as const;
type Limit = (typeof LIMITS)[number];

/** Each is an upper limit. With a percentile, the two times are at that percentile and not means. */
export const targetSchema = z
  .strictObject({
    responseSeconds: amount,
    waitSeconds: amount,
    percentile,
    waitProbability: probability,
    lossProbability: probability,
    utilization: probability,
  })
  .partial()
  .refine((target) => LIMITS.some((limit) => target[limit] !== undefined), `give one of ${LIMITS.join(', ')}`)
  .refine(
    (target) =>
      target.percentile === undefined || (target.responseSeconds ?? target.waitSeconds) !== undefined,
    'a percentile needs responseSeconds or waitSeconds',
  );

export type SizingTarget = z.input<typeof targetSchema>;

export function solveFor(queue: Queue, { percentile }: SizingTarget): QueueResult {
  return solveResolved(queue, { percentiles: percentile === undefined ? [] : [percentile] });
}

export function meets(queue: Queue, target: SizingTarget): boolean {
  if (forbidsWhatCanHappen(queue, target)) return false;
  const result = solveFor(queue, target);
  const times = result.percentiles[0] ?? result;
  const isWithin = (limit: Limit): boolean => {
    const most = target[limit];
    if (most === undefined) return true;
    const value = limit === 'responseSeconds' || limit === 'waitSeconds' ? times[limit] : result[limit];
    if (value !== null) return value <= most * (1 + ROUNDING);
    throw new InputError(
      `target.${limit}: no formula gives it for this queue; try sizes with \`kneepoint simulate --sweep\``,
      'no-formula',
    );
  };
  return result.stable && LIMITS.every(isWithin);
}

/** A wait or a loss that is rare enough rounds to 0, so a target that allows none is not judged by the figures. */
function forbidsWhatCanHappen(queue: Queue, target: SizingTarget): boolean {
  if (queue.arrivalRate === 0) return false;
  const { percentile, waitSeconds, responseSeconds = Infinity, waitProbability, lossProbability } = target;
  const forbidsMeanWait = waitSeconds === 0 || responseSeconds <= queue.serviceSeconds;
  const forbidsWaits = waitProbability === 0 || (percentile === undefined && forbidsMeanWait);
  const isClockwork = queue.arrivals.cv === 0 && queue.classes.every(({ service }) => service.cv === 0);
  return (forbidsWaits && !neverWaits(queue) && !isClockwork) || (lossProbability === 0 && canLose(queue));
}
