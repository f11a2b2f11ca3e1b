import { formatNumber, formatPercent, formatRate, formatSeconds } from '../../../shared/format.js';
import type { Crossing } from '../../../shared/outlook.js';
import { lowMedian } from '../../../shared/statistics.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { MAX_STEP_SECONDS, type DailyPeak } from './daily-peaks.js';
import { formatDay, formatDays } from './format.js';
import { bandAt } from './paths.js';
import type { Projection } from './projection.js';
import { isKnown, WEEK_SECONDS, type Weekly } from './weekly-highs.js';

/** Five-minute peaks this far above the level that is held are worth knowing of. */
const BURST_RATIO = 1.3;
/** A date this many times further off than the history is long rests on little. */
const FAR_REACH = 4;
/** Less growth per week than this, 5% a year, is called flat. */
export const FLAT_GROWTH = 0.001;
const WEEKS_PER_MONTH = 52 / 12;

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

/** Why there is no date of saturation. */
export function whyNoDate({ growthPerWeek }: Projection, hasSaturation: boolean): Warning {
  if (!hasSaturation) {
    return warning(
      'outlook-no-saturation',
      "No date, since the saturation throughput is not known. The analysis's warnings say what would help.",
    );
  }
  const unlikely = 'more likely than not, it stays under saturation for two years';
  if (growthPerWeek >= FLAT_GROWTH) {
    return warning('outlook-beyond-horizon', `No date: the peak is growing, but ${unlikely}.`);
  }
  return growthPerWeek <= -FLAT_GROWTH
    ? warning(
        'outlook-falling',
        `No date: the peak is falling by ${formatPercent(-growthPerWeek)} per week, and ${unlikely}.`,
      )
    : warning('outlook-flat', `No date: the peak is flat, and ${unlikely}.`);
}

interface Evidence {
  stepSeconds: number;
  ownPeaks: readonly DailyPeak[];
  highs: Weekly;
  projection: Projection;
  /** Of the demand, per week. */
  creep: number;
  saturation: Crossing | null;
}

function wanderWarning({ projection, creep, saturation }: Evidence): Warning | null {
  if (!saturation?.secondsFromNow) return null;
  const weeks = Math.ceil(saturation.secondsFromNow / WEEK_SECONDS);
  const expectedRise = projection.at(weeks) - projection.at(0) + creep * weeks;
  if (2 * expectedRise >= Math.log(saturation.throughput) - projection.at(0)) return null;
  return warning(
    'outlook-wandering',
    `The date comes less from growth than from how far traffic can wander: about ${formatPercent(projection.wander)} per week on this record, and more is assumed while a record is short. Go by the chances, not the date.`,
  );
}

function recentWarning({ highs, projection }: Evidence): Warning | null {
  const { estimate, high } = bandAt(projection, 0);
  const latest = Math.exp(highs.at(-1) ?? NaN);
  if (!(latest > high)) return null;
  return warning(
    'outlook-recent-change',
    `The last week peaked at ${formatNumber(latest / estimate, 2)} times the usual level. That counts as a spike until it has lasted into a second week; if it is here to stay, do not rely on this outlook.`,
  );
}

function creepWarning({ creep }: Evidence): Warning | null {
  if (creep === 0) return null;
  return warning(
    'outlook-demand-creeping',
    `The cost of a request has been rising by ${formatPercent(Math.expm1(creep * WEEKS_PER_MONTH))} per month, and the outlook assumes that this goes on. \`kneepoint compare\` tells which releases added to it.`,
  );
}

function burstWarning({ ownPeaks }: Evidence): Warning | null {
  const recent = ownPeaks.slice(-14).filter(({ throughput }) => throughput > 0);
  const ratio = lowMedian(recent.map(({ burstThroughput, throughput }) => burstThroughput / throughput));
  if (!(ratio >= BURST_RATIO)) return null;
  const burst = formatRate(lowMedian(recent.map(({ burstThroughput }) => burstThroughput)));
  return warning(
    'outlook-bursts',
    `On most days a brief burst reaches about ${burst}, ${formatNumber(ratio, 2)} times the peak that the outlook follows. Bursts meet saturation sooner: to plan for them, choose a safe share of ${formatPercent(1 / ratio)} or less.`,
  );
}

function stepWarning({ stepSeconds }: Evidence): Warning | null {
  if (stepSeconds <= MAX_STEP_SECONDS) return null;
  return warning(
    'outlook-coarse-history',
    `The history has a point every ${formatSeconds(stepSeconds)}. Unless each is the peak of its span, that hides the real peaks and makes any date too late. Use peaks, or a step of an hour or less.`,
  );
}

function reachWarning({ highs, saturation }: Evidence): Warning | null {
  const seenWeeks = highs.filter(isKnown).length;
  if (!saturation || saturation.secondsFromNow <= FAR_REACH * seenWeeks * WEEK_SECONDS) return null;
  return warning(
    'outlook-far-ahead',
    `The date rests on ${seenWeeks} weeks of history and lies more than ${FAR_REACH} times as far ahead, and seasons show only after a year. Look again as history builds, or add earlier peaks.`,
  );
}

/** Reasons to doubt the chances or the date. */
export function doubts(evidence: Evidence): Warning[] {
  return [recentWarning, wanderWarning, creepWarning, burstWarning, stepWarning, reachWarning].flatMap(
    (check) => check(evidence) ?? [],
  );
}
