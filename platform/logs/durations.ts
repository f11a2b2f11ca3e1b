import { sum } from '../../shared/arithmetic.js';
import { InputError, quote } from '../../shared/errors.js';
import { groupBy } from '../../shared/group-by.js';
import { adjacentPairs } from '../../shared/lists.js';
import { lowMedian } from '../../shared/statistics.js';
import { secondsInUnit, splitQuantity } from '../../shared/units.js';
import { timeUnitAmong, wordsOf } from '../files/words.js';
import { fieldsFor } from './field-roles.js';
import type { Fields, Layout } from './format.js';
import { isPositional } from './text-layout.js';

/** Where a log keeps its durations. */
export interface DurationFields {
  /** They add up. */
  names: string[];
  upstream?: string;
  /** Of bare numbers. Null when it cannot be told, and then they are left out. */
  unit: string | null;
  /** Only their size suggests the unit. */
  isUnitGuessed: boolean;
}

/** Names that have one unit wherever they are met: nginx's variables, and pino-http's field. */
const UNITS_BY_NAME: [RegExp, string][] = [
  [/(^|\.)(request_time|upstream_response_time|u?rt)$/, 's'],
  [/(^|\.)responseTime$/, 'ms'],
];
const SECONDS_TO_THE_MILLISECOND = /^\d{1,4}\.\d{3,6}$/;
const WITH_UNIT = /^[\d.]+(ns|[uµμ]s|ms|s)$/;
const MIN_VALUES_TO_JUDGE = 20;
/** No web server answers its fastest request, or its typical one, in fewer microseconds. */
const FASTEST_MICROSECONDS = { least: 20, typical: 60 };
/** Few services take longer than this for a typical request, in milliseconds. */
const SLOWEST_TYPICAL_MILLISECONDS = 2500;
/** Twenty seconds as microseconds, and 20 ms as nanoseconds. */
const SURELY_NANOSECONDS = 2e7;

/** The only unit in which these values are plausible response times, if there is just one. */
export function plausibleUnit(values: readonly number[], mayBeNanoseconds = true): string | null {
  const typical = lowMedian(values);
  if (!values.every(Number.isInteger)) return typical < 1 ? 's' : null;
  // Zeros and ones could as well be whole seconds.
  if (values.length < MIN_VALUES_TO_JUDGE || typical < 2) return null;
  if (typical < FASTEST_MICROSECONDS.typical) return 'ms';
  if (mayBeNanoseconds) return typical >= SURELY_NANOSECONDS ? 'ns' : null;
  const fastest = values.filter((value) => value < FASTEST_MICROSECONDS.least).length;
  if (fastest > 0.02 * values.length) return typical < SLOWEST_TYPICAL_MILLISECONDS ? 'ms' : null;
  return typical >= SLOWEST_TYPICAL_MILLISECONDS ? 'us' : null;
}

/** A port, a size or a counter is the same for the same request, or only rises; a duration does neither. */
function variesLikeDuration(name: string, sample: readonly Fields[]): boolean {
  const steps = adjacentPairs(sample).map(([earlier, later]) => Number(later(name)) - Number(earlier(name)));
  const alike = [...groupBy(sample, (fields) => `${fields('method')} ${fields('path')}`).values()];
  const repeats = alike.flatMap(adjacentPairs);
  const changes = repeats.filter(([earlier, later]) => earlier(name) !== later(name));
  return (
    steps.filter((step) => step < 0).length > 0.1 * steps.length && changes.length >= 0.2 * repeats.length
  );
}

/** Among the unnamed fields after the size: seconds as nginx writes them, a number with a unit, or Apache's %D. */
function positionalDurations(
  names: readonly string[],
  sample: readonly Fields[],
  hasStatedUnit: (name: string) => boolean,
): string[] {
  const positions = names.filter(isPositional);
  const having = (pattern: RegExp, share: number): string[] =>
    positions.filter(
      (name) => sample.filter((fields) => pattern.test(fields(name))).length > share * sample.length,
    );
  const totalOf = (name: string): number => sum(sample.map((fields) => Number(fields(name)) || 0));
  const withUnit = having(WITH_UNIT, 0.5);
  if (withUnit.length > 0) return withUnit.slice(0, 1);
  // The request's time holds the upstream's.
  const seconds = having(SECONDS_TO_THE_MILLISECOND, 0.1).sort((a, b) => totalOf(b) - totalOf(a));
  if (seconds.length > 0) return seconds;

  const whole = having(/^\d+$/, 0.9).filter((name) => name !== 'field1');
  const stated = whole.findLast(hasStatedUnit);
  if (stated) return [stated];
  // Two whole numbers are more often sizes, as in Apache's combinedio.
  return whole.length === 1 ? whole.filter((name) => variesLikeDuration(name, sample)) : [];
}

