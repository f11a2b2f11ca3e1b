import { DAY_SECONDS } from './units.js';
import type { Warning } from './warning.js';

export const DEFAULT_SAFE_SHARE = 0.8;
export const CHANCE_DAYS = [30, 90];
/** Five years: three of seasons, and two more to judge the method by. */
export const PEAK_HISTORY_SECONDS = 1827 * DAY_SECONDS;

/** Throughput over the span that ends at `time`. */
export interface ThroughputPoint {
  time: number;
  throughput: number;
}

/** The bottleneck's server-seconds per request, as they were around `time`. */
export interface DemandPoint {
  time: number;
  demandSeconds: number;
}

/** The highest daily peak of the week that ends at `time`, with its 90% range. */
export type BandPoint = ThroughputPoint & { low: number; high: number };

export interface PastForecast extends BandPoint {
  madeAt: number;
  actualThroughput: number;
}

/** When the peak reaches a throughput: the median, and the 5% and 95% points. Times are seconds since 1970. */
export interface Crossing {
  throughput: number;
  time: number;
  earliest: number;
  /** Null when the range has no end within the horizon. */
  latest: number | null;
  /** From the outlook's own time; 0 when the peak is already there. */
  secondsFromNow: number;
}

export interface Outlook {
  time: number;
  /** That the peak meets saturation within 30 and 90 days, with or without a date. Empty when unknown. */
  chances?: { days: number; probability: number }[];
  /** Null when there is no date, and then a warning says why. */
  saturation: Crossing | null;
  safeShare: number;
  safeLimit: Crossing | null;
  /** Today's peak on the busiest day of the week, and its growth per day without the season. */
  peakThroughput: number | null;
  growthPerDay: number | null;
  /** How fast the cost of a request is creeping up: 0.001 is 0.1% per day. Null without past demands. */
  demandGrowthRatioPerDay?: number | null;
  /** The evidence: each day's peak. */
  dailyPeaks: ThroughputPoint[];
  /** For drawing: the past course of the peak, and from `time` on the fan of its futures. */
  trend: BandPoint[];
  /** How the method has fared on this traffic, four weeks ahead. */
  pastForecasts?: PastForecast[];
  warnings: Warning[];
}
