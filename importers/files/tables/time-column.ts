import type { RequestFormat } from '../../../platform/logs/format.js';
import { quote } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { ImportOptions } from '../input/options.js';
import type { Timing } from '../input/source.js';
import { DateOrderSurvey, type DateReading } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { epochSeconds, parseWrittenTime } from '../time/written.js';
import { columnsStatedAs, type Column } from './column.js';
import { isTimeHeader } from './headers.js';
import { isMissing, parseCell } from './numbers.js';
import type { Row } from './rows.js';
import { namedTimeUnit } from './scales.js';
import { sampleCells, type Sheet } from './sheet.js';

export interface TimeColumn {
  /** One column, or a date's and a time of day's. */
  columns: Column[];
  timing: Timing;
  /** Each time is the start of its row's span, not the end. */
  marksStart: boolean;
  /** Seconds since 1970, or null for a row with no time, which is noted as skipped. */
  read(row: Row): number | null;
  /** As `read`, but passes over any fault in silence. */
  peek(row: Row): number | null;
}

type Form = 'epoch' | 'number' | 'date' | 'clock' | 'date-time';

/** A spreadsheet counts days from 1899-12-30; these are the years 1990 to 2100. */
const SERIAL_DAYS = { epoch: 25_569, low: 32_874, high: 73_050 };

/** `--unit` on a time column may say which end of its row's span it marks. */
const EDGE = /^(start|end)$/;

function numberIn(cell: string): number | null {
  const quantity = parseCell(cell, 'point') ?? parseCell(cell, 'comma');
  return quantity?.unit === '' ? quantity.value : null;
}

function formOfCell(cell: string): Form | null {
  const number = numberIn(cell);
  if (number !== null && epochSeconds(number) !== null) return 'epoch';
  const written = number === null || /^20\d{6}$/.test(cell) ? parseWrittenTime(cell) : null;
  if (!written) return number === null ? null : 'number';
  return !written.date ? 'clock' : written.date.text === cell ? 'date' : 'date-time';
}

function formOf(sheet: Sheet, column: Column): Form | null {
  const forms = sampleCells(sheet, column.index).slice(0, 15).map(formOfCell);
  return forms.find((form) => forms.filter((other) => other === form).length >= forms.length / 2) ?? null;
}

function findTimeColumns(
  sheet: Sheet,
  columns: readonly Column[],
  options: ImportOptions,
  known: string[] = [],
): Column[] {
  const stated = columnsStatedAs('time', sheet, columns, options);
  const declared = stated.length > 0 ? stated : columns.filter(({ name }) => known.includes(name));
  // A time that never changes, such as the start of the query's range, gives way to one that does.
  const isConstant = ({ index }: Column): boolean =>
    sheet.sample.every(({ cells }) => cells[index] === sheet.sample[0]?.cells[index]);
  const candidates = (declared.length > 0 ? declared : columns).toSorted(
    (a, b) => Number(isConstant(a)) - Number(isConstant(b)),
  );
  const pool = candidates.map((column) => ({
    column,
    form: formOf(sheet, column),
    isNamed: declared.length > 0 || isTimeHeader(column.name),
  }));
  const named = pool.filter(({ isNamed }) => isNamed);
  const first = (...forms: Form[]): Column | undefined =>
    [...named, ...pool].find(({ column, form, isNamed }) => {
      const mayBeEpoch = isNamed || column.index === 0 || sheet.headers[column.index] === '';
      return form && forms.includes(form) && (form === 'epoch' ? mayBeEpoch : form !== 'number' || isNamed);
    })?.column;
  const whole = first('date-time', 'epoch');
  const parts = [first('date'), first('clock')].filter((column) => column !== undefined);
  if (whole || parts.length > 0) return whole ? [whole] : parts;
  // A time column that cannot be read is still the time column: its first row then names the fault.
  return named.slice(0, 1).map(({ column }) => column);
}

