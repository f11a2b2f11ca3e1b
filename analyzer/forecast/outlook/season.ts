import { clamp, sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { mean, median } from '../../../shared/statistics.js';
import { isKnown, slopesAt, WEEKS_PER_YEAR, type Weekly } from './weekly-highs.js';

/** A year, and a month of the next to tell growth from the season. */
export const MIN_SEASON_WEEKS = WEEKS_PER_YEAR + 4;
const MAX_YEARS = 3;
const HALF_YEAR = WEEKS_PER_YEAR / 2;
/** The share of a past year's pattern that is expected to come again, until the record has shown its own. */
const PRIOR_STRENGTH = 0.6;

/** By week, past or future: how far the season lifts the logarithm of the peak. */
export type Season = (week: number) => number;

/** Each week less the mean of the year around it, as in classical decomposition (Hyndman and Athanasopoulos 2021). */
function detrended(highs: Weekly, yearlySlopes: readonly number[]): Weekly {
  const [firstSlope, lastSlope] = [
    median(yearlySlopes.slice(0, HALF_YEAR)),
    median(yearlySlopes.slice(-HALF_YEAR)),
  ];
  function meanAround(middle: number): number {
    let [total, count] = [0, 0];
    for (let week = middle - HALF_YEAR; week < middle + HALF_YEAR; week++) {
      const value = itemAt(highs, week);
      if (!isKnown(value)) continue;
      total += value;
      count++;
    }
    return total / count;
  }
  return highs.map((value, week) => {
    // Near its ends the record has no whole year around a week, and the trend is drawn on in a line.
    const middle = clamp(week, HALF_YEAR, highs.length - HALF_YEAR);
    return value - meanAround(middle) - (week - middle + 0.5) * (week < middle ? firstSlope : lastSlope);
  });
}

/** A holiday falls a day or two earlier each year, so a week's neighbours count too. */
function smoothed(weekly: Weekly): Weekly {
  return weekly.map((value, week) => {
    const around = ((weekly[week - 1] ?? NaN) + (weekly[week + 1] ?? NaN)) / 2;
    return isKnown(around) ? (value + around) / 2 : value;
  });
}

/** The pattern of up to three past years, as strong as it has proved to be. Null without a year's record. */
export function seasonOf(highs: Weekly): Season | null {
  const yearlySlopes = slopesAt(highs, WEEKS_PER_YEAR);
  if (yearlySlopes.length < MIN_SEASON_WEEKS - WEEKS_PER_YEAR) return null;
  const departures = smoothed(detrended(highs, yearlySlopes));
  function inPastYears(week: number): number {
    const values: number[] = [];
    for (let past = week - WEEKS_PER_YEAR; past >= 0 && values.length < MAX_YEARS; past -= WEEKS_PER_YEAR) {
      const value = departures[past] ?? NaN;
      if (isKnown(value)) values.push(value);
    }
    return mean(values);
  }

  const repeats = departures
    .map((actual, week) => ({ actual, expected: inPastYears(week) }))
    .filter(({ actual, expected }) => isKnown(actual + expected));
  const cameTrue =
    sumOf(repeats, ({ actual, expected }) => actual * expected) /
    sumOf(repeats, ({ expected }) => expected ** 2);
  const ownWeight = repeats.length / (repeats.length + WEEKS_PER_YEAR);
  const strength = ownWeight * clamp(cameTrue || 0, 0, 1) + (1 - ownWeight) * PRIOR_STRENGTH;
  // A week of the first year has only its own departure to go by.
  const lifts: number[] = [];
  return (week) =>
    (lifts[week] ??= strength * ([inPastYears(week), departures[week] ?? NaN].find(isKnown) ?? 0));
}
