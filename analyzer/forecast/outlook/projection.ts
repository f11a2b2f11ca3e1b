import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { MAD_TO_DEVIATION, median, quantile } from '../../../shared/statistics.js';
import { MIN_SEASON_WEEKS, seasonOf } from './season.js';
import { isKnown, robustSlope, slopesAt, WEEKS_PER_YEAR, type Weekly } from './weekly-highs.js';

/** The constants that were chosen on real traffic, leaving one series out at a time (docs/methods/outlook.md). */
export interface Priors {
  /** The change from one week to the next that a record is taken to have before it shows its own. */
  weeklyChange: number;
  /** The growth per week that is usual. A slope known less well than this is mostly discounted. */
  weeklyGrowth: number;
  /** The share of a week's growth that lasts into the next (Gardner and McKenzie 1985). */
  damping: number;
}

export const PRIORS: Priors = { weeklyChange: 0.15, weeklyGrowth: 0.005, damping: 0.95 };

/** The level is the median of this many weeks, so two spikes or a two-week holiday do not move it. */
const LEVEL_WEEKS = 5;
/** However regular a few weeks look, they are taken to differ by this much. */
const MIN_WEEKLY_CHANGE = 0.03;
/** A past forecast is judged from this many weeks of record on. */
const MIN_JUDGED_WEEKS = 4;
/** Past forecasts are judged a month and a quarter ahead, like the chances. */
const JUDGED_WEEKS_AHEAD = [4, 13];
const JUDGED_WEEKS_BACK = 3 * WEEKS_PER_YEAR;
/** Neighbouring forecasts err alike, so every other one is enough. */
const JUDGED_STRIDE_WEEKS = 2;
/** The scatter between weeks stands in for past errors with the weight of this many forecasts. */
const PRIOR_FORECASTS = 2;
/** A normal distribution's standard deviation over its mean absolute value. */
const MEAN_ERROR_TO_DEVIATION = Math.sqrt(Math.PI / 2);

/** The logarithm of the weekly high as time goes on. Week 0 is the one that has just ended. */
interface Trend {
  at(weeksAhead: number): number;
  /** Today's, without the season. */
  growthPerWeek: number;
  /** The standard deviation of the change from one week to the next. */
  scatter: number;
  /** How many weeks these rest on. */
  weekCount: number;
}

export interface Projection extends Trend {
  /** The standard deviation of a week's lasting move, as in a random walk. */
  wander: number;
}

/** A level and a damped slope from the last year. Medians pass over spikes, outages and holidays. */
function trendOf(record: Weekly, priors: Priors): Trend {
  const year = record.slice(-WEEKS_PER_YEAR);
  const slope = robustSlope(year);
  const surprises = slopesAt(year, 1).map((change) => Math.abs(change - slope));
  const weekCount = surprises.length + 1;
  const ownScatter = MAD_TO_DEVIATION * median(surprises) || 0;
  const variance = (surprises.length * ownScatter ** 2 + priors.weeklyChange ** 2) / weekCount;

  // Growth that stands out in three weeks of four is believed whole, and expected to last.
  const unevenness = (quantile(surprises, 0.75) || 0) ** 2 + MIN_WEEKLY_CHANGE ** 2 / weekCount;
  const steadiness = slope ** 2 / (slope ** 2 + unevenness);
  const usualShare = priors.weeklyGrowth ** 2 / (priors.weeklyGrowth ** 2 + variance / weekCount);
  const growthPerWeek = slope * (usualShare + (1 - usualShare) * steadiness ** 2);
  const damping = priors.damping + (1 - priors.damping) * steadiness;

  // The latest known weeks, newest first, each grown to today.
  const recent: number[] = [];
  for (let age = 0; age < record.length && recent.length < LEVEL_WEEKS; age++) {
    const value = itemAt(record, -1 - age);
    if (isKnown(value)) recent.push(value + growthPerWeek * age);
  }
  // A rise that has lasted into a second week counts at once: missing it is the worse error.
  const level = Math.max(median(recent), Math.min(...recent.slice(0, 2)));
  return {
    at: (weeksAhead) => level + (growthPerWeek * damping * (1 - damping ** weeksAhead)) / (1 - damping),
    growthPerWeek,
    scatter: Math.sqrt(variance),
    weekCount,
  };
}

/** Where the weekly highs are heading, and how far off the same method has been on these very weeks. */
export function project(highs: Weekly, priors: Priors = PRIORS): Projection {
  const season = seasonOf(highs);
  const adjusted = highs.map((value, week) => value - (season?.(week) ?? 0));
  function trendAfter(weeks: number): Trend {
    if (!season || weeks < MIN_SEASON_WEEKS) return trendOf(highs.slice(0, weeks), priors);
    const trend = trendOf(adjusted.slice(0, weeks), priors);
    return { ...trend, at: (weeksAhead) => trend.at(weeksAhead) + season(weeks - 1 + weeksAhead) };
  }

  const errors: { size: number; weight: number }[] = [];
  const firstOrigin = Math.max(MIN_JUDGED_WEEKS, highs.length - JUDGED_WEEKS_BACK);
  for (
    let origin = highs.length - Math.min(...JUDGED_WEEKS_AHEAD);
    origin >= firstOrigin;
    origin -= JUDGED_STRIDE_WEEKS
  ) {
    const then = trendAfter(origin);
    // An error counts half as much with each year of age.
    const weight = 0.5 ** ((highs.length - origin) / WEEKS_PER_YEAR) / JUDGED_WEEKS_AHEAD.length;
    for (const weeksAhead of JUDGED_WEEKS_AHEAD) {
      // The median of three weeks running, since a spike says nothing of how far the level wanders.
      const error = median(
        [0, 1, 2]
          .map((back) => (highs[origin - 1 + weeksAhead - back] ?? NaN) - then.at(weeksAhead - back))
          .filter(isKnown),
      );
      if (origin + weeksAhead > highs.length || !isKnown(error)) continue;
      errors.push({ size: Math.abs(error) / Math.sqrt(weeksAhead - 1), weight });
    }
  }
  const today = trendAfter(highs.length);
  const ownPart = MEAN_ERROR_TO_DEVIATION * sumOf(errors, ({ size, weight }) => size * weight);
  const wander =
    (ownPart + PRIOR_FORECASTS * today.scatter) / (sumOf(errors, ({ weight }) => weight) + PRIOR_FORECASTS);
  return { ...today, wander };
}
