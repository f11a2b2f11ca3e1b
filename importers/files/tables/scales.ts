import { timeUnitAmong, wordsOf } from '../../../platform/files/words.js';
import { InputError, quote } from '../../../shared/errors.js';
import { secondsInUnit } from '../../../shared/units.js';
import type { Column } from './column.js';
import type { Sheet } from './sheet.js';

/** What 1 of a cell's unit is worth (the unit is empty for a bare number), or null if it does not fit. */
export type Scale = (unit: string) => number | null;

const MULTIPLES = new Map(Object.entries({ '': 1, k: 1e3, K: 1e3, M: 1e6, Mil: 1e6 }));

export function refuseUnit(column: Pick<Column, 'name' | 'declaredUnit'>, choices: string): never {
  throw new InputError(
    `--unit: ${quote(column.declaredUnit ?? '')} does not fit ${quote(column.name)}; use ${choices}`,
  );
}

/** Two readings are plausible, and differ. */
export function refuseDoubt(
  sheet: Sheet,
  column: Column,
  doubt: string,
  units: string[],
  line?: number,
): never {
  const reference =
    column.reference.length > 60 ? `${sheet.input.name}:${column.index + 1}` : column.reference;
  const flags = units.map((unit) => quote(`${reference}=${unit}`, 200)).join(' or ');
  throw sheet.input.error(`column ${quote(column.name)} ${doubt}; add --unit ${flags}`, line);
}

/** Seconds in the unit of time that `--unit` or the name gives, or null. */
export function namedTimeUnit(column: Pick<Column, 'name' | 'words' | 'declaredUnit'>): number | null {
  if (column.declaredUnit) return secondsInUnit(column.declaredUnit) ?? refuseUnit(column, 's, ms, us or ns');
  return secondsInUnit(timeUnitAmong(column.words) ?? (/(^|[a-z] )min$/.test(column.words) ? 'min' : ''));
}

/** A plain count, which a dashboard may shorten to `1.2K`. */
export const countScale: Scale = (unit) => MULTIPLES.get(unit) ?? null;

export function durationScale(bareSeconds: number): Scale {
  return (unit) => (unit === '' ? bareSeconds : secondsInUnit(unit));
}

/** The seconds that a rate's words say it is counted over: 60 for `req per min` or `rpm`, 300 for `per 5m`. */
export function ratePeriod(words: string): number | null {
  const periods = Array.from(
    words.matchAll(/\bper (?:(\d+) ?)?(\p{L}+)|\bk?[rqto]p([smh])\b/gu),
    ([, count = 1, word, letter = '']) => Number(count) * (secondsInUnit(word ?? letter) ?? NaN),
  );
  return periods.find((seconds) => seconds > 0) ?? null;
}

/** Seconds in the period of a unit such as `/s`, `/5m` or `ms/0.5s`; null if it has none. */
export function periodOfUnit(unit: string): number | null {
  const [, count, name = ''] = /\/([\d.]+(?:e-?\d+)?)?([a-z]+)$/i.exec(unit) ?? [];
  return Number(count ?? 1) * (secondsInUnit(name) ?? NaN) || ratePeriod(wordsOf(unit));
}

/** `/s`, `/min` or `/300s`. */
export function perPeriod(seconds: number): string {
  return { 1: '/s', 60: '/min', 3600: '/h' }[seconds] ?? `/${Number(seconds.toPrecision(9))}s`;
}

export function rateScale(bareSeconds: number): Scale {
  return (unit) => {
    const [, prefix = '', rest = ''] = /^(Mil|[kKM])?(.*)$/.exec(unit) ?? [];
    const period = rest === '' ? bareSeconds : ratePeriod(wordsOf(rest));
    const multiple = countScale(prefix);
    return period && multiple && !/b(its?|ytes?)?\s*\//i.test(rest) ? multiple / period : null;
  };
}
