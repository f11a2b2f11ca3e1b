import { DAY_SECONDS, type DailyPeak } from './daily-peaks.js';
import { groupBy, lowMedian } from './statistics.js';

/** One day's peak, ready to fit. Cycles and noise scale with the load, so fits are of its logarithm. */
export interface Day {
  /** Days from now; negative. */
  offset: number;
  logPeak: number;
  weekday: number;
  /** Days of one group share a level in the weekly cycle. */
  group: number;
}

export interface Screened {
  days: Day[];
  /** The days left out as unusual. */
  outlierCount: number;
  /** When the latest days are all unusual in one direction: how many, and their ratio to the usual. */
  recentRun: { count: number; ratio: number } | null;
}

const MIN_WEEKLY_PAIRS = 4;
const OUTLIER_DEVIATIONS = 4;
/** However regular the traffic, a day within 12% of the usual is not set apart. */
const MIN_OUTLIER_DISTANCE = 0.12;
/** Weekdays under a quarter of an ordinary one are mostly noise, and say little of the peak's trend. */
const QUIET_WEEKDAY_DISTANCE = Math.log(4);
const MIN_GROUP_DISTANCE = 0.06;
/** Turns a median absolute deviation into a normal distribution's standard deviation. */
const MAD_TO_DEVIATION = 1.4826;

const weekdayOf = ({ day }: DailyPeak): number => ((day % 7) + 7) % 7;

/** The median of the 7 nearest: it passes over three odd days, yet follows a lasting shift at once. */
function runningMedian(values: readonly number[]): number[] {
  return values.map((_, index) => {
    const first = Math.max(0, Math.min(index - 3, values.length - 7));
    return lowMedian(values.slice(first, first + 7));
  });
}

/** Growth a day and noise, from days a week apart, between which the weekly cycle cancels. */
function weekOnWeek(peaks: readonly DailyPeak[]): { slope: number; noise: number } | null {
  const byDay = new Map(peaks.map(({ day, throughput }) => [day, throughput]));
  const changes = peaks.flatMap(({ day, throughput }) =>
    byDay.has(day - 7) ? Math.log(throughput / byDay.get(day - 7)!) : [],
  );
  if (changes.length < MIN_WEEKLY_PAIRS) return null;
  const change = lowMedian(changes);
  const deviation = MAD_TO_DEVIATION * lowMedian(changes.map((value) => Math.abs(value - change)));
  return { slope: change / 7, noise: deviation / Math.SQRT2 };
}

/** Splits detrended values into each weekday's effect and what is left over, by medians in turn. */
function polish(values: readonly number[], weekdays: readonly number[]) {
  const indexes = groupBy([...values.keys()], (index) => weekdays[index]!);
  const effects = new Map([...indexes.keys()].map((weekday) => [weekday, 0]));
  const adjusted = (): number[] => values.map((value, index) => value - effects.get(weekdays[index]!)!);
  for (let round = 0; round < 3; round++) {
    const levels = runningMedian(adjusted());
    for (const [weekday, own] of indexes) {
      const distances = own.map((index) => values[index]! - levels[index]!);
      // Of two middle values, believe the one nearer to an ordinary day.
      effects.set(weekday, lowMedian(distances.length % 2 ? distances : [...distances, 0]));
    }
  }
  const levels = runningMedian(adjusted());
  return { effects, residuals: adjusted().map((value, index) => value - levels[index]!) };
}

/** Weekdays whose effects lie within `distance` of their neighbours' share a group. */
function groupWeekdays(effects: ReadonlyMap<number, number>, distance: number): Map<number, number> {
  const sorted = [...effects].sort((a, b) => a[1] - b[1]);
  let group = 0;
  return new Map(
    sorted.map(([weekday, effect], index) => {
      if (index > 0 && effect - sorted[index - 1]![1] > distance) group++;
      return [weekday, group];
    }),
  );
}

function recentRun(residuals: readonly number[], limit: number): Screened['recentRun'] {
  const sign = Math.sign(residuals.at(-1)!);
  const run = residuals.slice(residuals.findLastIndex((residual) => sign * residual <= limit) + 1);
  return run.length >= 2 ? { count: run.length, ratio: Math.exp(lowMedian(run)) } : null;
}

/** Finds the weekly cycle and drops the unusual days. Null when too few days repeat a week apart. */
export function screen(allPeaks: readonly DailyPeak[], now: number): Screened | null {
  const peaks = allPeaks.filter(({ throughput }) => throughput > 0);
  const weekly = weekOnWeek(peaks);
  if (!weekly) return null;
  const { effects, residuals } = polish(
    peaks.map(({ day, throughput }) => Math.log(throughput) - weekly.slope * day),
    peaks.map(weekdayOf),
  );
  // In two weeks a level for each weekday would make a shift between the weeks look exactly like growth.
  const isShort = peaks.at(-1)!.day - peaks[0]!.day < 20;
  const groups = groupWeekdays(effects, isShort ? Math.max(MIN_GROUP_DISTANCE, 2.5 * weekly.noise) : -1);
  const limit = Math.max(MIN_OUTLIER_DISTANCE, OUTLIER_DEVIATIONS * weekly.noise);
  const busy = peaks
    .map((peak, index) => ({ peak, weekday: weekdayOf(peak), residual: residuals[index]! }))
    .filter(({ weekday }) => effects.get(weekday)! > -QUIET_WEEKDAY_DISTANCE);
  const usual = busy.filter(({ residual }) => Math.abs(residual) <= limit);
  return {
    days: usual.map(({ peak, weekday }) => ({
      offset: (peak.time - now) / DAY_SECONDS,
      logPeak: Math.log(peak.throughput),
      weekday,
      group: groups.get(weekday)!,
    })),
    outlierCount: busy.length - usual.length,
    recentRun: recentRun(
      busy.map(({ residual }) => residual),
      limit,
    ),
  };
}
