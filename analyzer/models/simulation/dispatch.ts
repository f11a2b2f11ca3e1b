import { sum } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { itemAt } from '../../../shared/lists.js';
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
      return (_, stations) => indexOfLeast(stations, ({ jobs }) => jobs, random);
    case 'least-work': {
      // A server never idles while it has work, so when it will be free does not depend on its discipline.
      const lines = Array.from({ length: servers }, () => ({ freeAt: 0 }));
      return (sizeSeconds, _, now) => {
        const server = indexOfLeast(lines, ({ freeAt }) => Math.max(now, freeAt), random);
        const line = itemAt(lines, server);
        line.freeAt = Math.max(now, line.freeAt) + sizeSeconds;
        return server;
      };
    }
    case 'size':
      return (sizeSeconds) => countBelow(cutoffSeconds, sizeSeconds);
  }
}

/** Ties are broken at random. */
function indexOfLeast<Item>(items: readonly Item[], valueOf: (item: Item) => number, random: Random): number {
  let [best, least, ties] = [0, Infinity, 0];
  for (const [index, item] of items.entries()) {
    const value = valueOf(item);
    if (value > least) continue;
    ties = value < least ? 1 : ties + 1;
    least = value;
    if (ties === 1 || random() * ties < 1) best = index;
  }
  return best;
}

/** The sizes that split the work evenly between the servers (SITA-E: Harchol-Balter, Crovella and Murta 1999), from a sample of sizes. */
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
  const work = [...groupBy(sizes, (size) => countBelow(cutoffSeconds, size)).values()].map(sum);
  return Math.max(...work) / (sum(work) || 1);
}
