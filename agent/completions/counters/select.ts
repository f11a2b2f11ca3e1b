import type { MetricSample, ParsedPage } from '../formats/format.js';
import type { Selector } from './selector.js';

/** One running count of requests. */
export interface Series {
  /** The same from one poll to the next. */
  key: string;
  labels: ReadonlyMap<string, string>;
  count: number;
  /** The time that those requests took, where the application says. */
  sumSeconds: number | undefined;
  countsPolls: boolean;
}

const SECONDS_BY_UNIT: Record<string, number> = {
  seconds: 1,
  milliseconds: 1e-3,
  millis: 1e-3,
  ms: 1e-3,
  microseconds: 1e-6,
  us: 1e-6,
  nanoseconds: 1e-9,
  ns: 1e-9,
};
const TIME_UNIT = new RegExp(`_(${Object.keys(SECONDS_BY_UNIT).join('|')})_count$`);

/** The samples that count requests: those of the name itself, or else the `_count` or `_total` of its family. */
export function countingSamples({ samples }: ParsedPage, selector: Selector): MetricSample[] {
  // A summary's quantiles go by its bare name, and are no counts.
  const named = samples.filter(({ name, labels }) => selector.matchesName(name) && !labels.has('quantile'));
  if (named.length > 0) return named;
  return samples.filter(
    ({ name }) =>
      (name.endsWith('_count') || name.endsWith('_total')) && selector.matchesName(name.slice(0, -6)),
  );
}

/** The selected metric's declared type. A gauge `x` may stand beside a counter `x_total`, so the name itself wins. */
export function typeOf({ types }: ParsedPage, selector: Selector): string | undefined {
  for (const suffix of ['', '_total', '_count']) {
    for (const [family, type] of types) if (selector.matchesName(family + suffix)) return type;
  }
  return undefined;
}

export function seriesOf(counting: readonly MetricSample[], page: ParsedPage, selector: Selector): Series[] {
  const sums = new Map<string, number>();
  for (const { name, labels, value } of page.samples)
    if (name.endsWith('_sum')) sums.set(keyOf(name, labels), value);
  // Of a series given twice, as OpenMetrics allows with rising timestamps, the last value holds.
  const series = new Map<string, Series>();
  for (const { name, labels, value, countsPolls = false } of counting) {
    if (!isTotal(value) || !selector.matchesLabels(labels)) continue;
    const unit = sums.size > 0 ? TIME_UNIT.exec(name)?.[1] : undefined;
    const sum = unit && sums.get(keyOf(`${name.slice(0, -'count'.length)}sum`, labels));
    const sumSeconds = typeof sum === 'number' && isTotal(sum) ? sum * SECONDS_BY_UNIT[unit!]! : undefined;
    const key = keyOf(name, labels);
    series.set(key, { key, labels, count: value, sumSeconds, countsPolls });
  }
  return [...series.values()];
}

function isTotal(value: number): boolean {
  return value >= 0 && value <= 2 ** 64;
}

/** A parser hands over the same labels for as long as a series lasts. */
const labelKeys = new WeakMap<ReadonlyMap<string, string>, string>();

function keyOf(name: string, labels: ReadonlyMap<string, string>): string {
  if (labels.size === 0) return name;
  // Sorted, since some clients give the labels in another order each time.
  if (!labelKeys.has(labels))
    labelKeys.set(labels, JSON.stringify([...labels].sort(([a], [b]) => (a < b ? -1 : 1))));
  return name + labelKeys.get(labels)!;
}
