import type { ThroughputPoint } from '../../shared/outlook.js';
import { groupBy, lowMedian, mean } from './statistics.js';

export const DAY_SECONDS = 86_400;
const HOUR_SECONDS = 3600;
const SLOT_SECONDS = 300;
/** Two five-minute slots on either side, or else one neighbour a quarter of an hour away; both allow for jitter. */
const NEAR_SECONDS = 660;
const FAR_SECONDS = 960;
/** An hour whose usual level is this close to the highest may hold the day's peak. */
const BUSY_SHARE = 0.9;
const MIN_BUSY_HOURS_SEEN = 2 / 3;

export interface DailyPeak extends ThroughputPoint {
  /** Counts days since 1970. */
  day: number;
  /** The day's highest five minutes, however brief. */
  burstThroughput: number;
}

interface Slot extends ThroughputPoint {
  /** The middle one among its neighbours, which a brief spike or dip does not move. */
  held: number;
}

// A point that ends on the hour belongs to the hour before.
const hourOf = ({ time }: ThroughputPoint): number => Math.ceil(time / HOUR_SECONDS) - 1;
const hourOfDay = (point: ThroughputPoint): number => ((hourOf(point) % 24) + 24) % 24;

/** Points are sorted. Finer ones become five-minute means, so that the step does not change the peak. */
function slotsOf(points: readonly ThroughputPoint[]): Slot[] {
  const slots: Slot[] = [];
  let slotNumber = NaN;
  let count = 0;
  for (const { time, throughput } of points) {
    // Half a minute on, so that points which end near a slot's edge fall on one side of it.
    const number = Math.ceil((time - 30) / SLOT_SECONDS);
    if (number !== slotNumber) {
      slots.push({ time, throughput: 0, held: 0 });
      slotNumber = number;
      count = 0;
    }
    const slot = slots.at(-1)!;
    slot.time = time;
    slot.throughput += (throughput - slot.throughput) / ++count;
  }
  slots.forEach((slot, index) => {
    const around = slots.slice(Math.max(0, index - 2), index + 3);
    const within = (seconds: number): number[] =>
      around.filter(({ time }) => Math.abs(time - slot.time) <= seconds).map(({ throughput }) => throughput);
    const near = within(NEAR_SECONDS);
    slot.held = lowMedian(near.length >= 3 ? near : within(FAR_SECONDS));
  });
  return slots;
}

/** The hours (UTC) in which the peak usually falls, and the hour furthest from it in load. */
function dailyCycle(slots: readonly Slot[]): { busyHours: number[]; quietestHour: number } {
  const hours = [...groupBy(slots, hourOfDay)].map(([hour, group]) => ({
    hour,
    count: group.length,
    level: mean(group.map(({ held }) => held)),
    usualLevel: lowMedian(group.map(({ held }) => held)),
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
    quietestHour: unseen ?? usual.reduce((a, b) => (b.level < a.level ? b : a)).hour,
  };
}

export function typicalStepSeconds(points: readonly ThroughputPoint[]): number {
  const steps = points.slice(1).map(({ time }, index) => time - points[index]!.time);
  return lowMedian(steps.filter((step) => step > 0)) ?? 0;
}

/**
 * The level that each day held for about a quarter of an hour. Days begin at the quietest hour, so that no time
 * zone is needed and no peak is cut in two. A day whose busy hours fell in a gap is left out.
 */
export function dailyPeaks(points: readonly ThroughputPoint[], stepSeconds: number): DailyPeak[] {
  if (points.length === 0) return [];
  const slots = slotsOf(points);
  const { busyHours, quietestHour } = dailyCycle(slots);
  const sawBusyHours = (day: readonly Slot[]): boolean => {
    const seen = new Set(day.map(hourOfDay));
    return busyHours.filter((hour) => seen.has(hour)).length >= MIN_BUSY_HOURS_SEEN * busyHours.length;
  };
  return [...groupBy(slots, (slot) => Math.floor((hourOf(slot) - quietestHour) / 24))]
    .filter(([, day]) => stepSeconds > 1.1 * HOUR_SECONDS || sawBusyHours(day))
    .map(([number, day]) => {
      const { time, held } = day.reduce((a, b) => (b.held > a.held ? b : a));
      const burstThroughput = Math.max(...day.map(({ throughput }) => throughput));
      return { day: number, time, throughput: held, burstThroughput };
    });
}
