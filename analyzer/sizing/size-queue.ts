import { z } from 'zod';
import { InputError } from '../../shared/errors.js';
import { MAX_JOB_COUNT } from '../../shared/schemas/quantities.js';
import { queueModelSchema, type QueueModel } from '../../shared/schemas/queue.js';
import { validate } from '../../shared/schemas/validate.js';
import { resolveQueue, type Queue } from '../queues/queue.js';
import type { QueueResult } from '../queues/result.js';
import { solveResolved } from '../queues/solve-queue.js';
import { meets, targetSchema, type SizingTarget } from './target.js';

export const SIZED_QUANTITIES = ['servers', 'capacity', 'speed'] as const;
const SPEED_RANGE = 2 ** 30;

const requestSchema = queueModelSchema.extend({ find: z.enum(SIZED_QUANTITIES), target: targetSchema });

export type SizingRequest = z.input<typeof requestSchema>;

export interface SizingResult {
  find: SizingRequest['find'];
  met: boolean;
  /** The least that meets the target. A speed of 2 halves the service time. */
  value: number | null;
  /** The queue at that size. */
  queue: QueueResult | null;
}

type Solver = (value: number) => QueueResult;

/** The fewest servers, the least capacity or the least speed that meets a target. */
export function sizeQueue(request: SizingRequest): SizingResult {
  const { find, target, ...model } = validate(requestSchema, request, '');
  const percentiles = target.percentile === undefined ? [] : [target.percentile];
  const solve = (queue: Queue): QueueResult => solveResolved(queue, { percentiles });
  const search = { servers: fewestServers, capacity: leastCapacity, speed: leastSpeed }[find];
  const { value, solveAt } = search(model, target, solve);
  const queue = value === null ? null : solveAt(value);
  return queue && meets(queue, target)
    ? { find, met: true, value, queue }
    : { find, met: false, value: null, queue: null };
}

type Search = (
  model: QueueModel,
  target: SizingTarget,
  solve: (queue: Queue) => QueueResult,
) => { value: number | null; solveAt: Solver };

const fewestServers: Search = (model, target, solve) => {
  const solveAt: Solver = (servers) => solve(resolveQueue({ ...model, servers }));
  const { capacity, capacityFollowsServers } = resolveQueue({ ...model, servers: 1 });
  const most = capacityFollowsServers ? Infinity : capacity;
  return { value: leastCount(1, most, (servers) => meets(solveAt(servers), target)), solveAt };
};

/** More room turns fewer away and worsens all else, so the loss alone sets it. */
const leastCapacity: Search = (model, { lossProbability }, solve) => {
  if (lossProbability === undefined)
    throw new InputError('target.lossProbability: sizing the capacity needs one');
  const { servers } = resolveQueue({ ...model, capacity: MAX_JOB_COUNT });
  const solveAt: Solver = (capacity) => solve(resolveQueue({ ...model, capacity }));
  const value = leastCount(servers, Infinity, (capacity) => meets(solveAt(capacity), { lossProbability }));
  return { value, solveAt };
};

const leastSpeed: Search = (model, target, solve) => {
  const queue = resolveQueue(model);
  const faster = <Part extends { serviceSeconds: number }>(part: Part, speed: number): Part => ({
    ...part,
    serviceSeconds: part.serviceSeconds / speed,
  });
  const solveAt: Solver = (speed) =>
    solve({ ...faster(queue, speed), classes: queue.classes.map((each) => faster(each, speed)) });
  let [low, high] = [1 / SPEED_RANGE, SPEED_RANGE];
  if (!meets(solveAt(high), target)) return { value: null, solveAt };
  if (meets(solveAt(low), target)) throw new InputError('target: any speed meets it');
  while (high / low > 1 + 1e-10) {
    const middle = Math.sqrt(low * high);
    if (meets(solveAt(middle), target)) high = middle;
    else low = middle;
  }
  return { value: high, solveAt };
};

/** By doubling and then halving, so that small answers cost little. */
function leastCount(least: number, most: number, isEnough: (count: number) => boolean): number | null {
  const limit = Math.min(most, MAX_JOB_COUNT);
  let [tooFew, enough] = [least - 1, least];
  while (!isEnough(enough)) {
    if (enough >= limit) return null;
    [tooFew, enough] = [enough, Math.min(limit, 2 * enough)];
  }
  while (enough - tooFew > 1) {
    const middle = (tooFew + enough) >> 1;
    if (isEnough(middle)) enough = middle;
    else tooFew = middle;
  }
  return enough;
}
