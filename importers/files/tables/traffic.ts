import { differences, sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import { correlation } from '../../../shared/statistics.js';
import type { Assigned } from './roles.js';
import type { SeriesRows } from './series-rows.js';
import type { Sheet } from './sheet.js';

/** A class this small is missing from a row because it had no requests, as error classes are in dashboards. */
const MINOR_CLASS_SHARE = 0.02;
const MIN_ROWS_TO_JUDGE = 8;

export function isRate(column: Assigned): boolean {
  return column.declaredUnit ? !/^(count|total)$/i.test(column.declaredUnit) : column.role === 'throughput';
}

function isRunningTotal(sheet: Sheet, column: Assigned, values: number[], shares?: number[]): boolean {
  if (column.declaredUnit) return /^total$/i.test(column.declaredUnit);
  const steps = differences(values.filter((value) => !Number.isNaN(value)));
  const shareOf = (test: (step: number) => boolean): number => steps.filter(test).length / steps.length;
  const rarelyFalls = shareOf((step) => step < 0) <= 0.1 && shareOf((step) => step > 0) > 0.3;
  const isNamedSo = /\b(total|cumulative|counter)\b/.test(column.words);
  if (!rarelyFalls || (!isNamedSo && (steps.length < MIN_ROWS_TO_JUDGE || shareOf((step) => step > 0) < 0.8)))
    return false;
  // Counts that only rise are a running total or a load that ramps up; utilization follows the true rate.
  const [asCounts, asTotal] = shares
    ? [
        correlation(values, shares),
        correlation([NaN, ...differences(values).map((step) => (step < 0 ? NaN : step))], shares),
      ]
    : [0, 0];
  if (asCounts > 0.9 && asCounts > asTotal) return false;
  if (isNamedSo || asTotal > Math.max(0.7, asCounts)) return true;
  throw sheet.input.error(
    `column ${quote(column.name)} keeps rising, and could be a running total; add --unit ${quote(`${column.reference}=total`)} or ${quote(`${column.reference}=count`)}`,
  );
}

function completionsOf(sheet: Sheet, rows: SeriesRows, column: Assigned, shares?: number[]): number[] {
  const { times, seconds, lines } = rows;
  const values = rows.valuesOf(column);
  if (isRate(column)) return zip(values, seconds).map(([rate, span]) => rate * span);
  if (isRunningTotal(sheet, column, values, shares)) {
    const rates = zip(differences(values), differences(times)).map(([rise, span]) => rise / span);
    // A total that falls has restarted, and what it counted before that is lost.
    return zip([NaN, ...rates], seconds).map(([rate, span]) => (rate >= 0 ? rate * span : NaN));
  }
  const fraction = values.findIndex((value) => Math.abs(value - Math.round(value)) > 1e-6);
  const isSaid = column.declaredUnit || column.isDeclared || /\b(count|completions)\b/.test(column.words);
  if (fraction < 0 || isSaid || seconds.every((span) => span === 1)) return values;
  throw sheet.input.error(
    `column ${quote(column.name)} holds fractions, and could be a rate or a count; add --unit ${quote(`${column.reference}=/s`)} or ${quote(`${column.reference}=count`)}`,
    lines[fraction],
  );
}

/** Each class's completions in each row; NaN where they are unknown. */
export function readTraffic(
  sheet: Sheet,
  rows: SeriesRows,
  columns: Assigned[],
  shares?: number[],
): Map<string, number[]> {
  const classes = columns.map((column) => {
    const counts = completionsOf(sheet, rows, column, shares);
    return { id: column.id, counts, total: sumOf(counts, (count) => count || 0) };
  });
  const minor = MINOR_CLASS_SHARE * sumOf(classes, ({ total }) => total);
  return new Map(
    classes.map(({ id, counts, total }) => [id, total < minor ? counts.map((count) => count || 0) : counts]),
  );
}
