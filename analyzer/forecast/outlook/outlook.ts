import type { Estimate } from '../../../shared/analysis.js';
import { InputError } from '../../../shared/errors.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import {
  DEFAULT_SAFE_SHARE,
  type Crossing,
  type Outlook,
  type ThroughputPoint,
} from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { crossing } from './crossing.js';
import { dailyPeaks, typicalStepSeconds } from './daily-peaks.js';
import { screen } from './screen.js';
import { fitTrend, type Trend } from './trend.js';
import { doubts, noRecentTraffic, tooLittleHistory, whyNoDate } from './warnings.js';

export interface OutlookOptions {
  /** The saturation throughput, from an analysis. */
  saturation: Estimate | null;
  /** The share of it that the peak should stay under; 0.8 unless given. */
  safeShare?: number;
  /** Now, in seconds since 1970. Later points are ignored. */
  time: number;
}

const MAX_HISTORY_DAYS = 180;
/** From the first peak to the last: two weeks, less the unfinished days at their ends. */
const MIN_SPAN_DAYS = 12;
const MIN_PEAKS = 9;
const MAX_SILENT_DAYS = 8;
const MAX_TREND_POINTS = 200;

function usable(points: readonly ThroughputPoint[], now: number): ThroughputPoint[] {
  const oldest = now - MAX_HISTORY_DAYS * DAY_SECONDS;
  return points
    .filter(
      ({ time, throughput }) =>
        time > oldest && time <= now && Number.isFinite(throughput) && throughput >= 0,
    )
    .sort((a, b) => a.time - b.time);
}

function drawn(trend: Trend, now: number, from: number, crossings: (Crossing | null)[]): Outlook['trend'] {
  const ends = crossings.flatMap((date) => (date ? (date.latest ?? date.time) : []));
  const to = Math.max(now, ...ends);
  const steps = Math.min(MAX_TREND_POINTS, Math.ceil((to - from) / DAY_SECONDS));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const time = Math.round(from + ((to - from) * step) / steps);
    const { estimate, low, high } = trend.at((time - now) / DAY_SECONDS);
    return { time, throughput: estimate, low, high };
  });
}

/** Finds the dates on a trend that is already fitted. */
export type DateFinder = (saturation: Estimate | null, safeShare: number) => Outlook;

/** The dear part of an outlook, which does not depend on the saturation throughput. */
export function fitPeaks(throughputs: readonly ThroughputPoint[], now: number): DateFinder {
  const points = usable(throughputs, now);
  const stepSeconds = typicalStepSeconds(points);
  const peaks = dailyPeaks(points, stepSeconds);
  const undated = (safeShare: number, reason = tooLittleHistory(peaks.length)): Outlook => ({
    time: now,
    saturation: null,
    safeShare,
    safeLimit: null,
    peakThroughput: null,
    growthPerDay: null,
    dailyPeaks: peaks.map(({ time, throughput }) => ({ time, throughput })),
    trend: [],
    warnings: [reason],
  });
  if (peaks.length < MIN_PEAKS || peaks.at(-1)!.day - peaks[0]!.day < MIN_SPAN_DAYS)
    return (_, safeShare) => undated(safeShare);
  const lastTraffic = peaks.findLast(({ throughput }) => throughput > 0)?.time;
  if (lastTraffic === undefined || now - lastTraffic > MAX_SILENT_DAYS * DAY_SECONDS) {
    return (_, safeShare) => undated(safeShare, noRecentTraffic(lastTraffic));
  }
  const screened = screen(peaks, now);
  const trend = screened && fitTrend(screened.days);
  if (!trend) return (_, safeShare) => undated(safeShare);

  const peakThroughput = trend.at(0).estimate;
  return (limit, safeShare) => {
    const saturation = limit && crossing(trend, limit, now);
    const safeLimit = limit && crossing(trend, scaleEstimate(limit, safeShare), now);
    return {
      ...undated(safeShare),
      saturation,
      safeLimit,
      peakThroughput,
      growthPerDay: trend.unprovenGrowthRatio === null ? trend.growthRatio * peakThroughput : null,
      trend: drawn(trend, now, peaks[0]!.time, [saturation, safeLimit]),
      warnings: [
        ...(saturation ? [] : [whyNoDate(trend, screened, limit !== null)]),
        ...doubts({ now, stepSeconds, peaks, screened, trend, saturation }),
      ],
    };
  };
}

/** When the daily peak meets saturation and its safe share. Points may come at any step, in any order. */
export function outlook(throughputs: readonly ThroughputPoint[], options: OutlookOptions): Outlook {
  const { saturation, safeShare = DEFAULT_SAFE_SHARE, time } = options;
  if (!(safeShare > 0 && safeShare <= 1)) {
    throw new InputError(`safeShare: ${safeShare} is not a share above 0 and at most 1, such as 0.8 or 80%`);
  }
  return fitPeaks(throughputs, time)(saturation, safeShare);
}
