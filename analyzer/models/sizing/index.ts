export { sizeQueue, type SizingRequest, type SizingResult } from './size-queue.js';
export type { SizingTarget } from './target.js';