/** Apache and Tomcat stamp a request's start and log it at its end, so long requests put stamps out of order. */
function hasLongRequests(sample: readonly Fields[]): boolean {
  const backwards = adjacentPairs(sample).filter(([earlier, later]) => later('time') < earlier('time'));
  return backwards.length > 0.1 * sample.length;
}

function guessUnit(name: string, sample: readonly Fields[]): Pick<DurationFields, 'unit' | 'isUnitGuessed'> {
  const quantities = sample.flatMap((fields) => splitQuantity(fields(name)) ?? []);
  if (quantities.some(({ unit }) => unit !== '')) return { unit: null, isUnitGuessed: false };
  const values = quantities.map(({ value }) => value);
  if (!isPositional(name)) return { unit: plausibleUnit(values), isUnitGuessed: true };
  if (sample.some((fields) => SECONDS_TO_THE_MILLISECOND.test(fields(name))))
    return { unit: 's', isUnitGuessed: false };
  const unit = plausibleUnit(values, false);
  const isContradicted = unit === 'us' && lowMedian(values) < 20_000 && hasLongRequests(sample);
  return { unit: isContradicted ? null : unit, isUnitGuessed: true };
}

/** @param stated The field and the units that the user gave. */
export function findDurations(
  { format, names }: Pick<Layout, 'format' | 'names'>,
  sample: readonly Fields[],
  stated: { duration?: string; unitOf?: (field: string) => string | undefined },
): DurationFields | null {
  const hasNumbers = (name: string): boolean => sample.some((fields) => /^\d/.test(fields(name)));
  const named = fieldsFor('duration', names).find(hasNumbers);
  const [positional, second] = named
    ? []
    : positionalDurations(names, sample, (name) => stated.unitOf?.(name) !== undefined);
  const ofFormat = format.duration?.every((name) => names.includes(name)) ? format.duration : undefined;
  const chosen = stated.duration ? [stated.duration] : (ofFormat ?? [named ?? positional ?? []].flat());
  const [name] = chosen;
  if (name === undefined) return null;
  const upstream = [format.upstream, ...fieldsFor('upstream', names), second].find(
    (other) => other !== undefined && other !== name && names.includes(other),
  );
  const statedUnit = stated.unitOf?.(name);
  if (statedUnit !== undefined && secondsInUnit(statedUnit) === null) {
    throw new InputError(`--unit: ${quote(statedUnit)} does not fit ${quote(name)}; use s, ms, us or ns`);
  }
  const unit =
    statedUnit ??
    timeUnitAmong(wordsOf(name)) ??
    format.unit ??
    UNITS_BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
  // Tools that borrow nginx's names sometimes write whole milliseconds under them.
  const isBorrowed =
    unit === 's' &&
    !statedUnit &&
    !format.unit &&
    !timeUnitAmong(wordsOf(name)) &&
    isWholeAndLarge(name, sample);
  return {
    names: chosen,
    upstream,
    ...(unit && !isBorrowed ? { unit, isUnitGuessed: false } : guessUnit(name, sample)),
  };
}

function isWholeAndLarge(name: string, sample: readonly Fields[]): boolean {
  const texts = sample.map((fields) => fields(name));
  return !texts.some((text) => text.includes('.')) && lowMedian(texts.map(Number)) >= 2;
}

/** Seconds in a field's text; NaN for none, and for the -1 or `-` of a request that got no answer. */
export function secondsIn(text: string, bareSeconds: number): number {
  const value = text === '' ? NaN : Number(text);
  if (!Number.isNaN(value)) return value >= 0 ? value * bareSeconds : NaN;
  // nginx lists the time of each upstream that it tried.
  if (/^[\d.]+( ?[,:] [\d.]+)+$/.test(text)) return sum(text.split(/[,:]/).map(Number)) * bareSeconds;
  const quantity = splitQuantity(text);
  return quantity && quantity.value >= 0 ? quantity.value * (secondsInUnit(quantity.unit) ?? NaN) : NaN;
}
