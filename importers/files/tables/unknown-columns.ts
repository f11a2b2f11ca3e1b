import { listNames, type Column } from './column.js';
import type { Sheet } from './sheet.js';

export function warnUnused(sheet: Sheet, unused: readonly Column[], consequence: string): void {
  if (unused.length === 0) return;
  sheet.input.warn(
    'unused-columns',
    `${sheet.input.path}: it is not known what ${listNames(unused)} may hold, so ${consequence}. Name what matters, as in --column throughput=NAME --column cpu=NAME.`,
  );
}

export function refuseUnknownColumns(sheet: Sheet, columns: readonly Column[]): never {
  const numeric = columns.filter(({ isNumeric }) => isNumeric);
  if (numeric.length === 0)
    throw sheet.input.error('this is not a capture, a table of values, sysstat output or an access log');
  throw sheet.input.error(
    `cannot tell what the columns hold (${listNames(numeric)}); name them, as in --column throughput=NAME --column cpu=NAME, or leave this file out`,
  );
}
