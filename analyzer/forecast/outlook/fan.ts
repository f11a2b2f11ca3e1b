import { clamp } from '../../../shared/arithmetic.js';
import type { BandPoint, Crossing, PastForecast } from '../../../shared/outlook.js';
import { median } from '../../../shared/statistics.js';
import { bandAt, HORIZON_WEEKS } from './paths.js';
import { project, type Priors, type Projection } from './projection.js';
import { isKnown, WEEK_SECONDS, type Weekly } from './weekly-highs.js';

/** The fan always covers the 90 days of the chances. */
const MIN_FAN_WEEKS = 13;
const PAST_FORECASTS = 12;
const PAST_WEEKS_AHEAD = 4;

function bandPoint(projection: Projection, weeksAhead: number, origin: number): BandPoint {
  const { estimate, low, high } = bandAt(projection, weeksAhead);
  return { time: origin + weeksAhead * WEEK_SECONDS, throughput: estimate, low, high };
}

/** For drawing, a point per week: the running median of the past highs, then the forecast as far as its date. */
export function fanOf(
  highs: Weekly,
  projection: Projection,
  now: number,
  date: Crossing | null,
): BandPoint[] {
  const noiseFactor = bandAt(projection, 0).high / Math.exp(projection.at(0));
  const past = highs.slice(0, -1).flatMap((high, week) => {
    const throughput = Math.exp(median(highs.slice(Math.max(0, week - 2), week + 3).filter(isKnown)));
    const time = now - (highs.length - 1 - week) * WEEK_SECONDS;
    return isKnown(high)
      ? { time, throughput, low: throughput / noiseFactor, high: throughput * noiseFactor }
      : [];
  });
  const lastWeek = clamp(Math.ceil((date?.secondsFromNow ?? 0) / WEEK_SECONDS), MIN_FAN_WEEKS, HORIZON_WEEKS);
  return [...past, ...Array.from({ length: lastWeek + 1 }, (_, week) => bandPoint(projection, week, now))];
}

/** What the method said of every fourth week in the last year, from only what it knew four weeks before. */
export function pastForecastsOf(highs: Weekly, now: number, priors: Priors): PastForecast[] {
  return Array.from(
    { length: PAST_FORECASTS },
    (_, index) => (PAST_FORECASTS - index) * PAST_WEEKS_AHEAD,
  ).flatMap((weeksBack) => {
    const known = highs.slice(0, -weeksBack);
    const actual = highs[known.length - 1 + PAST_WEEKS_AHEAD] ?? NaN;
    if (known.filter(isKnown).length < 2 || !isKnown(actual)) return [];
    const madeAt = now - weeksBack * WEEK_SECONDS;
    return {
      ...bandPoint(project(known, priors), PAST_WEEKS_AHEAD, madeAt),
      madeAt,
      actualThroughput: Math.exp(actual),
    };
  });
}
