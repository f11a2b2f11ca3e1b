import { differences, sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { lowMedian, MAD_TO_DEVIATION } from '../../../shared/statistics.js';
import type { DailyPeak } from './daily-peaks.js';

/** A first look at the peaks by medians, which odd days cannot sway. All figures are logarithms. */
export interface WeeklyCycle {
  /** By weekday: its distance from an ordinary day. */
  effects: Map<number, number>;
  /** By peak: what neither its weekday nor the days around it explain. */
  residuals: number[];
  /** The standard deviation of a day. */
  noise: number;
}

const MIN_WEEKLY_PAIRS = 4;

export const weekdayOf = ({ day }: DailyPeak): number => ((day % 7) + 7) % 7;

const absoluteSum = (values: Iterable<number>): number => sumOf(values, Math.abs);

/** The median of the 7 nearest: it passes over three odd days, yet follows a lasting shift at once. */
function runningMedian(values: readonly number[]): number[] {
  return values.map((_, index) => {
    const first = Math.max(0, Math.min(index - 3, values.length - 7));
    return lowMedian(values.slice(first, first + 7));
  });
}

/** Estimates the weekdays' effects and the level in turn, given the growth a day. Low `roughness` is better. */
function polish(peaks: readonly DailyPeak[], slope: number) {
  const values = peaks.map(({ day, throughput }) => Math.log(throughput) - slope * day);
  const weekdays = peaks.map(weekdayOf);
  const indexes = groupBy([...values.keys()], (index) => weekdays[index]!);
  const effects = new Map([...indexes.keys()].map((weekday) => [weekday, 0]));
  const adjusted = (): number[] => values.map((value, index) => value - effects.get(weekdays[index]!)!);
  for (let round = 0; round < 5; round++) {
    const levels = runningMedian(adjusted());
    for (const [weekday, own] of indexes) {
      const distances = own.map((index) => values[index]! - levels[index]!);
      // Of two middle values, believe the one nearer to an ordinary day.
      effects.set(weekday, lowMedian(distances.length % 2 ? distances : [...distances, 0]));
    }
  }
  const levels = runningMedian(adjusted());
  const residuals = adjusted().map((value, index) => value - levels[index]!);
  const roughness =
    absoluteSum(residuals) + absoluteSum(effects.values()) + absoluteSum(differences(levels)) / 2;
  return { effects, residuals, roughness };
}

/** From changes over a week, in which the cycle cancels. A shift spoils seven of them, but two of their differences. */
function noiseOf(changes: readonly number[]): number {
  const middle = lowMedian(changes);
  const aboutMiddle = lowMedian(changes.map((change) => Math.abs(change - middle))) / Math.SQRT2;
  const dayToDay = lowMedian(differences(changes).map(Math.abs)) / 2;
  return MAD_TO_DEVIATION * Math.min(aboutMiddle, 1.5 * dayToDay);
}

/** The peaks must be above zero. Null when too few of them repeat a week apart. */
export function weeklyCycle(peaks: readonly DailyPeak[]): WeeklyCycle | null {
  const byDay = new Map(peaks.map(({ day, throughput }) => [day, throughput]));
  const changes = peaks.flatMap(({ day, throughput }) =>
    byDay.has(day - 7) ? Math.log(throughput / byDay.get(day - 7)!) : [],
  );
  if (changes.length < MIN_WEEKLY_PAIRS) return null;
  // In a few weeks one shift can be most of the changes, so their median need not be growth.
  const growing = polish(peaks, lowMedian(changes) / 7);
  const level = polish(peaks, 0);
  const { effects, residuals } = growing.roughness < level.roughness ? growing : level;
  return { effects, residuals, noise: noiseOf(changes) };
}
