import { differences } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { itemAt } from '../../../shared/lists.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';
import { lowMedian, mean } from '../../../shared/statistics.js';
import { dayOf, HOUR_SECONDS } from '../../../shared/units.js';
import { levelsOf } from './levels.js';

/** An hour, with room for jitter. A longer step averages the peaks away. */
export const MAX_STEP_SECONDS = 1.1 * HOUR_SECONDS;
/** An hour whose usual level is this close to the highest may hold the day's peak. */
const BUSY_SHARE = 0.9;
/** The daily cycle is taken from the last 90 days. */
const CYCLE_HOURS = 90 * 24;
const MIN_BUSY_HOURS_SEEN = 2 / 3;

export interface DailyPeak extends ThroughputPoint {
  /** The day's highest five minutes, however brief. */
  burstThroughput: number;
}

interface Hour extends DailyPeak {
  /** Counts hours since 1970. */
  number: number;
  meanLevel: number;
}

const hourOfDay = ({ number }: Hour): number => ((number % 24) + 24) % 24;

/** Each hour's own peak. The points must be in order. */
export function hourlyPeaks(points: readonly ThroughputPoint[]): Hour[] {
  const { times, throughputs, levels } = levelsOf(points);
  const hours: Hour[] = [];
  let hour: Hour | undefined;
  let slotCount = 0;
  times.forEach((time, slot) => {
    // A slot that ends on the hour belongs to the hour before.
    const number = Math.ceil(time / HOUR_SECONDS) - 1;
    const level = itemAt(levels, slot);
    if (hour?.number !== number) {
      hours.push((hour = { number, time, throughput: level, burstThroughput: 0, meanLevel: 0 }));
      slotCount = 0;
    }
    if (level > hour.throughput) Object.assign(hour, { time, throughput: level });
    hour.burstThroughput = Math.max(hour.burstThroughput, itemAt(throughputs, slot));
    hour.meanLevel += (level - hour.meanLevel) / ++slotCount;
  });
  return hours;
}

/** The hours (UTC) in which the peak usually falls, and the quietest. */
function dailyCycle(allHours: readonly Hour[]): { busyHours: number[]; quietestHour: number } {
  const hours = [...groupBy(allHours, hourOfDay)].map(([hour, group]) => ({
    hour,
    count: group.length,
    meanLevel: mean(group.map(({ meanLevel }) => meanLevel)),
    usualLevel: lowMedian(group.map(({ throughput }) => throughput)),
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
  const steps = differences(points.slice(-CYCLE_HOURS).map(({ time }) => time));
  return lowMedian(steps.filter((step) => step > 0)) || 0;
}

/**
 * Each day's highest level. Days begin at the quietest hour, so that no time
 * zone is needed and no peak is cut in two. A day whose busy hours fell in a gap is left out.
 */
export function dailyPeaks(points: readonly ThroughputPoint[], stepSeconds: number): DailyPeak[] {
  if (points.length === 0) return [];
  const hours = hourlyPeaks(points);
  const { busyHours, quietestHour } = dailyCycle(hours.slice(-CYCLE_HOURS));
  const sawBusyHours = (day: readonly Hour[]): boolean => {
    const seen = day.filter((hour) => busyHours.includes(hourOfDay(hour)));
    return seen.length >= MIN_BUSY_HOURS_SEEN * busyHours.length;
  };
  return [...groupBy(hours, ({ number }) => Math.floor((number - quietestHour) / 24)).values()]
    .filter((day) => stepSeconds > MAX_STEP_SECONDS || sawBusyHours(day))
    .map((day) => {
      const { time, throughput } = day.reduce((a, b) => (b.throughput > a.throughput ? b : a));
      const burstThroughput = Math.max(...day.map((hour) => hour.burstThroughput));
      return { time, throughput, burstThroughput };
    });
}

/** One peak per day, in order. An earlier peak stands in on a day (UTC) that has none of its own. */
export function withEarlierPeaks(
  own: readonly ThroughputPoint[],
  earlier: readonly ThroughputPoint[],
): ThroughputPoint[] {
  const ownDays = new Set(own.map(({ time }) => dayOf(time)));
  const others = [...groupBy(earlier, ({ time }) => dayOf(time))]
    .filter(([day]) => !ownDays.has(day))
    .map(([, peaks]) => peaks.reduce((a, b) => (b.throughput > a.throughput ? b : a)));
  return [...others, ...own]
    .map(({ time, throughput }) => ({ time, throughput }))
    .sort((a, b) => a.time - b.time);
}
