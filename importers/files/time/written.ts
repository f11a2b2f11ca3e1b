import { getOrAdd } from '../../../shared/lists.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import { plainCharacters } from '../../../platform/files/characters.js';
import type { DateOrder } from '../input/options.js';
import { monthAmong } from './months.js';

/** A date as written. `numbers` are year, month and day when `isSettled`, and as they stood otherwise. */
export interface WrittenDate {
  text: string;
  numbers: [number, number, number];
  isSettled: boolean;
}

export interface WrittenTime {
  date: WrittenDate | null;
  secondsOfDay: number;
  /** An offset such as `+02:00`, or a label such as `UTC` or `CET`. */
  zone: string | null;
}

const CLOCKS = [
  /(?<![\d+])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?!\d)/,
  /(?<!\d)(\d{1,2})[時时點시] ?(\d\d)[分분] ?(\d\d)[秒초]/,
  /(?<=\dT)(\d\d)(\d\d)(\d\d(?:\.\d+)?)/,
  /(?<=\d\S* (?:\D{1,8} )?)(\d{1,2})\.(\d\d)(?:\.(\d\d))?(?![\d.])/,
];
const MORNING = /(?<!\p{L})(?:a\.? ?m\.?|πμ|π\.μ\.|ص|पूर्वाह्न)(?!\p{L})|上午|午前|오전/iu;
const AFTERNOON = /(?<!\p{L})(?:p\.? ?m\.?|μμ|μ\.μ\.|م|अपराह्न)(?!\p{L})|下午|午後|오후/iu;
const ZONE =
  /^ ?(?:(?:GMT|UTC)?([+-]\d{1,2}(?::?\d\d)?)(?!\d)(?: [A-Z]{3,5})?|(Z|[A-Z]{2,4}T|UTC|MSK|WIB)\b)/;
/** Any other word between a date and its time may be AM or PM in a language that we do not know. */
const HARMLESS_ENDING = /(^|[\d.)日號일г]|\b(at|um|uhr|h|klo?|mon|tue|wed|thu|fri|sat|sun|\w+day))[ ,-]*$/i;
const ZONE_BEFORE = / ([A-Z]{2,4}T|UTC|[+-]\d\d(?:\d\d)?)$/;
const STANDARD_CLOCK = String.raw`([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)`;
/** RFC 3339 and the Common Log Format, which most long files have. The search for any other takes far longer. */
const STANDARDS = [
  new RegExp(String.raw`^(\d{4}-\d\d-\d\d)[T ]${STANDARD_CLOCK}(Z|[+-]\d\d:\d\d)?$`),
  new RegExp(String.raw`^(\d\d/[A-Z][a-z]{2}/\d{4}):${STANDARD_CLOCK}(?: ([+-]\d{4}))?$`),
];
const MAX_LENGTH = 120;
const MAX_CACHED_DATES = 10_000;

const dateCache = new Map<string, WrittenDate | null>();

function fullYear(year: number): number {
  if (year < 100) return year + (year < 70 ? 2000 : 1900);
  // Thai dates count from 543 BC.
  return year > 2500 ? year - 543 : year;
}

/** Seconds from 1970 to the start of that date on a clock with no zone, or null if there is no such date. */
export function startOfDate(date: WrittenDate, order: DateOrder): number | null {
  const [a, b, c] = date.numbers;
  const [year, month, day] =
    date.isSettled || order === 'ymd' ? [a, b, c] : order === 'dmy' ? [c, b, a] : [c, a, b];
  const start = new Date(Date.UTC(fullYear(year), month - 1, day));
  const exists = start.getUTCMonth() === month - 1 && start.getUTCDate() === day;
  return exists && fullYear(year) >= 1970 && fullYear(year) < 2200 ? start.getTime() / 1000 : null;
}

