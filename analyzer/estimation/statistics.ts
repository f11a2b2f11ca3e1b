export function sum<Item>(items: Iterable<Item>, valueOf: (item: Item) => number): number {
  let total = 0;
  for (const item of items) total += valueOf(item);
  return total;
}

/** The value below which `share` of the values lie, between neighbours where needed. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)] ?? NaN;
  return below + (position % 1) * ((sorted[Math.ceil(position)] ?? NaN) - below);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

export function weightedMean(values: ArrayLike<number>, weights: ArrayLike<number>): number {
  let total = 0;
  let totalWeight = 0;
  for (let i = 0; i < values.length; i++) {
    total += values[i]! * weights[i]!;
    totalWeight += weights[i]!;
  }
  return totalWeight > 0 ? total / totalWeight : 0;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** The quotient, or null where there is nothing to divide or nothing to divide by. */
export function ratio(part: number | null | undefined, whole: number | null | undefined): number | null {
  return part == null || !whole || !Number.isFinite(part / whole) ? null : part / whole;
}
