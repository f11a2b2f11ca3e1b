import { lowMedian } from '../../../shared/statistics.js';
import type { Input } from '../input/input.js';
import { parseWrittenTime } from '../time/written.js';
import { isTimeHeader } from './headers.js';
import { isMissing, possibleMarks } from './numbers.js';
import { findSeparator, readRows, type Row, type Separator } from './rows.js';
import type { TableFormat } from './table-formats.js';

/** A table without its decorations. */
export interface Sheet {
  input: Input;
  separator: Separator;
  /** One for each column; empty where there is none. */
  headers: string[];
  /** From a row of units under the header. */
  units: string[];
  /** The file's name and the text above the table, which may say what the columns do not. */
  captions: string[];
  format?: TableFormat;
  /** It was made from a table with a row for each time and series. */
  isPivoted?: boolean;
  /** The first data rows. */
  sample: Row[];
  rows(): AsyncIterable<Row[]> | Iterable<Row[]>;
}

export const NOT_A_KNOWN_FILE =
  'this is not a capture, a table of values, sysstat output or an access log; for a log of another form, give --log-pattern';

export const SAMPLE_ROWS = 2000;
const MAX_ROWS_ABOVE = 40;
const MAX_COLUMNS = 2000;
const UNIT = /^([([].*[)\]]|-|%|#|units?|[mµμun]?s|sec(onds)?|min|percent|ratio|count|utc|(req|1)?\/\w+)$/i;
const SUMMARY = /^(grand |sub)?(totals?|sum|summe|gesamt|average|avg|mean|median|min|max)\b:?$/i;

const filled = (row: Row): string[] => row.cells.filter((cell) => cell !== '');
const isValue = (cell: string): boolean => possibleMarks(cell).length > 0 || parseWrittenTime(cell) !== null;
const sameCells = (a: Row, b: Row): boolean => a.cells.every((cell, index) => cell === b.cells[index]);

function isText(row: Row): boolean {
  // Series may be named by numbers, such as status codes.
  const isNamed = row.cells.some(isTimeHeader) && !row.cells.some((cell) => parseWrittenTime(cell));
  return isNamed || !row.cells.some((cell) => isValue(cell) && !UNIT.test(cell));
}

function isUnitRow(row: Row): boolean {
  return isText(row) && filled(row).filter((cell) => UNIT.test(cell)).length >= filled(row).length / 2;
}

/** The widest row of text that has values under it: titles and export details are narrower, or further up. */
function findHeader(rows: readonly Row[], width: number): Row | undefined {
  let best: Row | undefined;
  for (const row of rows.slice(0, MAX_ROWS_ABOVE)) {
    const names = filled(row);
    if (!isText(row) || names.length < Math.max(width / 2, Math.min(width, 2))) continue;
    best ??= row;
    if (sameCells(row, best) || names.some(isMissing) || isUnitRow(row)) continue;
    if (names.length >= filled(best).length) best = row;
  }
  return best;
}

function captionOf(input: Input): string {
  return input.name.replace(/(\.\w{2,5}){1,2}$/, '');
}

async function firstRows(batches: ReturnType<Sheet['rows']>): Promise<Row[]> {
  let first: Row[] = [];
  for await (const rows of batches) {
    if ((first = first.concat(rows)).length >= SAMPLE_ROWS) break;
  }
  return first.slice(0, SAMPLE_ROWS);
}

/** A table made from other text than rows and columns. */
export async function sheetOf(
  input: Input,
  headers: string[],
  rows: Sheet['rows'],
  format: TableFormat,
): Promise<Sheet> {
  const sample = await firstRows(rows());
  if (sample.length === 0) throw input.error(`these ${format.name} have no values`);
  return { input, separator: ',', headers, units: [], captions: [captionOf(input)], format, sample, rows };
}

/** The table without the rows for which there is a reason to leave them out. */
export async function keepingRows(
  sheet: Sheet,
  reasonToDrop: (row: Row) => string | undefined,
): Promise<Sheet> {
  let countedThrough = 0;
  async function* rows(): AsyncGenerator<Row[]> {
    let position = 0;
    for await (const batch of sheet.rows()) {
      yield batch.filter((row) => {
        const reason = reasonToDrop(row);
        // The rows are read more than once.
        if (++position > countedThrough && reason) sheet.input.notes.dropRows(reason);
        countedThrough = Math.max(countedThrough, position);
        return !reason;
      });
    }
  }
  const sample = await firstRows(rows());
  if (sample.length === 0) throw sheet.input.error('no row is left; check --where');
  return { ...sheet, sample, rows };
}

export async function openSheet(input: Input): Promise<Sheet> {
  await input.keep();
  const separator = findSeparator(input.head);
  const top = await firstRows(readRows(input, separator));
  const width = lowMedian(top.slice(top.length >> 1).map((row) => filled(row).length));
  const header = findHeader(top, width);
  const headerIndex = header ? top.indexOf(header) : -1;
  const below = top[headerIndex + 1];
  const unitRow = header && below && isUnitRow(below) ? below : undefined;
  const body = top.slice(headerIndex + (unitRow ? 2 : 1));
  const first = header ? body[0] : body.find((row) => !isText(row) && filled(row).length >= width);
  if (!first || body.every(isText)) {
    throw input.error(
      header && filled(header).length > 1 && top.length <= 2 && typeof separator === 'string'
        ? 'the table has a header but no rows of values'
        : NOT_A_KNOWN_FILE,
    );
  }
  const columns = (header ?? first).cells.length;
  if (columns > MAX_COLUMNS) throw input.error(`more than ${MAX_COLUMNS} columns`, first.line, 'too-large');

  const isData = (row: Row): boolean => {
    if (row.line < first.line || (header && sameCells(row, header))) return false;
    const lead = row.cells.find((cell) => cell !== '') ?? '';
    if (SUMMARY.test(lead) || /^#(\s|$)/.test(lead)) return false;
    if (row.cells.length <= columns || row.cells.slice(columns).every((cell) => cell === '')) return true;
    throw input.error(
      `${row.cells.length} cells in a table of ${columns} columns; a number with a comma in it needs quotes`,
      row.line,
    );
  };
  const above = top.filter((row) => row.line < (header ?? first).line);
  return {
    input,
    separator,
    headers: header?.cells.map((cell) => cell.replace(/^#\s+(?=\S)/, '')) ?? first.cells.map(() => ''),
    units: unitRow?.cells ?? [],
    captions: [captionOf(input), ...above.map((row) => row.cells.join(' '))],
    sample: top.filter(isData),
    async *rows() {
      for await (const rows of readRows(input, separator)) yield rows.filter(isData);
    },
  };
}

/** The cells of one column in the sample that hold something. */
export function sampleCells(sheet: Sheet, column: number): string[] {
  return sheet.sample.map((row) => row.cells[column] ?? '').filter((cell) => !isMissing(cell));
}

/** Every row, for the kinds of table that are small by nature. */
export async function allRows(sheet: Sheet, limit: number): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of sheet.rows()) {
    for (const row of rows) all.push(row);
    if (all.length > limit) {
      throw sheet.input.error(`a table of this kind may have ${limit} rows`, all[limit]?.line, 'too-large');
    }
  }
  return all;
}
