import { groupBy } from '../../../shared/group-by.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';
import { lowMedian, mean } from '../../../shared/statistics.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import { levelsOf, type Slots } from './levels.js';

/** An hour, with room for jitter. A longer step averages the peaks away. */
export const MAX_STEP_SECONDS = 1.1 * HOUR_SECONDS;
/** An hour whose usual level is this close to the highest may hold the day's peak. */
const BUSY_SHARE = 0.9;
const MIN_BUSY_HOURS_SEEN = 2 / 3;

export interface DailyPeak extends ThroughputPoint {
  /** Counts days since 1970. */
  day: number;
  /** The day's highest five minutes, however brief. */
  burstThroughput: number;
}

interface Hour extends Omit<DailyPeak, 'day'> {
  /** Counts hours since 1970. */
  number: number;
  meanLevel: number;
}

const hourOfDay = ({ number }: Hour): number => ((number % 24) + 24) % 24;

/** Each hour's own peak. */
function hoursOf({ times, throughputs, levels }: Slots): Hour[] {
  // A slot that ends on the hour belongs to the hour before.
  const numberAt = (index: number): number => Math.ceil(times[index]! / HOUR_SECONDS) - 1;
  const hours: Hour[] = [];
  for (let first = 0, end = 1; first < times.length; first = end++) {
    const number = numberAt(first);
    while (end < times.length && numberAt(end) === number) end++;
    const own = levels.subarray(first, end);
    const throughput = Math.max(...own);
    hours.push({
      number,
      time: times[first + own.indexOf(throughput)]!,
      throughput,
      burstThroughput: Math.max(...throughputs.subarray(first, end)),
      meanLevel: mean(own),
    });
  }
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
  const steps = Float64Array.from(
    { length: points.length - 1 },
    (_, i) => points[i + 1]!.time - points[i]!.time,
  );
  return lowMedian(steps.filter((step) => step > 0)) || 0;
}

/**
 * Each day's highest level. Days begin at the quietest hour, so that no time
 * zone is needed and no peak is cut in two. A day whose busy hours fell in a gap is left out.
 */
export function dailyPeaks(points: readonly ThroughputPoint[], stepSeconds: number): DailyPeak[] {
  if (points.length === 0) return [];
  const hours = hoursOf(levelsOf(points));
  const { busyHours, quietestHour } = dailyCycle(hours);
  const sawBusyHours = (day: readonly Hour[]): boolean => {
    const seen = new Set(day.map(hourOfDay));
    return busyHours.filter((hour) => seen.has(hour)).length >= MIN_BUSY_HOURS_SEEN * busyHours.length;
  };
  return [...groupBy(hours, ({ number }) => Math.floor((number - quietestHour) / 24))]
    .filter(([, day]) => stepSeconds > MAX_STEP_SECONDS || sawBusyHours(day))
    .map(([number, day]) => {
      const { time, throughput } = day.reduce((a, b) => (b.throughput > a.throughput ? b : a));
      const burstThroughput = Math.max(...day.map((hour) => hour.burstThroughput));
      return { day: number, time, throughput, burstThroughput };
    });
}
