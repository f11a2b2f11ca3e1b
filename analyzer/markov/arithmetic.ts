export function sum(values: ArrayLike<number>): number {
  let total = 0;
  // An iterator is ten times slower over a million states.
  for (let index = 0; index < values.length; index++) total += values[index]!;
  return total;
}

export function sumOf<Item>(items: readonly Item[], term: (item: Item, index: number) => number): number {
  return items.reduce((total, item, index) => total + term(item, index), 0);
}

export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** Whether a load fills its capacity. Rounding leaves 49 x (1 / 49) just under 1, which is no steady state. */
export function saturates(load: number): boolean {
  return load >= 1 - 1e-14;
}
