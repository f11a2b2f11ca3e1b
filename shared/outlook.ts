import type { Warning } from './warning.js';

export const DEFAULT_SAFE_SHARE = 0.8;

/** Throughput over the span that ends at `time`. */
export interface ThroughputPoint {
  time: number;
  throughput: number;
}

/** When the peak reaches a throughput. Times are seconds since 1970. */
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
  /** Null when there is no date, and then a warning says why. */
  saturation: Crossing | null;
  safeShare: number;
  safeLimit: Crossing | null;
  /** The trend's peak today, and its growth a day. */
  peakThroughput: number | null;
  growthPerDay: number | null;
  /** The evidence: each day's peak. */
  dailyPeaks: ThroughputPoint[];
  /** The trend of the peak from the first day to the last date, for drawing. */
  trend: (ThroughputPoint & { low: number; high: number })[];
  warnings: Warning[];
}
