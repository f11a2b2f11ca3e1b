import type { Zone } from 'luxon';
import { InputError, quote } from '../../../shared/errors.js';
import { getOrAdd } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { DateOrder } from '../input/options.js';
import type { Timing } from '../input/source.js';
import type { DateReading } from './date-order.js';
import {
  epochSeconds,
  parseWrittenTime,
  startOfDate,
  type WrittenDate,
  type WrittenTime,
} from './written.js';
import { findZone, fixedOffsetSeconds, wallClock } from './zones.js';

/** The zone that `--time-zone` names. */
export function findTimeZone(name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  throw new InputError(`--time-zone: ${quote(name)} is not a zone such as Europe/Berlin, UTC or +05:30`);
}

/** Reads one file's times, in the order written, and learns how far they can be trusted. */
export class TimeReader {
  readonly timing: Timing = { clock: 'absolute' };
  private readonly clocks = new Map<string | null, (wallSeconds: number, near: number) => number>();
  private previous = -Infinity;
  private lastText = '';
  private lastValue: number | null = null;
  private lastDay: { date: WrittenDate; start: number | null } | undefined;

  constructor(
    private readonly timeZone: string | undefined,
    private readonly dates: DateReading = { order: 'mdy' },
  ) {
    if (!dates.doubt) return;
    const { date, otherOrder } = dates.doubt;
    const clock = wallClock(findTimeZone(timeZone ?? 'UTC'));
    const noon = (order: DateOrder): number => clock((startOfDate(date, order) ?? NaN) + DAY_SECONDS / 2, 0);
    const otherShiftSeconds = noon(otherOrder) - noon(dates.order);
    this.timing.dateDoubt = { text: date.text, orders: [dates.order, otherOrder], otherShiftSeconds };
  }

  /** Seconds since 1970 from an epoch number or a written time; null if it is neither. */
  read(text: string): number | null {
    if (text === this.lastText) return this.lastValue;
    this.lastText = text;
    const epoch = epochSeconds(Number(text));
    if (epoch !== null) return (this.lastValue = epoch);
    const written = parseWrittenTime(text);
    return (this.lastValue = written && this.resolve(written));
  }

  /** @param near Settles the hour that happens twice when summer time ends. */
  resolve({ date, secondsOfDay, zone }: WrittenTime, near = this.previous): number | null {
    if (!date) {
      this.timing.clock = 'relative';
      this.timing.isTimeOfDay = true;
      // With no date, a time is on whichever day puts it nearest to the one before.
      const days = Number.isFinite(this.previous)
        ? Math.round((this.previous - secondsOfDay) / DAY_SECONDS)
        : 0;
      return (this.previous = days * DAY_SECONDS + secondsOfDay);
    }
    if (date !== this.lastDay?.date) this.lastDay = { date, start: startOfDate(date, this.dates.order) };
    const { start } = this.lastDay;
    if (start === null) return null;
    const clock = getOrAdd(this.clocks, zone, () => this.clockOf(zone));
    return (this.previous = clock(start + secondsOfDay, near));
  }

  private clockOf(label: string | null): (wallSeconds: number, near: number) => number {
    const offset = label === null ? null : fixedOffsetSeconds(label);
    if (offset !== null) {
      this.timing.offsetSeconds ??= offset;
      return (wallSeconds) => wallSeconds - offset;
    }
    const zone = findZone(this.timeZone ?? label ?? '');
    if (!this.timeZone) this.timing.clock = zone ? 'guessed' : 'local';
    return zone ? wallClock(zone) : (wallSeconds) => wallSeconds;
  }
}
