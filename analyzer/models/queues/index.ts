export type { QueueModel, QueueRequest } from '../../../shared/schemas/queue.js';
export { erlangB, erlangC } from './erlang.js';
export type { QueueClassResult, QueueResult } from './result.js';
export { solveQueue } from './solve-queue.js';
