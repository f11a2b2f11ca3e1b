import { InputError, quote } from './errors.js';
import { formatTime } from './format.js';
import { DAY_SECONDS, HOUR_SECONDS, parseSeconds } from './units.js';

/** Seconds since 1970. An interval belongs to it when it ends after `from` and no later than `to`. */
export interface TimeRange {
  from?: number;
  to?: number;
}

export interface TimeRangeText {
  from?: string;
  to?: string;
  /** A whole day or week, in place of `from` and `to`. */
  on?: string;
}

/** What a text names: a day, a week, or an instant (which ends where it starts). */
interface Span {
  start: number;
  end: number;
}

const MAX_LENGTH = 100;
/** The year 5138 in seconds, and 1973 in the milliseconds that Grafana and JavaScript give. */
const MAX_TIME = 1e11;
/** As in PromQL. */
const YEAR_SECONDS = 365 * DAY_SECONDS;
const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];

const DATE = String.raw`\d{4}[-/]\d\d?[-/]\d\d?|20\d{6}`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))?`;
// A query string turns the plus of an offset into a space.
const ZONE = String.raw` ?(?:z|utc|gmt)|(?<sign> ?[+-]| )(?<zoneHours>\d\d):?(?<zoneMinutes>\d\d)?`;
const CALENDAR = new RegExp(
  String.raw`^(?<day>${DATE}|(?:last |this )?[a-z]+)?(?:(?:^|t| at | )${CLOCK})?(?:${ZONE})?$`,
);

const instant = (time: number): Span => ({ start: time, end: time });

/** Days since 1970, or null for a date that does not exist. */
function dayOfDate(text: string): number | null {
  const [, year = NaN, month = NaN, day] = (/^(\d{4})\D?(\d\d?)\D?(\d\d?)$/.exec(text) ?? []).map(Number);
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() + 1 === month;
  return exists ? date.getTime() / 1000 / DAY_SECONDS : null;
}

function namedDays(name: string, today: number): { first: number; count: number } | null {
  // 1 January 1970 was a Thursday.
  const sinceMonday = (today + 3) % 7;
  if (name === 'today') return { first: today, count: 1 };
  if (name === 'yesterday') return { first: today - 1, count: 1 };
  if (name === 'this week') return { first: today - sinceMonday, count: 7 };
  if (name === 'last week') return { first: today - sinceMonday - 7, count: 7 };
  const word = name.replace(/^last /, '');
  const weekday = WEEKDAYS.findIndex((full) => word.length >= 3 && full.startsWith(word));
  if (weekday >= 0) {
    const daysBack = (sinceMonday - weekday + 7) % 7;
    return { first: today - (daysBack || (word === name ? 0 : 7)), count: 1 };
  }
  const first = dayOfDate(name);
  return first === null ? null : { first, count: 1 };
}

function clockSeconds(hours = '0', minutes = '0', seconds = '0'): number {
  const total = Number(hours) * HOUR_SECONDS + Number(minutes) * 60 + Number(seconds);
  return Number(minutes) < 60 && Number(seconds) < 61 && total <= DAY_SECONDS ? total : NaN;
}

function calendarSpan(text: string, now: number): Span | null {
  const parts = CALENDAR.exec(text)?.groups;
  if (!parts || (!parts.day && !parts.hour)) return null;
  // Only after a clock time can a space stand for a plus: "yesterday 14" is no offset.
  if (parts.sign === ' ' && !parts.hour) return null;
  const offset = clockSeconds(parts.zoneHours, parts.zoneMinutes) * (parts.sign?.includes('-') ? -1 : 1);
  const days = namedDays(parts.day ?? 'today', Math.floor((now + offset) / DAY_SECONDS));
  if (!days) return null;
  const start = days.first * DAY_SECONDS - offset;
  if (!parts.hour) return { start, end: start + days.count * DAY_SECONDS };
  return days.count === 1 ? instant(start + clockSeconds(parts.hour, parts.minute, parts.second)) : null;
}

function relativeSpan(text: string, now: number): Span | null {
  if (text === 'now') return instant(now);
  const length = text
    .replace(/^(now ?)?- ?| ago$/g, '')
    .replace(/^(an?|last) (?=[a-z])/, '1 ')
    .replace(/^last /, '');
  // A bare number has no unit: "5 ago" is a slip, not five seconds.
  if (/\d$/.test(length)) return null;
  const [, count, unit = ''] = /^(\d+(?:\.\d+)?) ?(y|yrs?|years?|months?)$/.exec(length) ?? [];
  if (count) return instant(now - Number(count) * (unit.startsWith('y') ? YEAR_SECONDS : YEAR_SECONDS / 12));
  try {
    return instant(now - parseSeconds(length, 'time'));
  } catch {
    return null;
  }
}

function spanOf(text: string, now: number): Span | null {
  // "2026" and "20260309" do not mean instants in 1970.
  if (/^\d+(\.\d+)?$/.test(text) && !/^20\d\d(\d{4})?$/.test(text)) {
    return instant(Number(text) < MAX_TIME ? Number(text) : Number(text) / 1000);
  }
  return calendarSpan(text, now) ?? relativeSpan(text, now);
}

function parseSpan(text: string, place: string, now: number): Span {
  const tidy = text.trim().toLowerCase().replace(/\s+/g, ' ');
  const span = tidy.length <= MAX_LENGTH ? spanOf(tidy, now) : null;
  if (span && Math.abs(span.start) < MAX_TIME) return span;
  throw new InputError(
    `${place}: ${quote(text)} is not a time such as "2h ago", "yesterday", "last monday 14:00", 2026-03-09, 2026-03-09T14:05+01:00 or seconds since 1970`,
  );
}

/** One instant. A day stands for its start. */
export function parseTime(text: string, place: string, nowSeconds: number): number {
  return parseSpan(text, place, nowSeconds).start;
}

/** Days and clock times are UTC unless they carry an offset. A day named as `to` runs to its end. */
export function parseTimeRange({ from, to, on }: TimeRangeText, nowSeconds: number): TimeRange {
  if (on !== undefined) {
    if (from !== undefined || to !== undefined) throw new InputError('on: give it without from and to');
    const { start, end } = parseSpan(on, 'on', nowSeconds);
    if (start === end)
      throw new InputError(`on: ${quote(on)} is an instant; name a day, such as "yesterday"`);
    return { from: start, to: end };
  }
  const range: TimeRange = {};
  if (from !== undefined) range.from = parseSpan(from, 'from', nowSeconds).start;
  if (to !== undefined) range.to = parseSpan(to, 'to', nowSeconds).end;
  if (range.from !== undefined && range.to !== undefined && range.from > range.to) {
    throw new InputError(`from (${formatTime(range.from)}) is later than to (${formatTime(range.to)})`);
  }
  return range;
}

export function isInRange(time: number, { from = -Infinity, to = Infinity }: TimeRange): boolean {
  return time > from && time <= to;
}
