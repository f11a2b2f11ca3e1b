import { clamp } from '../../../shared/arithmetic.js';
import { lowMedian } from '../../../shared/statistics.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { DailyPeak } from './daily-peaks.js';
import { weekdayOf, weeklyCycle } from './weekly.js';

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

/** Under this, some weekdays have been seen only twice. */
export const SHORT_HISTORY_DAYS = 19;

const OUTLIER_DEVIATIONS = 4;
/** Whatever the noise seems to be, a day within 12% of the usual is kept and one 50% above it is not. */
const OUTLIER_DISTANCE = { min: 0.12, max: 0.4 };
/** Weekdays under a quarter of an ordinary one are mostly noise, and say little of the peak's trend. */
const QUIET_WEEKDAY_DISTANCE = Math.log(4);
const GROUP_DISTANCE = { min: 0.06, max: 0.15 };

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
  const cycle = weeklyCycle(peaks);
  if (!cycle) return null;
  const { effects, residuals, noise } = cycle;
  // In two weeks a level for each weekday would make a shift between the weeks look exactly like growth.
  const isShort = peaks.at(-1)!.day - peaks[0]!.day < SHORT_HISTORY_DAYS;
  const groups = groupWeekdays(
    effects,
    isShort ? clamp(2.5 * noise, GROUP_DISTANCE.min, GROUP_DISTANCE.max) : -1,
  );
  const limit = clamp(OUTLIER_DEVIATIONS * noise, OUTLIER_DISTANCE.min, OUTLIER_DISTANCE.max);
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
