import { performance } from 'node:perf_hooks';

/** Both in seconds. Ages come from `monotonic`, which no one can set. */
export interface Clock {
  wall(): number;
  monotonic(): number;
}

export const systemClock: Clock = {
  wall: () => Date.now() / 1000,
  monotonic: () => performance.now() / 1000,
};
