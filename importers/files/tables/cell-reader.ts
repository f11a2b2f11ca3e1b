import { quote } from '../../../shared/errors.js';
import type { DecimalMark, ImportOptions } from '../input/options.js';
import type { Column } from './column.js';
import { isMissing, parseCell, possibleMarks } from './numbers.js';
import type { Row } from './rows.js';
import type { Scale } from './scales.js';
import type { Sheet } from './sheet.js';

const MAX_VALUE = 1e20;

/** Among whole numbers in the hundreds, `1.024` is a thousand, even where another column has decimal points. */
function refuseMixedMarks(sheet: Sheet, { index, name }: Column, mark: DecimalMark): void {
  const grouped = mark === 'point' ? /^[1-9]\d{0,2}\.\d{3}$/ : /^[1-9]\d{0,2},\d{3}$/;
  const rows = sheet.sample.map(({ cells, line }) => ({ cell: cells[index] ?? '', line }));
  const doubt = rows.find(({ cell }) => grouped.test(cell));
  const others = rows.filter(({ cell }) => !grouped.test(cell) && !isMissing(cell));
  if (!doubt || !others.every(({ cell }) => /^\d{1,3}$/.test(cell))) return;
  if (!others.some(({ cell }) => cell.length === 3)) return;
  throw sheet.input.error(
    `${quote(doubt.cell)} in column ${quote(name)} looks like thousands, but the file has a decimal ${mark}; remove the marks of thousands, or add --decimal ${mark}`,
    doubt.line,
  );
}

function decimalMark(sheet: Sheet, columns: readonly Column[]): DecimalMark {
  let doubt: { cell: string; line: number } | undefined;
  for (const { cells, line } of sheet.sample) {
    for (const { index } of columns) {
      const cell = cells[index] ?? '';
      const marks = possibleMarks(cell);
      if (marks[0] && !marks[1]) return marks[0];
      const isUsual = sheet.separator === ',' || (sheet.separator !== ';' && !cell.includes(','));
      if (marks.length === 2 && /\d[.,]\d/.test(cell) && !isUsual) doubt ??= { cell, line };
    }
  }
  if (!doubt) return 'point';
  throw sheet.input.error(
    `the mark in ${quote(doubt.cell)} could be a decimal mark or one of thousands; add --decimal point or --decimal comma`,
    doubt.line,
  );
}

/** Reads a cell as a number that is not negative; NaN stands for a missing one. */
type CellReader = (row: Row, column: Column, scale: Scale) => number;

/** @param columns Those that will be read: they share one decimal mark. */
export function cellReader(sheet: Sheet, columns: readonly Column[], options: ImportOptions): CellReader {
  const mark = options.decimal ?? decimalMark(sheet, columns);
  if (!options.decimal) for (const column of columns) refuseMixedMarks(sheet, column, mark);
  const refuse = (row: Row, { index, name }: Column, fault: string): never => {
    throw sheet.input.error(`${quote(row.cells[index] ?? '')} in column ${quote(name)} ${fault}`, row.line);
  };
  return (row, column, scale) => {
    const cell = row.cells[column.index] ?? '';
    const quantity = parseCell(cell, mark);
    if (!quantity) {
      if (isMissing(cell)) return NaN;
      const hasOtherMark = possibleMarks(cell).length > 0;
      return refuse(
        row,
        column,
        `is not a number${hasOtherMark ? ` with a decimal ${mark} (see --decimal)` : ''}`,
      );
    }
    const factor = scale(quantity.unit);
    if (factor === null) return refuse(row, column, 'has a unit that does not fit');
    if (quantity.value < 0) return refuse(row, column, 'is negative');
    return quantity.value < MAX_VALUE ? quantity.value * factor : refuse(row, column, 'is too large');
  };
}
