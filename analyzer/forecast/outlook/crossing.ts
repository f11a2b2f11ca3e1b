import type { Estimate } from '../../../shared/analysis.js';
import type { Crossing } from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Trend } from './trend.js';

const HORIZON_DAYS = 730;

function daysUntil(curve: (offset: number) => number, limit: number, horizonDays: number): number | null {
  let previous = curve(0);
  if (previous >= limit) return 0;
  for (let day = 1; day <= horizonDays; day++) {
    const value = curve(day);
    if (value >= limit) return day - (value - limit) / (value - previous);
    previous = value;
  }
  return null;
}

/** The range runs from where the band's top meets the limit's low end to where its bottom meets the high end. */
export function crossing(trend: Trend, limit: Estimate, now: number): Crossing | null {
  // Without growth, the only date is today.
  const horizonDays = trend.growthRatio > 0 ? HORIZON_DAYS : 0;
  const days = daysUntil((offset) => trend.at(offset).estimate, limit.estimate, horizonDays);
  if (days === null) return null;
  const earliest = daysUntil((offset) => trend.at(offset).high, limit.low, horizonDays) ?? days;
  const latest = daysUntil((offset) => trend.at(offset).low, limit.high, horizonDays);
  const secondsIn = (count: number): number => Math.round(count * DAY_SECONDS);
  return {
    throughput: limit.estimate,
    time: now + secondsIn(days),
    earliest: now + secondsIn(Math.min(earliest, days)),
    latest: latest === null ? null : now + secondsIn(Math.max(latest, days)),
    secondsFromNow: secondsIn(days),
  };
}
