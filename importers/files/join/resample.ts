import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { firstIndex } from '../../../shared/bisect.js';
import type { Interval, ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { lengthOf, MIN_COVERAGE, overlapSeconds, spanAt, type Span } from './spans.js';

/** The fields of a usage that do not grow with the length of its interval. */
const LEVELS = new Set<string>([
  'servers',
  'threadsPerCore',
  'poolThreads',
] satisfies (keyof ResourceUsage)[]);

function scaled<Totals extends object>(totals: Totals, factor: number, levels?: Set<string>): Totals {
  const entries = Object.entries(totals).map(([key, value]: [string, unknown]) => [
    key,
    typeof value === 'number' && !levels?.has(key) ? value * factor : value,
  ]);
  return Object.fromEntries(entries) as Totals;
}

/** The same rates over another length of time. */
export function withLength(interval: Interval, seconds: number): Interval {
  const factor = seconds / interval.seconds;
  if (factor === 1) return interval;
  const { time, completions, responses, resources, signals } = interval;
  const usages = Object.entries(resources).map(([id, usage]) => [id, scaled(usage, factor, LEVELS)] as const);
  return {
    time,
    seconds,
    completions: completions && scaled(completions, factor),
    resources: Object.fromEntries(usages),
    ...(responses && { responses: scaled(responses, factor) }),
    ...(signals && { signals: scaled(signals, factor) }),
  };
}

/** The mean rates of a series during a span, as an interval of any length; null if it covers too little. */
export function during(intervals: readonly Interval[], span: Span): Interval | null {
  const parts: Interval[] = [];
  for (
    let index = firstIndex(intervals.length, (at) => itemAt(intervals, at).time > span.from);
    index < intervals.length;
    index++
  ) {
    const own = spanAt(intervals, index);
    if (own.from >= span.to) break;
    const seconds = overlapSeconds(own, span);
    if (seconds > 0) parts.push(withLength(itemAt(intervals, index), seconds));
  }
  const merged = parts.length > 1 ? mergeIntervals(parts) : parts[0];
  return merged && merged.seconds >= MIN_COVERAGE * lengthOf(span) ? merged : null;
}

/** About as many intervals as one file may give; a longer series is merged to a longer step. */
export const MAX_INTERVALS = 50_000;

/** Merges neighbours until each is `minSeconds` long. None spans a gap. */
export function widen(intervals: Iterable<Interval>, minSeconds: number): Interval[] {
  const widened: Interval[] = [];
  let group: Interval[] = [];
  let seconds = 0;
  const close = (): void => {
    widened.push(...(group.length > 1 ? [mergeIntervals(group)] : group));
    group = [];
    seconds = 0;
  };
  for (const interval of intervals) {
    const last = group.at(-1);
    const follows =
      last &&
      interval.time - last.time <= 1.5 * interval.seconds &&
      !last.completions === !interval.completions;
    if (!follows) close();
    group.push(interval);
    if ((seconds += interval.seconds) >= minSeconds) close();
  }
  close();
  return widened;
}
