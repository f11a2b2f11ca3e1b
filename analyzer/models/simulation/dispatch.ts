import { sum } from '../../../shared/arithmetic.js';
import { countBelow, type Random } from './random.js';
import type { Station } from './station.js';

export const DISPATCH_POLICIES = [
  'central',
  'random',
  'round-robin',
  'shortest-queue',
  'least-work',
  'size',
] as const;
export type DispatchPolicy = (typeof DISPATCH_POLICIES)[number];

/** Picks the server whose own line a job joins. */
export type Dispatcher = (sizeSeconds: number, stations: readonly Station[], now: number) => number;

interface DispatchOptions {
  servers: number;
  cutoffSeconds: readonly number[];
  random: Random;
}

export function dispatcherFor(
  policy: DispatchPolicy,
  { servers, cutoffSeconds, random }: DispatchOptions,
): Dispatcher {
  switch (policy) {
    case 'central':
      return () => 0;
    case 'random':
      return () => Math.floor(random() * servers);
    case 'round-robin': {
      let next = -1;
      return () => (next = (next + 1) % servers);
    }
    case 'shortest-queue':
      return (_, stations) => indexOfLeast(servers, (server) => stations[server]!.jobs, random);
    case 'least-work': {
      // A server never idles while it has work, so when it will be free does not depend on its discipline.
      const freeAt = new Float64Array(servers);
      return (sizeSeconds, _, now) => {
        const server = indexOfLeast(servers, (each) => Math.max(now, freeAt[each]!), random);
        freeAt[server] = Math.max(now, freeAt[server]!) + sizeSeconds;
        return server;
      };
    }
    case 'size':
      return (sizeSeconds) => countBelow(cutoffSeconds, sizeSeconds);
  }
}

/** Ties are broken at random. */
function indexOfLeast(count: number, valueAt: (index: number) => number, random: Random): number {
  let [best, least, ties] = [0, Infinity, 0];
  for (let index = 0; index < count; index++) {
    const value = valueAt(index);
    if (value > least) continue;
    ties = value < least ? 1 : ties + 1;
    least = value;
    if (ties === 1 || random() * ties < 1) best = index;
  }
  return best;
}

/** The sizes that split the work evenly between the servers (SITA-E), from a sample of sizes. */
export function equalLoadCutoffs(sizes: Float64Array, servers: number): number[] {
  const share = sum(sizes) / servers;
  const cutoffs: number[] = [];
  let work = 0;
  for (const size of sizes.toSorted()) {
    work += size;
    while (cutoffs.length < servers - 1 && work >= share * (cutoffs.length + 1)) cutoffs.push(size);
  }
  return cutoffs;
}

/** The share of all the work that the busiest server gets under these cutoffs. */
export function largestShare(sizes: Float64Array, cutoffSeconds: readonly number[]): number {
  const work = new Float64Array(cutoffSeconds.length + 1);
  for (const size of sizes) work[countBelow(cutoffSeconds, size)]! += size;
  return Math.max(...work) / (sum(work) || 1);
}
