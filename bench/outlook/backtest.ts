// Asks for an outlook once a month along a series, with only the days before, and scores it by what followed.
import { fitPeaks } from '../../analyzer/forecast/outlook/outlook.js';
import type { Priors } from '../../analyzer/forecast/outlook/projection.js';
import { sumOf } from '../../shared/arithmetic.js';
import { mean, median } from '../../shared/statistics.js';
import { DAY_SECONDS } from '../../shared/units.js';
import type { Series } from './series.js';

/** Saturation is set at these multiples of the recent peak. */
const HEADROOMS = [1.2, 1.5, 2];
/** Dates past this many days all count alike, as does having none. */
const JUDGED_DAYS = 180;

export interface Trial {
  /** The 5%, 50% and 95% points in days; Infinity for none. */
  days: [earliest: number, middle: number, latest: number];
  chances: { days: number; probability: number }[];
  /** Until the first day at the limit that is followed by another in each of the next two weeks. */
  trueDays: number;
  /** How long the series went on. */
  followedDays: number;
  /** Each series weighs the same. */
  weight: number;
}

export function backtest(
  { start, peaks }: Series,
  options: { historyDays?: number; priors?: Priors } = {},
): Trial[] {
  const highFrom = (day: number): number => Math.max(...peaks.slice(day, day + 7));
  const lastDay = peaks.length - 14;
  const trials: Omit<Trial, 'weight'>[] = [];
  for (let today = 60; today + 90 <= lastDay; today += 30) {
    const recent = [7, 14, 21, 28].map((back) => highFrom(today - back));
    if (recent.includes(0)) continue;
    const now = start + today * DAY_SECONDS;
    const earlierPeaks = peaks
      .map((throughput, day) => ({ time: start + (day + 0.5) * DAY_SECONDS, throughput }))
      .slice(Math.max(0, today - (options.historyDays ?? Infinity)), today)
      .filter(({ throughput }) => throughput > 0);
    const findDates = fitPeaks([], now, { earlierPeaks }, options.priors);
    for (const limit of HEADROOMS.map((headroom) => headroom * median(recent))) {
      if (Math.min(recent[0]!, recent[1]!) >= limit) continue;
      let day = today;
      while (day < lastDay && Math.min(peaks[day]!, highFrom(day + 1), highFrom(day + 8)) < limit) day++;
      const { saturation, chances = [] } = findDates({ estimate: limit, low: limit, high: limit }, 1);
      const daysTo = (time?: number | null): number => ((time ?? Infinity) - now) / DAY_SECONDS;
      trials.push({
        days: [daysTo(saturation?.earliest), daysTo(saturation?.time), daysTo(saturation?.latest)],
        chances,
        trueDays: day < lastDay ? day + 0.5 - today : Infinity,
        followedDays: lastDay - today,
      });
    }
  }
  return trials.map((trial) => ({ ...trial, weight: 1 / trials.length }));
}

export function scoreOf(trials: readonly Trial[]) {
  const meanOver = (
    isCounted: (trial: Trial) => boolean,
    valueOf: (trial: Trial) => number | boolean,
  ): number => {
    const counted = trials.filter(isCounted);
    return (
      sumOf(counted, (trial) => trial.weight * Number(valueOf(trial))) /
      sumOf(counted, ({ weight }) => weight)
    );
  };
  const isFollowed = ({ followedDays }: Trial): boolean => followedDays >= JUDGED_DAYS;
  // The busiest day comes once a week, so the range's end gets six days more.
  const endOf = ({ days }: Trial): number => days[2] + 6;
  return {
    rangeHolds: meanOver(
      (trial) => trial.days[1] < Infinity && (trial.trueDays < Infinity || endOf(trial) < trial.followedDays),
      (trial) => trial.days[0] <= trial.trueDays && trial.trueDays <= endOf(trial),
    ),
    falseAlarms: meanOver(
      (trial) => isFollowed(trial) && trial.days[1] <= 90,
      ({ trueDays }) => trueDays > JUDGED_DAYS,
    ),
    missed: meanOver(
      ({ trueDays }) => trueDays <= 90,
      ({ days }) => days[0] > 90,
    ),
    /** Brier (1950): the squared error of the chances. With none stated, they count as 0. */
    brier: meanOver(
      () => true,
      ({ chances, trueDays }) =>
        mean(
          [30, 90].map((days, index) => ((chances[index]?.probability ?? 0) - Number(trueDays <= days)) ** 2),
        ),
    ),
    /** The quantile loss of the three dates (Koenker and Bassett 1978), in days. */
    lossDays: meanOver(isFollowed, ({ days, trueDays }) =>
      mean(
        [0.05, 0.5, 0.95].map((share, index) => {
          const lateBy = Math.min(trueDays, JUDGED_DAYS) - Math.min(days[index]!, JUDGED_DAYS);
          return lateBy * (lateBy < 0 ? share - 1 : share);
        }),
      ),
    ),
  };
}

/** The same cases, answered by never giving a date or a chance. */
export function withoutDates(trials: readonly Trial[]): Trial[] {
  return trials.map((trial) => ({ ...trial, days: [Infinity, Infinity, Infinity], chances: [] }));
}
