import { differences, sum } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { lowMedian } from '../../../shared/statistics.js';
import type { ImportOptions } from '../input/options.js';
import { cellReader } from './cell-reader.js';
import type { Column } from './column.js';
import type { Scale } from './scales.js';
import type { Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';

/** A time series by column, oldest row first. */
export interface SeriesRows {
  /** The end of each row's span. */
  times: number[];
  seconds: number[];
  lines: number[];
  /** NaN where a value is missing. */
  valuesOf(column: Column): number[];
}

const MAX_CELLS = 20_000_000;
/** Stands in when a file gives only rates and shares, which do not depend on it. */
const NOMINAL_STEP_SECONDS = 60;

/** Each row covers the time since the one before, unless that is a gap; a run of longer steps is not one. */
function spanSeconds(times: readonly number[], step: number): number[] {
  const steps = [NaN, ...differences(times)];
  return steps.map((seconds, row) => {
    if (seconds <= 1.5 * step && seconds >= step / 1.5) return seconds;
    const alike = steps
      .slice(Math.max(0, row - 3), row + 4)
      .filter((other) => Math.abs(other / seconds - 1) < 0.05);
    if (alike.length >= 4 || seconds < step) return seconds;
    return row === 0 ? Math.min(step, steps[1] ?? step) : step;
  });
}

/** The rows' indexes in time order, each time once. */
function orderRows(sheet: Sheet, times: number[], lines: number[], columns: number[][]): number[] {
  const sorted = times.map((_, row) => row).sort((a, b) => itemAt(times, a) - itemAt(times, b));
  const clashes: number[] = [];
  const order = sorted.filter((row, place) => {
    const before = sorted[place - 1];
    if (before === undefined || times[before] !== times[row]) return true;
    if (columns.some((values) => !Object.is(values[row], values[before]))) clashes.push(itemAt(lines, row));
    return false;
  });
  if (clashes.length > times.length / 5) {
    throw sheet.input.error(
      'this time is on an earlier line with other values, as are many more; keep one row for each time, with seconds in it',
      clashes[0],
    );
  }
  for (const line of clashes)
    sheet.input.skip(line, 'its time is on an earlier line; if summer time ended, add --time-zone');
  return order;
}

export async function readSeriesRows(
  sheet: Sheet,
  time: TimeColumn | null,
  scales: Map<Column, Scale>,
  options: ImportOptions,
): Promise<SeriesRows> {
  const columns = [...scales.keys()];
  const readCell = cellReader(sheet, columns, options);
  const times: number[] = [];
  const lines: number[] = [];
  const series = [...scales].map(([column, scale]) => ({ column, scale, values: [] as number[] }));
  const period = options.periodSeconds ?? NOMINAL_STEP_SECONDS;
  for await (const rows of sheet.rows()) {
    for (const row of rows) {
      const at = time ? time.read(row) : (times.length + 1) * period;
      if (at === null) continue;
      times.push(at);
      lines.push(row.line);
      for (const { column, scale, values } of series) {
        const value = readCell(row, column, scale);
        if (Number.isNaN(value)) sheet.input.skip(row.line, `it has no value for ${quote(column.name)}`);
        values.push(value);
      }
    }
    if (times.length * (columns.length + 2) > MAX_CELLS) {
      const message = `a time series may have ${formatNumber(MAX_CELLS)} values; export it at a longer step`;
      throw sheet.input.error(message, lines.at(-1), 'too-large');
    }
  }
  if (times.length === 0) throw sheet.input.error('no row has a time');

  const order = orderRows(
    sheet,
    times,
    lines,
    series.map(({ values }) => values),
  );
  const inOrder = (column: number[]): number[] => order.map((row) => itemAt(column, row));
  const stamps = inOrder(times);
  const step = stamps.length > 1 ? lowMedian(differences(stamps)) : period;
  // Seen from the other end, times that mark starts are times that mark ends.
  const seconds = time?.marksStart
    ? spanSeconds(stamps.map((stamp) => -stamp).reverse(), step).reverse()
    : spanSeconds(stamps, step);
  return {
    times: time?.marksStart ? zip(stamps, seconds).map(sum) : stamps,
    seconds,
    lines: inOrder(lines),
    valuesOf: (column) => inOrder(itemAt(series, columns.indexOf(column)).values),
  };
}
