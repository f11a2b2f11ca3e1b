import { secondsInUnit } from '../../../shared/units.js';
import { isCount, type MetricSample, type ParsedPage } from '../formats/format.js';
import type { Selector } from '../formats/selector.js';

/** One running count of requests. */
export interface Series {
  /** The same from one poll to the next. */
  key: string;
  labels: ReadonlyMap<string, string>;
  count: number;
  /** The time that those requests took, where the application says. */
  sumSeconds?: number;
  /** The part of that spent executing, where the server says only that. */
  serviceSeconds?: number;
  /** Each of our own polls adds one to it. */
  countsPolls?: boolean;
}

const UNIT_OF_COUNT = /_((?:milli|micro|nano)?seconds|millis|[mun]s)_count$/;

/** The samples that count requests: those of the name itself, or else the `_count` or `_total` of its family. */
export function countingSamples({ samples }: ParsedPage, selector: Selector): MetricSample[] {
  // A summary's quantiles go by its bare name, and are no counts.
  const named = samples.filter(({ name, labels }) => selector.matchesName(name) && !labels.has('quantile'));
  if (named.length > 0) return named;
  return samples.filter(
    ({ name }) =>
      (name.endsWith('_count') || name.endsWith('_total')) &&
      selector.matchesName(name.replace(/_[a-z]+$/, '')),
  );
}

/** The selected metric's declared type. A gauge `x` may stand beside a counter `x_total`, so the name itself wins. */
export function typeOf({ types }: ParsedPage, selector: Selector): string | undefined {
  for (const suffix of ['', '_total', '_count']) {
    for (const [family, type] of types) if (selector.matchesName(family + suffix)) return type;
  }
  return undefined;
}

export function seriesOf(
  counting: readonly MetricSample[],
  page: ParsedPage,
  selector: Selector,
): { series: Series[]; hasRepeats: boolean } {
  const sums = new Map<string, number>();
  for (const { name, labels, value } of page.samples) {
    const key = name.endsWith('_sum') ? keyOf(name, labels) : undefined;
    if (key !== undefined) sums.set(key, Math.max(value, sums.get(key) ?? value));
  }
  const selected = counting.filter(({ labels, value }) => isCount(value) && selector.matchesLabels(labels));
  // Of a series given twice, the largest value holds. It is the sum beside one worker's own count
  // (prometheus/client_python#647), or the latest where OpenMetrics gives several times.
  const series = new Map<string, Series>();
  for (const { name, labels, value, countsPolls, serviceSeconds } of selected) {
    const key = keyOf(name, labels);
    if (value < (series.get(key)?.count ?? 0)) continue;
    const unitSeconds = secondsInUnit(UNIT_OF_COUNT.exec(name)?.[1] ?? '');
    const sum = unitSeconds && sums.get(keyOf(name.replace(/count$/, 'sum'), labels));
    const sumSeconds = unitSeconds && isCount(sum) ? sum * unitSeconds : undefined;
    series.set(key, { key, labels, count: value, sumSeconds, serviceSeconds, countsPolls });
  }
  const all = [...series.values()];
  return { series: withoutScrapes(all, page, selector), hasRepeats: all.length < selected.length };
}

/** Holds at zero the series of the requests for the page itself, unless the selector speaks of them. */
function withoutScrapes(series: Series[], { ownPath = '/' }: ParsedPage, selector: Selector): Series[] {
  if (ownPath === '/' || selector.text.includes(ownPath)) return series;
  return series.map((one) =>
    [...one.labels.values()].includes(ownPath) ? { ...one, count: 0, sumSeconds: undefined } : one,
  );
}

/** A cache: the parser returns the same label object for a series on every page. */
const labelKeys = new WeakMap<ReadonlyMap<string, string>, string>();

function keyOf(name: string, labels: ReadonlyMap<string, string>): string {
  if (labels.size === 0) return name;
  // Sorted, since some clients give the labels in another order each time.
  const key = labelKeys.get(labels) ?? JSON.stringify([...labels].sort(([a], [b]) => (a < b ? -1 : 1)));
  labelKeys.set(labels, key);
  return name + key;
}