function readDate(text: string): WrittenDate | null {
  const digits = /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.match(/\d+/g) ?? [];
  const numbers = digits.map(Number);
  const yearFirst = digits[0]?.length === 4;
  if (numbers.length === 3) {
    // Letters may only be a weekday before the numbers, or the signs for year, month and day.
    if (/\d.*[a-z]{2}.*\d|[/=]\D*[a-z]/i.test(text)) return null;
    return { text, numbers: numbers as WrittenDate['numbers'], isSettled: yearFirst };
  }
  const words = text.toLowerCase().match(/[\p{L}\p{M}]{3,}/gu);
  const month = numbers.length === 2 && words ? monthAmong(words) : null;
  if (month === null) return null;
  const [year = NaN, day = NaN] = yearFirst ? numbers : numbers.toReversed();
  return { text, numbers: [year, month, day], isSettled: true };
}

function parseDate(text: string): WrittenDate | null {
  if (dateCache.size > MAX_CACHED_DATES) dateCache.clear();
  return getOrAdd(dateCache, text, () => {
    const date = readDate(text);
    const exists =
      date && (['dmy', 'mdy', 'ymd'] as const).some((order) => startOfDate(date, order) !== null);
    return exists ? date : null;
  });
}

/** The hour on a 24-hour clock, and the text without its AM or PM. */
export function applyHalfOfDay(hour: number, text: string): { hour: number; rest: string } {
  if (AFTERNOON.test(text)) return { hour: (hour % 12) + 12, rest: text.replace(AFTERNOON, '') };
  if (MORNING.test(text)) return { hour: hour === 12 ? 0 : hour, rest: text.replace(MORNING, '') };
  return { hour, rest: text };
}

/** A date, a time of day or both, in any common spelling; null for anything else. */
export function parseWrittenTime(written: string): WrittenTime | null {
  if (written.length > MAX_LENGTH) return null;
  for (const pattern of STANDARDS) {
    const standard = pattern.exec(written);
    if (!standard) continue;
    const date = parseDate(standard[1] ?? '');
    const secondsOfDay = Number(standard[2]) * HOUR_SECONDS + Number(standard[3]) * 60 + Number(standard[4]);
    return date && { date, secondsOfDay, zone: standard[5] ?? null };
  }
  const text = plainCharacters(written).trim();
  let clock: RegExpExecArray | null = null;
  for (const pattern of CLOCKS) clock ??= pattern.exec(text);
  if (!clock) {
    const date = parseDate(text);
    return date && { date, secondsOfDay: 0, zone: null };
  }
  const around = `${text.slice(0, clock.index)}\n${text.slice(clock.index + clock[0].length)}`;
  const { hour, rest } = applyHalfOfDay(Number(clock[1]), around);
  const [before = '', after = ''] = rest.split('\n').map((part) => part.trim());
  const zoneBefore = ZONE_BEFORE.exec(before);
  const zone = ZONE.exec(after);
  const leading = before.slice(0, zoneBefore?.index).replace(/[T:,_@]$| at$/, '');
  const trailing = after.slice(zone?.[0].length ?? 0).replace(/\(.*\)|\[.*\]/, '');
  const dateText = `${leading} ${trailing}`.trim();
  if (rest === around && hour >= 1 && hour <= 12 && !HARMLESS_ENDING.test(dateText)) return null;
  const date = dateText === '' ? null : parseDate(dateText);
  const [minute, second] = [Number(clock[2]), Number(clock[3]?.replace(',', '.') ?? 0)];
  if ((dateText !== '' && !date) || hour > 24 || minute > 59 || second >= 61) return null;
  return {
    date,
    secondsOfDay: hour * HOUR_SECONDS + minute * 60 + second,
    zone: zone?.[1] ?? zone?.[2] ?? zoneBefore?.[1] ?? null,
  };
}

/** Seconds since 1970, from a number of seconds, milliseconds, microseconds or nanoseconds since then. */
export function epochSeconds(value: number): number | null {
  // The years 1990 to 2200 in one unit do not overlap those in the next.
  const scale = [1, 1e3, 1e6, 1e9].find((scale) => value / scale >= 6.3e8 && value / scale < 7.2e9);
  return scale ? value / scale : null;
}
