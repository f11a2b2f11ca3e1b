import { formatNumber, formatPercent, formatRate, formatSeconds } from '../../../shared/format.js';
import type { Crossing } from '../../../shared/outlook.js';
import { lowMedian } from '../../../shared/statistics.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { MAX_STEP_SECONDS, type DailyPeak } from './daily-peaks.js';
import { formatDay, formatDays } from './format.js';
import type { Screened } from './screen.js';
import type { Trend } from './trend.js';

/** Five-minute peaks this far above the level that is held are worth knowing of. */
const BURST_RATIO = 1.3;
/** A date this many times further off than the history is long rests on little. */
const FAR_REACH = 4;

export function tooLittleHistory(dayCount: number): Warning {
  return warning(
    'outlook-short-history',
    `Too little history for a date: the busy hours of ${formatDays(dayCount)} are on record, and telling growth from the weekly cycle takes two weeks with few gaps. Keep recording, or analyze a longer range.`,
  );
}

export function noRecentTraffic(lastTime: number | undefined): Warning {
  return warning(
    'outlook-no-traffic',
    `No date, since no day's traffic is on record${lastTime === undefined ? '' : ` after ${formatDay(lastTime)}`}. Check that the service gets requests and that the completion source counts them.`,
  );
}

/** Why a trend gives no date of saturation. */
export function whyNoDate(trend: Trend, { outlierCount }: Screened, hasSaturation: boolean): Warning {
  if (!hasSaturation) {
    return warning(
      'outlook-no-saturation',
      "No date, since the saturation throughput is not known. The analysis's warnings say what would help.",
    );
  }
  if (trend.growthRatio > 0) {
    return warning(
      'outlook-beyond-horizon',
      'The peak is growing, but too slowly to meet saturation within two years. No date is given that far ahead.',
    );
  }
  if (trend.growthRatio < 0) {
    return warning(
      'outlook-falling',
      `No date, since the peak is falling, by ${formatPercent(-7 * trend.growthRatio)} a week.`,
    );
  }
  if (trend.unprovenGrowthRatio !== null && trend.unprovenGrowthRatio > 0) {
    return warning(
      'outlook-unclear',
      `No date yet: the peak has risen, as if by ${formatPercent(7 * trend.unprovenGrowthRatio)} a week, but a one-off rise explains that as well as growth does. Another week or two will tell.`,
    );
  }
  const spikes = outlierCount > 0 ? ` Left out as a spike or a dip: ${formatDays(outlierCount)}.` : '';
  return warning(
    'outlook-flat',
    `No date, since the peak is flat: no growth stands out from its day-to-day scatter of ${formatPercent(trend.scatterRatio)}.${spikes} Slow growth takes more history to show.`,
  );
}

function changeWarning({ changes, unprovenGrowthRatio }: Trend, now: number): Warning | null {
  const last = changes.toSorted((a, b) => a.offset - b.offset).at(-1);
  if (!last || unprovenGrowthRatio !== null) return null;
  const day = formatDay(now + last.offset * DAY_SECONDS);
  return warning(
    'outlook-trend-changed',
    last.kind === 'shift'
      ? `The peak moved to a new level around ${day}. The outlook starts from that level and takes the move as a one-off; if such moves recur, it does not foresee them.`
      : `The peak's growth changed around ${day}. The outlook follows the days since then.`,
  );
}

function recentWarning({ recentRun }: Screened): Warning | null {
  if (!recentRun) return null;
  return warning(
    'outlook-recent-change',
    `The last ${recentRun.count} days peaked at ${formatNumber(recentRun.ratio, 2)} times the trend. They are left out until the change has lasted four days; if it is here to stay, do not rely on this outlook.`,
  );
}

function burstWarning(peaks: readonly DailyPeak[]): Warning | null {
  const recent = peaks.slice(-14).filter(({ throughput }) => throughput > 0);
  const ratio = lowMedian(recent.map(({ burstThroughput, throughput }) => burstThroughput / throughput));
  if (!(ratio >= BURST_RATIO)) return null;
  const burst = formatRate(lowMedian(recent.map(({ burstThroughput }) => burstThroughput)));
  return warning(
    'outlook-bursts',
    `On most days a brief burst reaches about ${burst}, ${formatNumber(ratio, 2)} times the peak that the outlook follows. Bursts meet saturation sooner: to plan for them, choose a safe share of ${formatPercent(1 / ratio)} or less.`,
  );
}

function stepWarning(stepSeconds: number): Warning | null {
  if (stepSeconds <= MAX_STEP_SECONDS) return null;
  return warning(
    'outlook-coarse-history',
    `The history has a point every ${formatSeconds(stepSeconds)}, which hides the real peaks and makes any date too late. Use a step of an hour or less.`,
  );
}

function reachWarning({ days }: Screened, trend: Trend, crossing: Crossing | null): Warning | null {
  const bends = trend.changes.filter(({ kind }) => kind === 'bend').map(({ offset }) => offset);
  const seenDays = Math.round(-Math.max(days[0]!.offset, ...bends));
  if (!crossing || crossing.secondsFromNow <= FAR_REACH * seenDays * DAY_SECONDS) return null;
  return warning(
    'outlook-far-ahead',
    `The date rests on ${formatDays(seenDays)} of growth and lies more than ${FAR_REACH} times as far ahead. Its range assumes that this growth goes on; look again as history builds.`,
  );
}

/** Reasons to doubt the trend or its date. */
export function doubts(evidence: {
  now: number;
  stepSeconds: number;
  peaks: readonly DailyPeak[];
  screened: Screened;
  trend: Trend;
  saturation: Crossing | null;
}): Warning[] {
  const { now, stepSeconds, peaks, screened, trend, saturation } = evidence;
  return [
    recentWarning(screened),
    changeWarning(trend, now),
    burstWarning(peaks),
    stepWarning(stepSeconds),
    reachWarning(screened, trend, saturation),
  ].filter((doubt) => doubt !== null);
}
