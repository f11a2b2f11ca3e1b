import { differences } from '../../../shared/arithmetic.js';
import { DEFAULT_CLASS } from '../../../shared/interval.js';
import { lowMedian } from '../../../shared/statistics.js';
import { RequestCounter } from '../input/request-counter.js';
import type { ImportOptions } from '../input/options.js';
import type { RequestLog } from '../input/source.js';
import { cellReader } from './cell-reader.js';
import { refersTo, type Column } from './column.js';
import { responseScale } from './response-column.js';
import type { Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';

const OF_A_REQUEST =
  /^((http|request|response) )?(url|uri|path|method|status( code)?|code|endpoint|route|request|id|label)$/;

export const describesRequest = ({ words }: Column): boolean => OF_A_REQUEST.test(words);

export function classColumn(
  sheet: Sheet,
  columns: readonly Column[],
  options: ImportOptions,
): Column | undefined {
  const reference = options.columns?.findLast(({ role }) => role === 'class')?.column;
  return columns.find((column) =>
    reference === undefined ? /^(request )?class$/.test(column.words) : refersTo(reference, sheet, column),
  );
}

/** With no column of throughput or utilization, whether each row is one request. */
export function holdsRequests(sheet: Sheet, time: TimeColumn, columns: readonly Column[]): boolean {
  if (columns.length === 0 || columns.some(describesRequest)) return true;
  return isUnsteady(sheet.sample.flatMap((row) => time.peek(row) ?? []));
}

/** Samples come at a steady step of a second or more; requests come when they like. */
export function isUnsteady(times: readonly number[]): boolean {
  const steps = differences(times).map(Math.abs);
  const step = lowMedian(steps);
  const steady = steps.filter((other) => Math.abs(other - step) <= 0.1 * step);
  return step < 0.9 || steady.length < 0.7 * steps.length;
}

export async function readRequestTable(
  sheet: Sheet,
  time: TimeColumn,
  columns: { response?: Column; class?: Column },
  options: ImportOptions,
): Promise<RequestLog> {
  const { response } = columns;
  const scale = response && responseScale(sheet, response);
  const readCell = cellReader(sheet, scale ? [response] : [], options);
  const counter = new RequestCounter(sheet.input);
  for await (const rows of sheet.rows()) {
    for (const row of rows) {
      const at = time.read(row);
      if (at === null) continue;
      const className = (columns.class && row.cells[columns.class.index]) || DEFAULT_CLASS;
      counter.add(at, scale ? readCell(row, response, scale) : NaN, className);
    }
  }
  return counter.finish(time.timing);
}
