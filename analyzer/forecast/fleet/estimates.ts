import type { Analysis, Estimate } from '../../../shared/analysis.js';

type Loaded = Pick<Analysis, 'throughput' | 'saturationThroughput'>;

function combine(estimates: readonly Estimate[], join: (a: number, b: number) => number): Estimate | null {
  if (estimates.length === 0) return null;
  return estimates.reduce((a, b) => ({
    estimate: join(a.estimate, b.estimate),
    low: join(a.low, b.low),
    high: join(a.high, b.high),
  }));
}

export function least(estimates: readonly Estimate[]): Estimate | null {
  return combine(estimates, Math.min);
}

/** The hosts of a group run the same code, so their errors are taken to add up, not to cancel. */
export function added(estimates: readonly Estimate[]): Estimate | null {
  return combine(estimates, (a, b) => a + b);
}

/** The share of the saturation throughput in use. Unlike headroom, it tells overloads apart. */
function usedShare({ throughput, saturationThroughput: saturation }: Loaded): number | null {
  return throughput === null || !saturation ? null : throughput / Math.max(saturation.estimate, 1e-9);
}

/** The item with the lowest figure, among those that have one. */
export function lowestBy<Item>(
  items: readonly Item[],
  figure: (item: Item) => number | null | undefined,
): Item | undefined {
  let lowest: { item: Item; value: number } | undefined;
  for (const item of items) {
    const value = figure(item);
    if (value != null && (!lowest || value < lowest.value)) lowest = { item, value };
  }
  return lowest?.item;
}

/** Orders hosts or groups by their headroom, least first and unknown last. */
export function leastHeadroomFirst(a: Loaded, b: Loaded): number {
  return (usedShare(b) ?? -1) - (usedShare(a) ?? -1);
}

/** The fitted points are most of an analysis's size, and only a chart needs them. */
export function withoutEvidence(analysis: Analysis): Analysis {
  return { ...analysis, resources: analysis.resources.map(({ evidence, ...resource }) => resource) };
}