async function surveyDates(
  sheet: Sheet,
  textOf: (row: Row) => string,
  options: ImportOptions,
): Promise<DateReading> {
  const survey = new DateOrderSurvey(sheet.input, options.dateOrder);
  for await (const rows of sheet.rows()) {
    const isSettled = rows.some((row) => {
      const date = parseWrittenTime(textOf(row))?.date;
      return date && survey.see(date, row.line);
    });
    if (isSettled) break;
  }
  return survey.conclude();
}

/** Plain numbers are a spreadsheet's days, or else the time since some start. */
function numberReader(sheet: Sheet, column: Column, times: TimeReader): (value: number) => number | null {
  const values = sampleCells(sheet, column.index).map((cell) => numberIn(cell) ?? NaN);
  const unit = namedTimeUnit(
    EDGE.test(column.declaredUnit ?? '') ? { ...column, declaredUnit: undefined } : column,
  );
  const areDays = values.every((value) => value >= SERIAL_DAYS.low && value < SERIAL_DAYS.high);
  if (unit === null && areDays && (/date/.test(column.words) || !values.every(Number.isInteger))) {
    const dateOf = (days: number): Date =>
      new Date(Math.round((days - SERIAL_DAYS.epoch) * DAY_SECONDS) * 1000);
    return (days) =>
      days >= 0 && days < SERIAL_DAYS.high ? times.read(dateOf(days).toISOString().slice(0, 19)) : null;
  }
  times.timing.clock = 'relative';
  return (value) => (value >= 0 && value * (unit ?? 1) < 1e10 ? value * (unit ?? 1) : null);
}

export async function openTimeColumn(
  sheet: Sheet,
  all: readonly Column[],
  options: ImportOptions,
  format?: RequestFormat,
): Promise<TimeColumn | null> {
  const columns = findTimeColumns(sheet, all, options, format?.time);
  const [column, clock] = columns;
  if (!column) return null;
  const textOf = (row: Row): string =>
    `${row.cells[column.index] ?? ''}${clock ? ` ${row.cells[clock.index]}` : ''}`;
  const form = formOf(sheet, column);
  const hasDates = form === 'date' || form === 'date-time';
  const times = new TimeReader(
    format?.isUtc ? 'UTC' : (options.timeZone ?? sheet.format?.zoneIn?.(column.name)),
    hasDates ? await surveyDates(sheet, textOf, options) : undefined,
  );
  const fromNumber = form === 'number' ? numberReader(sheet, column, times) : epochSeconds;
  const isNumeric = form === 'number' || form === 'epoch';
  const peek = (row: Row): number | null =>
    isNumeric ? fromNumber(numberIn(textOf(row)) ?? NaN) : times.read(textOf(row));
  const edge = EDGE.exec(column.declaredUnit ?? '')?.[0];
  const isNamedStart =
    /\b(start|begin|bucket)\b|^(minute|hour|day)$/.test(column.words) || (form === 'date' && !clock);
  const marksStart = edge ? edge === 'start' : (sheet.format?.marksStart ?? isNamedStart);
  sheet.input.notes.use(
    columns.map(({ name }) => name).join(' + '),
    'time',
    marksStart ? 'start' : undefined,
  );
  return {
    peek,
    columns,
    timing: times.timing,
    marksStart,
    read(row) {
      const time = peek(row);
      if (time !== null) return time;
      const text = textOf(row);
      // A file that was cut, or is still being written, ends in part of a row.
      if (
        isMissing(text.trim()) ||
        (row.cells.length < sheet.headers.length && row.line > itemAt(sheet.sample, 0).line)
      ) {
        sheet.input.skip(row.line, 'it has no time');
        return null;
      }
      throw sheet.input.error(
        `${quote(text)} in column ${quote(column.name)} is not a time such as 2026-03-09 14:05:00, or seconds since 1970${hasDates ? ' (see --date-order)' : ''}`,
        row.line,
      );
    },
  };
}
