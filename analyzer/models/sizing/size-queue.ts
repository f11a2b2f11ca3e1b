import { z } from 'zod';
import { leastCount } from '../../../shared/bisect.js';
import { InputError } from '../../../shared/errors.js';
import { MAX_JOB_COUNT } from '../../../shared/schemas/quantities.js';
import { queueModelSchema, type QueueModel } from '../../../shared/schemas/queue.js';
import { validate } from '../../../shared/schemas/validate.js';
import { resolveQueue, type Queue } from '../queues/queue.js';
import type { QueueResult } from '../queues/result.js';
import { meets, solveFor, targetSchema, type SizingTarget } from './target.js';

export const SIZED_QUANTITIES = ['servers', 'capacity', 'speed'] as const;
const SLOWEST = 2 ** -30;
const FASTEST = 2 ** 30;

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

/** The least size that meets the target, if any, and the queue at any size. */
type Search = (
  model: QueueModel,
  target: SizingTarget,
) => { value: number | null; queueAt: (size: number) => Queue };

/** The fewest servers, the least capacity or the least speed that meets a target. */
export function sizeQueue(request: SizingRequest): SizingResult {
  const { find, target, ...model } = validate(requestSchema, request, '');
  const search = { servers: fewestServers, capacity: leastCapacity, speed: leastSpeed }[find];
  const { value, queueAt } = search(model, target);
  return value !== null && meets(queueAt(value), target)
    ? { find, met: true, value, queue: solveFor(queueAt(value), target) }
    : { find, met: false, value: null, queue: null };
}

const fewestServers: Search = (model, target) => {
  const queueAt = (servers: number): Queue => resolveQueue({ ...model, servers });
  const { capacity, capacityFollowsServers } = queueAt(1);
  const most = capacityFollowsServers ? MAX_JOB_COUNT : Math.min(capacity, MAX_JOB_COUNT);
  return { value: leastCount(1, most, (servers) => meets(queueAt(servers), target)), queueAt };
};

/** More room turns fewer away and worsens all else, so the loss alone sets it. */
const leastCapacity: Search = (model, { lossProbability }) => {
  if (lossProbability === undefined)
    throw new InputError('target.lossProbability: sizing the capacity needs one');
  const queueAt = (capacity: number): Queue => resolveQueue({ ...model, capacity });
  const { servers } = queueAt(MAX_JOB_COUNT);
  const value = leastCount(servers, MAX_JOB_COUNT, (capacity) =>
    meets(queueAt(capacity), { lossProbability }),
  );
  return { value, queueAt };
};

const leastSpeed: Search = (model, target) => {
  const queue = resolveQueue(model);
  const faster = <Part extends { serviceSeconds: number }>(part: Part, speed: number): Part => ({
    ...part,
    serviceSeconds: part.serviceSeconds / speed,
  });
  const queueAt = (speed: number): Queue => ({
    ...faster(queue, speed),
    classes: queue.classes.map((each) => faster(each, speed)),
  });
  let [low, high] = [SLOWEST, FASTEST];
  if (!meets(queueAt(high), target)) return { value: null, queueAt };
  while (high / low > 1 + 1e-10) {
    const middle = Math.sqrt(low * high);
    if (meets(queueAt(middle), target)) high = middle;
    else low = middle;
  }
  if (low === SLOWEST) throw new InputError('target: any speed meets it');
  return { value: high, queueAt };
};
