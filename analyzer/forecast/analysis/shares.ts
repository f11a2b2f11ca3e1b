import { sumOf } from '../../../shared/arithmetic.js';

/** Counts as shares of their total, without those that are 0. */
export function sharesOf(counts: ReadonlyMap<string, number>): Map<string, number> {
  const total = sumOf(counts.values(), (count) => count);
  return new Map([...counts].filter(([, count]) => count > 0).map(([name, count]) => [name, count / total]));
}
