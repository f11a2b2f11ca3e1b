export function sum(values: ArrayLike<number>): number {
  let total = 0;
  // An iterator is ten times slower over a million states.
  for (let index = 0; index < values.length; index++) total += values[index]!;
  return total;
}

export function sumOf<Item>(items: Iterable<Item>, term: (item: Item, index: number) => number): number {
  let total = 0;
  let index = 0;
  for (const item of items) total += term(item, index++);
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

/** Each value less the one before it. */
export function differences(values: readonly number[]): number[] {
  const steps: number[] = [];
  for (let index = 1; index < values.length; index++) steps.push(values[index]! - values[index - 1]!);
  return steps;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** The quotient, or null where there is nothing to divide or nothing to divide by. */
export function ratio(part: number | null | undefined, whole: number | null | undefined): number | null {
  return part == null || !whole ? null : finiteOrNull(part / whole);
}
