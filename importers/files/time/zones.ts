import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { getOrAdd } from '../../../shared/lists.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';

/** Summer labels and those of places with no summer time, in hours east of UTC. */
const FIXED_LABELS = new Map(
  Object.entries({
    ...{ Z: 0, UTC: 0, WEST: 1, BST: 1, CEST: 2, SAST: 2, EEST: 3, MSK: 3, WIB: 7, HKT: 8, SGT: 8, AWST: 8 },
    ...{ JST: 9, KST: 9, AEDT: 11, NZDT: 13, EDT: -4, CDT: -5, MDT: -6, PDT: -7, HST: -10 },
  }),
);

/** sysstat, and many people, write the winter label all year round; so it stands for a region. */
const REGION_LABELS = new Map(
  Object.entries({
    GMT: 'UTC',
    WET: 'Europe/Lisbon',
    CET: 'Europe/Paris',
    EET: 'Europe/Athens',
    IST: 'Asia/Kolkata',
    AEST: 'Australia/Sydney',
    NZST: 'Pacific/Auckland',
    EST: 'America/New_York',
    CST: 'America/Chicago',
    MST: 'America/Denver',
    PST: 'America/Los_Angeles',
  }),
);

/** The offset of `+02:00`, `-0530` or a label with one meaning; null for anything else. */
export function fixedOffsetSeconds(zone: string): number | null {
  const offset = /^(?:UTC|GMT)?([+-])(\d{1,2}):?(\d\d)?$/i.exec(zone);
  const hours = FIXED_LABELS.get(zone);
  if (!offset) return hours === undefined ? null : hours * HOUR_SECONDS;
  const seconds = Number(offset[2]) * HOUR_SECONDS + Number(offset[3] ?? 0) * 60;
  return seconds > 14 * HOUR_SECONDS ? null : offset[1] === '-' ? -seconds : seconds;
}

/** The zone that an offset, a label or an IANA name stands for, or null. */
export function findZone(name: string): Zone | null {
  const offset = fixedOffsetSeconds(name.toUpperCase());
  if (offset !== null) return FixedOffsetZone.instance(offset / 60);
  const region = REGION_LABELS.get(name.toUpperCase()) ?? name;
  return IANAZone.isValidZone(region) ? IANAZone.create(region) : null;
}

/** Turns one zone's wall-clock readings, in the order written, into seconds since 1970. */
export function wallClock(zone: Zone): (wallSeconds: number, near: number) => number {
  const offsetAt = (time: number): number => zone.offset(time * 1000) * 60;
  const byDay = new Map<number, [before: number, after: number]>();
  return (wallSeconds, near) => {
    const day = Math.floor(wallSeconds / DAY_SECONDS);
    const [before, after] = getOrAdd(byDay, day, (): [number, number] => [
      offsetAt((day - 1) * DAY_SECONDS),
      offsetAt((day + 2) * DAY_SECONDS),
    ]);
    if (before === after) return wallSeconds - before;
    const fitting = [before, after].filter((offset) => offsetAt(wallSeconds - offset) === offset);
    const [first = wallSeconds - before, second] = fitting.map((offset) => wallSeconds - offset);
    // The hour that happens twice in autumn: take the one nearer to the time before.
    return second !== undefined && Math.abs(second - near) < Math.abs(first - near) ? second : first;
  };
}
