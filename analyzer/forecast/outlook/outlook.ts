import type { Estimate } from '../../../shared/analysis.js';
import { InputError } from '../../../shared/errors.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { itemAt } from '../../../shared/lists.js';
import {
  CHANCE_DAYS,
  DEFAULT_SAFE_SHARE,
  PEAK_HISTORY_SECONDS,
  type Crossing,
  type DemandPoint,
  type Outlook,
  type ThroughputPoint,
} from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { dailyPeaks, typicalStepSeconds, withEarlierPeaks } from './daily-peaks.js';
import { creepPerWeek } from './demand-creep.js';
import { fanOf, pastForecastsOf } from './fan.js';
import { daysToLimit, simulatePaths } from './paths.js';
import { PRIORS, project } from './projection.js';
import { doubts, noRecentTraffic, tooLittleHistory, whyNoDate } from './warnings.js';
import { isKnown, weeklyHighs } from './weekly-highs.js';

/** What is known of the past besides the throughputs. */
export interface OutlookEvidence {
  /** One peak per day, for days that the throughputs do not cover. */
  earlierPeaks?: readonly ThroughputPoint[];
  /** The bottleneck's demand over time, about one point per day. */
  pastDemands?: readonly DemandPoint[];
}

export interface OutlookOptions extends OutlookEvidence {
  /** The saturation throughput, from an analysis. */
  saturation: Estimate | null;
  /** The share of it that the peak should stay under; 0.8 unless given. */
  safeShare?: number;
  /** Now, in seconds since 1970. Later points are ignored. */
  time: number;
}

/** From the first peak to the last: two weeks, less the unfinished days at their ends. */
const MIN_SPAN_DAYS = 11.5;
const MIN_PEAKS = 9;
const MAX_SILENT_DAYS = 8;

function usable(points: readonly ThroughputPoint[], now: number): ThroughputPoint[] {
  const oldest = now - PEAK_HISTORY_SECONDS;
  const kept = points.filter(
    ({ time, throughput }) => time > oldest && time <= now && throughput >= 0 && throughput < Infinity,
  );
  const isInOrder = kept.every(({ time }, index) => index === 0 || time >= itemAt(kept, index - 1).time);
  return isInOrder ? kept : kept.sort((a, b) => a.time - b.time);
}

/** The 5%, 50% and 95% points of the paths' dates; null when most paths do not cross within the horizon. */
function crossingOf(days: Float64Array, throughput: number, now: number): Crossing | null {
  const secondsAt = (share: number): number =>
    Math.round(itemAt(days, Math.floor(share * days.length)) * DAY_SECONDS);
  const [earliest, middle, latest] = [secondsAt(0.05), secondsAt(0.5), secondsAt(0.95)];
  if (middle === Infinity) return null;
  return {
    throughput,
    time: now + middle,
    earliest: now + earliest,
    latest: latest === Infinity ? null : now + latest,
    secondsFromNow: middle,
  };
}

/** Finds the dates on paths that are already simulated. */
export type DateFinder = (saturation: Estimate | null, safeShare: number) => Outlook;

/** The costly part of an outlook, which does not depend on the saturation throughput. */
export function fitPeaks(
  throughputs: readonly ThroughputPoint[],
  now: number,
  { earlierPeaks = [], pastDemands = [] }: OutlookEvidence = {},
  priors = PRIORS,
): DateFinder {
  const points = usable(throughputs, now);
  const stepSeconds = typicalStepSeconds(points);
  const ownPeaks = dailyPeaks(points, stepSeconds);
  const peaks = withEarlierPeaks(ownPeaks, usable(earlierPeaks, now));
  const undated = (safeShare: number, reason = tooLittleHistory(peaks.length)): Outlook => ({
    time: now,
    chances: [],
    saturation: null,
    safeShare,
    safeLimit: null,
    peakThroughput: null,
    growthPerDay: null,
    demandGrowthRatioPerDay: null,
    dailyPeaks: peaks,
    trend: [],
    pastForecasts: [],
    warnings: [reason],
  });
  if (
    peaks.length < MIN_PEAKS ||
    itemAt(peaks, -1).time - itemAt(peaks, 0).time < MIN_SPAN_DAYS * DAY_SECONDS
  )
    return (_, safeShare) => undated(safeShare);
  const lastTraffic = peaks.findLast(({ throughput }) => throughput > 0)?.time;
  if (lastTraffic === undefined || now - lastTraffic > MAX_SILENT_DAYS * DAY_SECONDS) {
    return (_, safeShare) => undated(safeShare, noRecentTraffic(lastTraffic));
  }
  const highs = weeklyHighs(peaks, now);
  if (highs.filter(isKnown).length < 2) return (_, safeShare) => undated(safeShare);

  const projection = project(highs, priors);
  const creep = creepPerWeek(pastDemands, now);
  const paths = simulatePaths(projection, creep);
  const peakThroughput = Math.exp(projection.at(0));
  const pastForecasts = pastForecastsOf(highs, now, priors);
  return (limit, safeShare) => {
    const days = limit && daysToLimit(paths, limit, peakThroughput);
    const saturation = limit && days && crossingOf(days, limit.estimate, now);
    const safe = limit && scaleEstimate(limit, safeShare);
    const safeLimit = safe && crossingOf(daysToLimit(paths, safe, peakThroughput), safe.estimate, now);
    return {
      ...undated(safeShare),
      chances: days
        ? CHANCE_DAYS.map((within) => ({
            days: within,
            probability: days.filter((each) => each <= within).length / days.length,
          }))
        : [],
      saturation,
      safeLimit,
      peakThroughput,
      growthPerDay: (projection.growthPerWeek / 7) * peakThroughput || 0,
      demandGrowthRatioPerDay: pastDemands.length > 0 ? creep / 7 : null,
      trend: fanOf(highs, projection, now, saturation),
      pastForecasts,
      warnings: [
        ...(saturation ? [] : [whyNoDate(projection, limit !== null)]),
        ...doubts({ stepSeconds, ownPeaks, highs, projection, creep, saturation }),
      ],
    };
  };
}

/**
 * The chance that the daily peak meets saturation soon, and when it meets that and its safe share. Points may
 * come at any step, in any order. The same input gives the same answer.
 */
export function outlook(throughputs: readonly ThroughputPoint[], options: OutlookOptions): Outlook {
  const { saturation, safeShare = DEFAULT_SAFE_SHARE, time } = options;
  if (!(safeShare > 0 && safeShare <= 1)) {
    throw new InputError(`safeShare: ${safeShare} is not a share above 0 and at most 1, such as 0.8 or 80%`);
  }
  return fitPeaks(throughputs, time, options)(saturation, safeShare);
}
