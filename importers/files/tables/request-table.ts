import { timeUnitAmong } from '../../../platform/files/words.js';
import type { Fields, RequestFormat } from '../../../platform/logs/format.js';
import { differences } from '../../../shared/arithmetic.js';
import { lowMedian } from '../../../shared/statistics.js';
import type { ImportOptions } from '../input/options.js';
import type { RequestLog } from '../input/source.js';
import { RequestRecords } from '../requests/request-records.js';
import { cellReader } from './cell-reader.js';
import { columnsStatedAs, type Column } from './column.js';
import { withoutSummaryRows } from './jmeter.js';
import type { Row } from './rows.js';
import { countScale, durationScale } from './scales.js';
import { sampleCells, type Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';
import { isCpuTime } from './utilization-columns.js';

const OF_A_REQUEST =
  /^((http|request|response|trace) )?(url|uri|path|method|status( code)?|code|endpoint|route|request|id|label)$/;
const WEIGHT = /^(count|completions|requests)$/;

export const describesRequest = ({ words }: Column): boolean => OF_A_REQUEST.test(words);

/** Samples come at a steady step of a second or more; requests come when they like. */
export function isUnsteady(times: readonly number[]): boolean {
  const steps = differences(times).map(Math.abs);
  const step = lowMedian(steps);
  const steady = steps.filter((other) => Math.abs(other - step) <= 0.1 * step);
  return step < 0.9 || steady.length < 0.7 * steps.length;
}

/** Whether each row is one request. Such rows may count things of their own, such as queries or CPU time. */
export function holdsRequests(
  sheet: Sheet,
  time: TimeColumn,
  columns: readonly Column[],
  options: ImportOptions,
): boolean {
  if (columnsStatedAs('weight', sheet, columns, options).length > 0) return true;
  if (options.columns?.some(({ role }) => /^(throughput|completions)/.test(role))) return false;
  const numeric = columns.filter(({ isNumeric }) => isNumeric);
  const has = (...roles: Column['role'][]): boolean => numeric.some(({ role }) => roles.includes(role));
  const isSeries = (column: Column): boolean =>
    column.role === 'throughput' ||
    (column.role === 'utilization' && !isCpuTime(column)) ||
    (/^(metric )?value$/.test(column.words) && !has('response'));
  if (numeric.some(isSeries)) return false;
  const isDescribed = columns.some(describesRequest);
  if (isDescribed && !has('completions', 'utilization')) return true;
  return (isDescribed || has('response')) && areTimesOfRequests(sheet, time, columns);
}

/** Rows of a long table are at steady times, and no two share their time and their labels. */
function areTimesOfRequests(sheet: Sheet, time: TimeColumn, columns: readonly Column[]): boolean {
  const labels = columns.filter((column) => !column.isNumeric || describesRequest(column));
  const keys = sheet.sample.map((row) =>
    [time.peek(row), ...labels.map(({ index }) => row.cells[index])].join(),
  );
  const times = [...new Set(sheet.sample.flatMap((row) => time.peek(row) ?? []))];
  // Counts per minute have no row for a minute with no requests.
  const areCounts =
    columns.some(({ words }) => WEIGHT.test(words)) && lowMedian(differences(times).map(Math.abs)) >= 5;
  return new Set(keys).size < 0.9 * keys.length || (times.length > 2 && isUnsteady(times) && !areCounts);
}

interface RequestTable {
  format?: RequestFormat;
  time: TimeColumn;
  columns: Column[];
  response?: Column;
}

export async function readRequestTable(
  given: Sheet,
  table: RequestTable,
  options: ImportOptions,
): Promise<RequestLog> {
  const { format = { name: 'table of single requests' }, time, columns } = table;
  const sheet = format.name.startsWith('JMeter') ? withoutSummaryRows(given) : given;
  const { input } = sheet;
  const stated = (role: string): Column | undefined => columnsStatedAs(role, sheet, columns, options).at(-1);
  const response = stated('response') ?? (format.duration ? undefined : table.response);
  const weight = stated('weight') ?? columns.find(({ words, isNumeric }) => isNumeric && WEIGHT.test(words));
  const names = sheet.headers.map((header, index) => header || String(index + 1));
  const indexes = new Map(names.map((name, index) => [name, index]));
  // Numbers may have decimal commas. Those that have units come out in seconds.
  const durations = columns.filter(
    (column) => column.index === response?.index || format.duration?.includes(column.name),
  );
  const numbers = [...durations, ...(weight ? [weight] : [])].filter(
    (column) =>
      sampleCells(sheet, column.index).some((cell) => !/^-?[\d.]+$/.test(cell)) || sheet.separator === ';',
  );
  const readCell = cellReader(sheet, numbers, options);
  const fieldsOf =
    (row: Row): Fields =>
    (name) => {
      const column = numbers.find((column) => column.name === name);
      const cell = row.cells[indexes.get(name) ?? -1] ?? '';
      if (!column || cell === '-1') return cell;
      const value = readCell(row, column, column === weight ? countScale : durationScale(1));
      return Number.isNaN(value)
        ? ''
        : column !== weight && /\p{L}$/u.test(cell)
          ? `${value}s`
          : String(value);
    };
  const records = new RequestRecords(input, { format, names }, sheet.sample.map(fieldsOf), options, {
    duration: response?.name,
    weight: weight?.name,
    class: (stated('class') ?? columns.find(({ words }) => /^(request )?class$/.test(words)))?.name,
    unitOf: (name) =>
      name === response?.name ? (response.declaredUnit ?? timeUnitAmong(response.words)) : undefined,
  });
  for await (const rows of sheet.rows()) {
    for (const row of rows) records.add(fieldsOf(row), row.cells.join(), () => time.read(row));
  }
  return records.finish(time.timing);
}
