import type { TraceJob } from '../../analyzer/models/simulation/index.js';
import { quote } from '../../shared/errors.js';
import { getOrAdd } from '../../shared/lists.js';
import { MAX_SAMPLES } from '../../shared/schemas/quantities.js';
import { Input } from '../files/input/input.js';
import type { ImportOptions } from '../files/input/options.js';
import { cellReader } from '../files/tables/cell-reader.js';
import { columnsOf, type Column } from '../files/tables/column.js';
import type { Row } from '../files/tables/rows.js';
import { durationScale, namedTimeUnit, type Scale } from '../files/tables/scales.js';
import { openSheet, type Sheet } from '../files/tables/sheet.js';
import { TimeReader } from '../files/time/time-reader.js';
import { epochSeconds, parseWrittenTime } from '../files/time/written.js';

type TableOptions = Pick<ImportOptions, 'decimal'>;

const GAP = /\b(inter ?arrival|gap)s?\b/;
const ARRIVAL = /\b(arrivals?|arrive[sd]?|timestamp)\b|^time\b/;
/** The surest name first. */
const SERVICE = [/\bservice\b/, /\b(demand|duration)\b/, /\b(work|size)\b/];

async function withSheet(path: string, read: (sheet: Sheet) => Promise<void>): Promise<void> {
  const input = new Input(path, true);
  try {
    await input.open();
    await read(await openSheet(input));
  } finally {
    await input.close();
  }
  if (input.warnings.some(({ code }) => code === 'file-cut-short'))
    throw input.error('the file is cut short');
}

/** Reads cells as seconds, by their own unit or their header's. */
function secondsReader(
  sheet: Sheet,
  columns: Column[],
  options: TableOptions,
): (row: Row, column: Column) => number {
  const read = cellReader(sheet, columns, options);
  const scales = new Map<Column, Scale>();
  return (row, column) => {
    const seconds = read(
      row,
      column,
      getOrAdd(scales, column, () => durationScale(namedTimeUnit(column) ?? 1)),
    );
    if (Number.isNaN(seconds)) throw sheet.input.error(`column ${quote(column.name)} has no value`, row.line);
    return seconds;
  };
}

/** Measured times, one a line. */
export async function readSamples(path: string, options: TableOptions = {}): Promise<number[]> {
  const samples: number[] = [];
  await withSheet(path, async (sheet) => {
    const columns = columnsOf(sheet, options).filter(({ isNumeric }) => isNumeric);
    const [column] = columns;
    if (!column || columns.length > 1)
      throw sheet.input.error(`it needs one column of times, and has ${columns.length}`);
    const secondsIn = secondsReader(sheet, columns, options);
    for await (const rows of sheet.rows()) {
      for (const row of rows) {
        if (samples.push(secondsIn(row, column)) <= MAX_SAMPLES) continue;
        throw sheet.input.error(`the limit is ${MAX_SAMPLES} samples`, row.line, 'too-large');
      }
    }
  });
  return samples;
}

/** Streams a table of arrivals, or of the gaps before them, and service times. */
export async function readTrace(
  path: string,
  onJob: (job: TraceJob, place: string) => void,
  options: TableOptions = {},
): Promise<void> {
  await withSheet(path, async (sheet) => {
    const { arrival, service } = traceColumns(sheet, columnsOf(sheet, options));
    const secondsIn = secondsReader(sheet, arrival.isNumeric ? [arrival, service] : [service], options);
    let elapsed = 0;
    let arrivalIn = (row: Row): number => secondsIn(row, arrival);
    if (GAP.test(arrival.words)) arrivalIn = (row) => (elapsed += secondsIn(row, arrival));
    else if (!arrival.isNumeric) arrivalIn = writtenTimeReader(sheet, arrival);
    else if (namedTimeUnit(arrival) === null) {
      arrivalIn = (row) => epochSeconds(secondsIn(row, arrival)) ?? secondsIn(row, arrival);
    }
    for await (const rows of sheet.rows()) {
      for (const row of rows) {
        onJob(
          { arrivalTime: arrivalIn(row), serviceSeconds: secondsIn(row, service) },
          `${path}: line ${row.line}`,
        );
      }
    }
  });
}

function traceColumns(sheet: Sheet, columns: Column[]): { arrival: Column; service: Column } {
  const [first, second, third] = columns;
  if (first && second && !third && sheet.headers.every((header) => header === '')) {
    return { arrival: first, service: second };
  }
  const named = (pattern: RegExp): Column | undefined => columns.find(({ words }) => pattern.test(words));
  const serviceColumns = SERVICE.flatMap((pattern) => columns.filter(({ words }) => pattern.test(words)));
  const service = serviceColumns.find(({ isNumeric }) => isNumeric) ?? serviceColumns[0];
  const arrival = columns.find(({ words }) => ARRIVAL.test(words) && !GAP.test(words)) ?? named(GAP);
  if (arrival && service && arrival !== service) return { arrival, service };
  throw sheet.input.error('a trace needs a column named arrival (or interarrival) and one named service');
}

function writtenTimeReader(sheet: Sheet, column: Column): (row: Row) => number {
  const times = new TimeReader(undefined);
  return (row) => {
    const cell = row.cells[column.index] ?? '';
    const written = parseWrittenTime(cell);
    // Only the gaps matter, but across midnight they depend on which of 01/02 is the day.
    const time = written && written.date?.isSettled !== false ? times.resolve(written) : null;
    if (time !== null) return time;
    throw sheet.input.error(
      `${quote(cell)} is not seconds, or a time such as 2026-03-09 14:05:00.250`,
      row.line,
    );
  };
}
