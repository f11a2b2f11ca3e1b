import { parseTolerance } from '../../../shared/comparison.js';
import { InputError, quote } from '../../../shared/errors.js';
import { parseTime, parseTimeRange, type TimeRange } from '../../../shared/time-range.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import type { Given } from '../../../platform/yaml-file.js';
import { oneOf, parseSafeShare, secondsBetween } from '../../config/values.js';

/** Each route's query parameters with their descriptions, which the OpenAPI document also gives. */
const SERVICE = { service: 'Its name, where the agent watches several' };
const RANGE = {
  from: 'Start of a past range: seconds since 1970, ISO 8601, "2h ago", "yesterday", "last monday"',
  to: 'Its end; now if left out',
  on: 'A whole day or week, in place of from and to',
};
export const ANALYSIS_PARAMETERS = {
  ...SERVICE,
  ...RANGE,
  window: 'The span at the end of the range that counts as today, such as 15m',
  peak: 'true takes the busiest window of the range as today',
};
export const WHAT_IF_PARAMETERS = {
  arrivalRate: 'Requests per second, such as 200 or 24/min',
  loadFactor: "A multiple of today's throughput",
  users: 'Users who each wait for their answer',
  thinkSeconds: "A user's pause between requests",
  mix: 'CLASS=SHARE; repeatable',
  servers: 'RESOURCE=COUNT; repeatable',
  speed: 'RESOURCE=FACTOR, where 2 is twice as fast; repeatable',
  visits: 'RESOURCE=FACTOR, where 0.5 is half as many visits; repeatable',
  changes: "The question's changes, as JSON",
  replicas: 'Copies of this host that share the load',
  target: 'A response time to meet, such as 200ms',
  percentile: "The target's percentile, such as 95; the mean if left out",
  question: 'The whole question, as JSON',
  ...ANALYSIS_PARAMETERS,
};
export const HISTORY_PARAMETERS = {
  ...SERVICE,
  ...RANGE,
  step: 'The span of a point, such as 1h; a minute if left out',
  format: 'json or csv',
};
export const OUTLOOK_PARAMETERS = {
  ...SERVICE,
  safeShare: 'The share of saturation that is the safe limit, such as 70%',
};

export const COMPARE_PARAMETERS = {
  ...SERVICE,
  at: 'The time of the release',
  from: 'Start of the earlier side; a day before the release if left out',
  to: 'End of the later side; a day after it if left out',
  tolerance: 'The change in saturation throughput that does not matter; 10% if left out',
};

export interface CompareQuery {
  range: Required<TimeRange>;
  at: number;
  tolerance?: number;
}

export interface RangeQuery {
  range: Required<TimeRange>;
  windowSeconds?: number;
  peak: boolean;
}

export interface HistoryQuery {
  range: Required<TimeRange>;
  stepSeconds?: number;
  format: 'json' | 'csv';
}

const MAX_SPAN_SECONDS = 3650 * DAY_SECONDS;

/** Takes the parameters of `known` out of `query`. */
function take<Name extends string>(
  query: URLSearchParams,
  known: Record<Name, string>,
): Partial<Record<Name, Given>> {
  const found: Partial<Record<Name, Given>> = {};
  for (const name of Object.keys(known) as Name[]) {
    const [text, second] = query.getAll(name);
    if (second !== undefined) throw new InputError(`${name}: given twice`);
    if (text !== undefined) found[name] = { text, place: name };
    query.delete(name);
  }
  return found;
}

export function takeService(query: URLSearchParams): string | undefined {
  return take(query, SERVICE).service?.text;
}

/** A mistyped parameter would otherwise be answered as if it had not been given. */
export function refuseOthers(query: URLSearchParams, known: object): void {
  const other = [...query.keys()].find((name) => !Object.hasOwn(known, name));
  if (other === undefined) return;
  const names = Object.keys(known).join(', ') || 'none';
  throw new InputError(`${quote(other)} is not a parameter of this route, which takes ${names}`);
}

function rangeOf(
  { from, to, on }: Partial<Record<keyof typeof RANGE, Given>>,
  now: number,
  defaultSeconds: number,
): Required<TimeRange> {
  const range = parseTimeRange({ from: from?.text, to: to?.text, on: on?.text }, now);
  const end = range.to ?? now;
  return { from: range.from ?? end - defaultSeconds, to: end };
}

/** Null when the query asks for the present. What it leaves in `query` is the caller's. */
export function takeRangeQuery(query: URLSearchParams, now: number): RangeQuery | null {
  const { window, peak, ...range } = take(query, ANALYSIS_PARAMETERS);
  const isPeak = !!peak && (peak.text === '' || /true|1/.test(oneOf(peak, ['true', 'false', '1', '0'])));
  if (!isPeak && !window && Object.keys(range).length === 0) return null;
  const windowSeconds = window && secondsBetween(window, 1, MAX_SPAN_SECONDS);
  const defaultSeconds = Math.max(DAY_SECONDS, windowSeconds ?? 0);
  return { range: rangeOf(range, now, defaultSeconds), windowSeconds, peak: isPeak };
}

export function historyQuery(query: URLSearchParams, now: number): HistoryQuery {
  const { step, format, ...range } = take(query, HISTORY_PARAMETERS);
  refuseOthers(query, HISTORY_PARAMETERS);
  return {
    range: rangeOf(range, now, HOUR_SECONDS),
    stepSeconds: step && secondsBetween(step, 1, MAX_SPAN_SECONDS),
    format: format ? oneOf(format, ['json', 'csv']) : 'json',
  };
}

export function safeShareOf(query: URLSearchParams): number | undefined {
  const { safeShare } = take(query, OUTLOOK_PARAMETERS);
  refuseOthers(query, OUTLOOK_PARAMETERS);
  return safeShare && parseSafeShare(safeShare.text, safeShare.place);
}

export function compareQuery(query: URLSearchParams, now: number): CompareQuery {
  const { at, from, to, tolerance } = take(query, COMPARE_PARAMETERS);
  refuseOthers(query, COMPARE_PARAMETERS);
  if (!at) throw new InputError('at: give the time of the release, such as "2h ago"');
  const time = parseTime(at.text, at.place, now);
  return {
    at: time,
    range: {
      from: time - DAY_SECONDS,
      to: time + DAY_SECONDS,
      ...parseTimeRange({ from: from?.text, to: to?.text }, now),
    },
    tolerance: tolerance && parseTolerance(tolerance.text, tolerance.place),
  };
}
