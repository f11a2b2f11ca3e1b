import type { Analysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import type { DemandPoint } from '../../../shared/outlook.js';
import { median } from '../../../shared/statistics.js';
import { DAY_SECONDS, dayOf } from '../../../shared/units.js';
import { byWeek, isKnown, robustSlope, slopesAt } from './weekly-highs.js';

const CREEP_WEEKS = 26;
const MIN_CREEP_WEEKS = 8;
/** 5% a year. Less is within what a host's own speed drifts. */
const MIN_CREEP_PER_WEEK = 0.001;
/** The share of the weeks that must be dearer than the one half the record before. */
const MIN_RISING_SHARE = 0.9;

/** How fast the logarithm of the demand has risen per week, over half a year; 0 unless it clearly has. */
export function creepPerWeek(demands: readonly DemandPoint[], now: number): number {
  const points = demands
    .filter(({ time }) => time <= now)
    .map(({ time, demandSeconds }) => ({ time, value: demandSeconds }));
  const weekly = byWeek(points, now, median).slice(-CREEP_WEEKS);
  if (weekly.filter(isKnown).length < MIN_CREEP_WEEKS) return 0;
  const rises = slopesAt(weekly, weekly.length >> 1);
  const isRising = rises.filter((rise) => rise > 0).length >= MIN_RISING_SHARE * rises.length;
  const slope = robustSlope(weekly);
  return isRising && slope >= MIN_CREEP_PER_WEEK ? slope : 0;
}

/** The bottleneck's demand on each day, by the service demand law with today's background taken out. */
export function dailyDemands(
  intervals: readonly Interval[],
  { bottleneck, resources }: Analysis,
): DemandPoint[] {
  const resource = resources.find(({ id }) => id === bottleneck?.id);
  if (!resource) return [];
  const backgroundServers = (resource.backgroundUtilization ?? 0) * resource.servers;
  const measured = intervals.flatMap((interval) => {
    const [busySeconds, completions] = [
      interval.resources[resource.id]?.busySeconds,
      totalCompletions(interval),
    ];
    if (busySeconds == null || completions === null) return [];
    return {
      time: interval.time,
      completions,
      workSeconds: busySeconds - backgroundServers * interval.seconds,
    };
  });
  return [...groupBy(measured, ({ time }) => dayOf(time))].map(([day, own]) => ({
    time: day * DAY_SECONDS,
    demandSeconds: sumOf(own, (each) => each.workSeconds) / (sumOf(own, (each) => each.completions) || NaN),
  }));
}
