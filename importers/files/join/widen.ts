import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import type { Interval } from '../../../shared/interval.js';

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
