import { InputError, quote } from './errors.js';

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;

/** The UTC day of a time, counted from 1970. */
export function dayOf(time: number): number {
  return Math.floor(time / DAY_SECONDS);
}

const SECONDS_IN = new Map<string, number>();
for (const [seconds, names] of [
  [1e-9, 'ns nsec nanos nanosecond nanoseconds'],
  [1e-6, 'us µs μs usec usecs micros microsecond microseconds'],
  [1e-3, 'ms msec msecs millis millisecond milliseconds'],
  [1, 's sec secs second seconds'],
  [60, 'm min mins minute minutes'],
  [HOUR_SECONDS, 'h hr hrs hour hours'],
  [DAY_SECONDS, 'd day days'],
  [7 * DAY_SECONDS, 'w week weeks'],
] as const) {
  for (const name of names.split(' ')) SECONDS_IN.set(name, seconds);
}

const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const QUANTITY = new RegExp(String.raw`^([+-]?${NUMBER})\s*(\D.*)?$`, 'i');
const DURATION_PART = new RegExp(String.raw`(${NUMBER})\s*([a-zµμ]+)\s*`, 'gy');

/** Seconds in `ms`, `min` and the like, or null. */
export function secondsInUnit(unit: string): number | null {
  return SECONDS_IN.get(unit.toLowerCase()) ?? null;
}

function refuse(text: string, place: string, expected: string): never {
  throw new InputError(`${place}: ${quote(text)} is not ${expected}`);
}

/** `1.5 GB` as its number and unit, or null when it does not start with a finite number. */
export function splitQuantity(text: string): { value: number; unit: string } | null {
  const match = QUANTITY.exec(text.trim());
  const value = Number(match?.[1]);
  return match && Number.isFinite(value) ? { value, unit: match[2] ?? '' } : null;
}

/** In each parser, `place` is the flag, field or line that an error names. */
export function parseNumber(text: string, place: string): number {
  const quantity = splitQuantity(text);
  return quantity?.unit === '' ? quantity.value : refuse(text, place, 'a number');
}

/** `11ms`, `5m`, `1h30m`, or plain seconds. */
export function parseSeconds(text: string, place: string): number {
  const quantity = splitQuantity(text);
  if (quantity?.unit === '' && quantity.value >= 0) return quantity.value;
  const trimmed = text.trim().toLowerCase();
  let seconds = 0;
  let consumed = 0;
  for (const [part, value, unit = ''] of trimmed.matchAll(DURATION_PART)) {
    seconds += Number(value) * (secondsInUnit(unit) ?? NaN);
    consumed += part.length;
  }
  const whole = consumed > 0 && consumed === trimmed.length && Number.isFinite(seconds);
  return whole ? seconds : refuse(text, place, 'a length of time such as 250ms, 30s or 1h');
}

/** `42%` or `0.42`. */
export function parseRatio(text: string, place: string): number {
  const quantity = splitQuantity(text);
  if (!quantity || quantity.value < 0 || !['', '%'].includes(quantity.unit)) {
    refuse(text, place, 'a share such as 42% or 0.42');
  }
  return quantity.unit === '%' ? quantity.value / 100 : quantity.value;
}

/** `200`, `200/s`, `1.5k/s` or `24/min`, as a rate per second. */
export function parseRate(text: string, place: string): number {
  const quantity = splitQuantity(text);
  const unit = /^(k?)\s*(?:[rqt]ps|(?:req)?\s*\/\s*(\S+))?$/.exec(quantity?.unit.toLowerCase() ?? '');
  const perSeconds = secondsInUnit(unit?.[2] ?? 's');
  if (!quantity || quantity.value < 0 || !unit || !perSeconds) {
    refuse(text, place, 'a rate such as 200, 200/s or 24/min');
  }
  return (quantity.value * (unit[1] ? 1000 : 1)) / perSeconds;
}
