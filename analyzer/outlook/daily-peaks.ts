import type { ThroughputPoint } from '../../shared/outlook.js';
import { levelsOf, type Slot } from './levels.js';
import { groupBy, lowMedian, mean } from './statistics.js';

export const DAY_SECONDS = 86_400;
const HOUR_SECONDS = 3600;
/** An hour whose usual level is this close to the highest may hold the day's peak. */
const BUSY_SHARE = 0.9;
const MIN_BUSY_HOURS_SEEN = 2 / 3;

export interface DailyPeak extends ThroughputPoint {
  /** Counts days since 1970. */
  day: number;
  /** The day's highest five minutes, however brief. */
  burstThroughput: number;
}

// A point that ends on the hour belongs to the hour before.
const hourOf = ({ time }: ThroughputPoint): number => Math.ceil(time / HOUR_SECONDS) - 1;
const hourOfDay = (point: ThroughputPoint): number => ((hourOf(point) % 24) + 24) % 24;

/** The hours (UTC) in which the peak usually falls, and the quietest. */
function dailyCycle(slots: readonly Slot[]): { busyHours: number[]; quietestHour: number } {
  const hours = [...groupBy(slots, hourOfDay)].map(([hour, group]) => ({
    hour,
    count: group.length,
    meanLevel: mean(group.map(({ level }) => level)),
    usualLevel: lowMedian(group.map(({ level }) => level)),
  }));
  const mostSeen = Math.max(...hours.map(({ count }) => count));
  const usual = hours.filter(({ count }) => count >= mostSeen / 2);
  const highest = Math.max(...usual.map(({ usualLevel }) => usualLevel));
  // Hours that are never seen, as when the host is off at night, are the quietest of all.
  const unseen = Array.from({ length: 24 }, (_, hour) => hour).find((hour) =>
    usual.every((seen) => seen.hour !== hour),
  );
  return {
    busyHours: usual.filter(({ usualLevel }) => usualLevel >= BUSY_SHARE * highest).map(({ hour }) => hour),
    quietestHour: unseen ?? usual.reduce((a, b) => (b.meanLevel < a.meanLevel ? b : a)).hour,
  };
}

export function typicalStepSeconds(points: readonly ThroughputPoint[]): number {
  const steps = points.slice(1).map(({ time }, index) => time - points[index]!.time);
  return lowMedian(steps.filter((step) => step > 0)) ?? 0;
}

/**
 * Each day's highest level. Days begin at the quietest hour, so that no time
 * zone is needed and no peak is cut in two. A day whose busy hours fell in a gap is left out.
 */
export function dailyPeaks(points: readonly ThroughputPoint[], stepSeconds: number): DailyPeak[] {
  if (points.length === 0) return [];
  const slots = levelsOf(points);
  const { busyHours, quietestHour } = dailyCycle(slots);
  const sawBusyHours = (day: readonly Slot[]): boolean => {
    const seen = new Set(day.map(hourOfDay));
    return busyHours.filter((hour) => seen.has(hour)).length >= MIN_BUSY_HOURS_SEEN * busyHours.length;
  };
  return [...groupBy(slots, (slot) => Math.floor((hourOf(slot) - quietestHour) / 24))]
    .filter(([, day]) => stepSeconds > 1.1 * HOUR_SECONDS || sawBusyHours(day))
    .map(([number, day]) => {
      const { time, level } = day.reduce((a, b) => (b.level > a.level ? b : a));
      const burstThroughput = Math.max(...day.map(({ throughput }) => throughput));
      return { day: number, time, throughput: level, burstThroughput };
    });
}
