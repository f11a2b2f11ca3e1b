import { InputError, quote } from '../../../shared/errors.js';
import { secondsInUnit } from '../../../shared/units.js';
import type { Column } from './column.js';
import { wordsOf } from './headers.js';

/** What 1 of a cell's unit is worth (the unit is empty for a bare number), or null if it does not fit. */
export type Scale = (unit: string) => number | null;

const MULTIPLES = new Map(Object.entries({ '': 1, k: 1e3, K: 1e3, M: 1e6, Mil: 1e6 }));

export function refuseUnit(column: Pick<Column, 'name' | 'declaredUnit'>, choices: string): never {
  throw new InputError(
    `--unit: ${quote(column.declaredUnit ?? '')} does not fit ${quote(column.name)}; use ${choices}`,
  );
}

/** Seconds in the unit of time that `--unit` or the name gives, or null. */
export function namedTimeUnit(column: Pick<Column, 'name' | 'words' | 'declaredUnit'>): number | null {
  if (column.declaredUnit) return secondsInUnit(column.declaredUnit) ?? refuseUnit(column, 's, ms, us or ns');
  // In "latency (ms) per minute", the minute is what each mean covers.
  const words = column.words.replace(/\bper \S+/g, '').split(' ');
  return words.map(secondsInUnit).findLast((seconds) => seconds !== null) ?? null;
}

/** A plain count, which a dashboard may shorten to `1.2K`. */
export const countScale: Scale = (unit) => MULTIPLES.get(unit) ?? null;

export function durationScale(bareSeconds: number): Scale {
  return (unit) => (unit === '' ? bareSeconds : secondsInUnit(unit));
}

/** The seconds that a rate's words say it is counted over: 60 for `req per min` or `rpm`. */
export function ratePeriod(words: string): number | null {
  const [, word, letter = ''] = /\bper (\p{L}+)|\b[rqto]p([sm])\b/u.exec(words) ?? [];
  return secondsInUnit(word ?? letter);
}

export function rateScale(column: Column): Scale {
  const { declaredUnit, words } = column;
  const barePeriod = declaredUnit
    ? (ratePeriod(wordsOf(declaredUnit)) ?? refuseUnit(column, '/s, /min, /h, count or total'))
    : (ratePeriod(words) ?? 1);
  return (unit) => {
    const [, prefix = '', rest = ''] = /^(Mil|[kKM])?(.*)$/.exec(unit) ?? [];
    const period = rest === '' ? barePeriod : ratePeriod(wordsOf(rest));
    const multiple = countScale(prefix);
    return period && multiple && !/b(its?|ytes?)?\s*\//i.test(rest) ? multiple / period : null;
  };
}
