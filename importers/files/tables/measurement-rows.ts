import { timeUnitAmong, wordsOf } from '../../../platform/files/words.js';
import { quote } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import type { ImportOptions } from '../input/options.js';
import { cellReader } from './cell-reader.js';
import { columnsOf, type Column } from './column.js';
import { isTimeHeader } from './headers.js';
import type { Row } from './rows.js';
import { countScale, durationScale, namedTimeUnit, type Scale } from './scales.js';
import { allRows, sampleCells, type Sheet } from './sheet.js';

export interface Measurement {
  name: string;
  line: number;
  count: number | null;
  serviceSeconds: number | null;
  utilization: number | null;
  waitingJobs: number | null;
  servers: number | null;
}

const MAX_ROWS = 1000;
const NAME = /^(resources?|devices?|stations?|name|id)( name)?$/;
const FIELDS = {
  count: /^(counts?|operations|ops)\b/,
  service_time: /^((mean|avg|average) )?(service|svc) ?time\b/,
  utilization: /^(% )?(util|utili[sz]ation|busy)\b/,
  queue_length: /^((mean|avg|average) )?queue( ?len(gth)?\b|$)/,
  servers: /^(servers?|cores|cpus)\b/,
};

function nameColumn(sheet: Sheet): number {
  const holding = sheet.headers.findIndex((_, index) =>
    sampleCells(sheet, index).some((cell) => cell.toLowerCase() === 'completions'),
  );
  return holding >= 0 ? holding : sheet.headers.findIndex((header) => NAME.test(wordsOf(header)));
}

export function isMeasurementTable(sheet: Sheet): boolean {
  const hasField = (header: string): boolean =>
    Object.values(FIELDS).some((field) => field.test(wordsOf(header)));
  const hasOwnField = sheet.headers
    .map(wordsOf)
    .some((words) => FIELDS.service_time.test(words) || FIELDS.queue_length.test(words));
  return (
    !sheet.headers.some(isTimeHeader) &&
    sheet.headers.some(hasField) &&
    (nameColumn(sheet) >= 0 || hasOwnField)
  );
}

/** A column that is nearly a field's name would otherwise be passed over, and its figures with it. */
function refuseMisspelt(sheet: Sheet, unknown: readonly Column[], missing: readonly string[]): void {
  for (const { name, words, isNumeric } of unknown) {
    const meant = missing.find((field) => isNumeric && words.slice(0, 3) === field.slice(0, 3));
    if (meant)
      throw sheet.input.error(
        `column ${quote(name)} is not known; the columns are resource, ${Object.keys(FIELDS).join(', ')}`,
      );
  }
}

export async function readMeasurements(sheet: Sheet, options: ImportOptions): Promise<Measurement[]> {
  const columns = columnsOf(sheet, options);
  const fields = Object.values(FIELDS).map((field) => columns.find(({ words }) => field.test(words)));
  const [count, service, utilization, queue, servers] = fields;
  refuseMisspelt(
    sheet,
    columns.filter((column) => !fields.includes(column)),
    Object.keys(FIELDS).filter((_, index) => !fields[index]),
  );
  const readCell = cellReader(
    sheet,
    fields.filter((column) => column !== undefined),
    options,
  );
  const read = (row: Row, column: Column | undefined, scale: Scale): number | null => {
    const value = column ? readCell(row, column, scale) : NaN;
    return Number.isNaN(value) ? null : value;
  };
  const serviceScale = durationScale((service && namedTimeUnit(service)) ?? 1);
  const heading = utilization && `${utilization.name} ${sheet.units[utilization.index] ?? ''}`;
  const isPercent = /%|percent|pct/i.test(utilization?.declaredUnit ?? heading ?? '');
  const shareScale: Scale = (unit) => {
    if (unit === '') return isPercent ? 0.01 : 1;
    return unit === '%' ? 0.01 : null;
  };

  const nameIndex = nameColumn(sheet);
  if (nameIndex < 0)
    throw sheet.input.error('a measurement table needs a column "resource", with a row named "completions"');
  const { notes } = sheet.input;
  notes.format = 'measurement table';
  const units = new Map([
    [service, `${service?.declaredUnit ?? timeUnitAmong(service?.words ?? '') ?? 's'}, unless written`],
    [utilization, `${isPercent ? 'percent' : 'ratio'}, unless written`],
  ]);
  for (const [field, column] of zip(Object.keys(FIELDS), fields))
    if (column) notes.use(column.name, field, units.get(column));
  for (const { name, isNumeric } of columns)
    if (isNumeric) notes.leaveOut(name, 'it is no field of a measurement table');
  const measurements = new Map<string, Measurement>();
  for (const row of await allRows(sheet, MAX_ROWS)) {
    const written = row.cells[nameIndex] ?? '';
    const name = /^(cpu|completions)$/i.test(written) ? written.toLowerCase() : written;
    if (name === '') throw sheet.input.error('the row has no resource name', row.line);
    const earlier = measurements.get(name);
    if (earlier) throw sheet.input.error(`${quote(name)} is on line ${earlier.line} already`, row.line);
    measurements.set(name, {
      name,
      line: row.line,
      count: read(row, count, countScale),
      serviceSeconds: read(row, service, serviceScale),
      utilization: read(row, utilization, shareScale),
      waitingJobs: read(row, queue, countScale),
      servers: read(row, servers, countScale),
    });
  }
  return [...measurements.values()];
}
