import { groupBy } from '../../../shared/group-by.js';
import { itemAt } from '../../../shared/lists.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';
import { median } from '../../../shared/statistics.js';
import { DAY_SECONDS } from '../../../shared/units.js';

export const WEEK_SECONDS = 7 * DAY_SECONDS;
export const WEEKS_PER_YEAR = 52;

/** A logarithm for each week, oldest first. The last week ends now, and one that is unknown is NaN. */
export type Weekly = readonly number[];

export const isKnown = (value: number): boolean => !Number.isNaN(value);

/** Sums up each week's values above zero. A week with under half the usual number of them is unknown. */
export function byWeek(
  points: readonly { time: number; value: number }[],
  now: number,
  summarize: (values: number[]) => number,
): Weekly {
  const weeks = groupBy(
    points.filter(({ value }) => value > 0),
    ({ time }) => Math.floor((now - time) / WEEK_SECONDS),
  );
  const usualCount = median([...weeks.values()].map(({ length }) => length));
  const weekCount = Math.max(-1, ...weeks.keys()) + 1;
  return Array.from({ length: weekCount }, (_, week) => {
    const own = weeks.get(weekCount - 1 - week) ?? [];
    return 2 * own.length < usualCount ? NaN : Math.log(summarize(own.map(({ value }) => value)));
  });
}

/** The busiest day of each week, which needs no model of the weekly cycle. */
export function weeklyHighs(peaks: readonly ThroughputPoint[], now: number): Weekly {
  const points = peaks.map(({ time, throughput }) => ({ time, value: throughput }));
  return byWeek(points, now, (values) => Math.max(...values));
}

/** The change per week between every two known weeks that lie `lag` weeks apart. */
export function slopesAt(weekly: Weekly, lag: number): number[] {
  return weekly
    .slice(lag)
    .map((value, week) => (value - itemAt(weekly, week)) / lag)
    .filter(isKnown);
}

/**
 * The median slope between weeks a quarter of the record apart, after Sen (1968). One shift of level lies
 * between only a third of those pairs, so it is not taken for growth.
 */
export function robustSlope(weekly: Weekly): number {
  const slopes = slopesAt(weekly, Math.ceil(weekly.length / 4));
  return slopes.length < 2 ? 0 : median(slopes);
}
