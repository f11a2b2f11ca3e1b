import { InputError } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import type { TimeRange } from '../../shared/time-range.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../shared/units.js';
import { warning, type Warning } from '../../shared/warning.js';

export const DEFAULT_RANGE_SECONDS = DAY_SECONDS;
/** Data that fills less of a span than this is surveyed again, more closely. */
const MIN_FILLED_SHARE = 0.25;
/** Data that ends this long before now no longer describes the present. */
const STALE_SECONDS = HOUR_SECONDS;

/** In seconds since 1970. */
export interface Span {
  from: number;
  to: number;
}

/** The time that the user asks about. */
export interface AskedTime {
  range: TimeRange;
  stepSeconds?: number;
  /** Seconds since 1970. */
  now: number;
}

export function askedSpan({ range, now }: AskedTime): Span {
  const to = Math.min(range.to ?? now, now);
  const from = Math.max(0, range.from ?? to - DEFAULT_RANGE_SECONDS);
  if (from >= to) throw new InputError(`--from: ${formatTime(from)} leaves no time before ${formatTime(to)}`);
  return { from, to };
}

export function isDefaultRange({ range }: AskedTime): boolean {
  return range.from === undefined && range.to === undefined;
}

export function fillsMuchOf(part: Span, whole: Span): boolean {
  return part.to - part.from >= MIN_FILLED_SHARE * (whole.to - whole.from);
}

export function oldDataWarnings({ to }: Span, { range, now }: AskedTime): Warning[] {
  const message = `The series end at about ${formatTime(to)}, so this describes things as they were then. If they should go on, check the scrapes.`;
  return range.to === undefined && now - to > STALE_SECONDS ? [warning('old-data', message)] : [];
}
