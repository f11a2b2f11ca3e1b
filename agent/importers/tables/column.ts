import { basename } from 'node:path';
import { quote } from '../../../shared/errors.js';
import type { Input } from '../input.js';
import type { DecimalMark, ImportOptions } from '../options.js';
import { wordsOf } from './headers.js';
import { isMissing, parseCell, possibleMarks } from './numbers.js';
import type { Row } from './rows.js';
import { sampleCells, type Sheet } from './sheet.js';

export interface Column {
  index: number;
  /** Its header, or its number when it has none. */
  name: string;
  /** How a flag would name it: a number alone would mean a column of every file. */
  reference: string;
  /** The words of its header, its unit row and its cells' unit. */
  words: string;
  /** From `--unit`. */
  declaredUnit?: string;
  isNumeric: boolean;
}

/** Whether a flag's `NAME`, `NUMBER` or `FILE:NAME` means this column or field. Notes the match. */
export function isNamedBy(reference: string, input: Input, names: readonly string[]): boolean {
  const file = [input.path, basename(input.path)].find((file) => reference.startsWith(`${file}:`));
  const wanted = file ? reference.slice(file.length + 1) : reference;
  const matches = names.some((name) => name === wanted || (wordsOf(name) || name) === wordsOf(wanted));
  if (matches) input.matchedNames.add(reference);
  return matches;
}

export function refersTo(reference: string, sheet: Sheet, column: Pick<Column, 'index' | 'name'>): boolean {
  const { name, index } = column;
  // An exact header wins over a column's number and over a header that is only spelled alike.
  if (sheet.headers.includes(reference) && name !== reference) return false;
  return isNamedBy(reference, sheet.input, [name, name.replace(/\s*[([].*[)\]]$/, ''), String(index + 1)]);
}

export function columnsOf(sheet: Sheet, options: ImportOptions): Column[] {
  return sheet.headers.map((header, index) => {
    const name = header || String(index + 1);
    sheet.input.knownNames.add(name);
    for (const { column } of options.columns ?? []) refersTo(column, sheet, { index, name });
    const cells = sampleCells(sheet, index).slice(0, 200);
    const numbers = cells.filter((cell) => possibleMarks(cell).length > 0);
    const cellUnit = numbers.map((cell) => /%$|[a-z]*\/\w+$|[rqt]p[sm]$/i.exec(cell)?.[0]).find(Boolean);
    return {
      index,
      name,
      reference: header || `${basename(sheet.input.path)}:${name}`,
      words: wordsOf(`${header} ${sheet.units[index] ?? ''} ${cellUnit ?? ''}`),
      declaredUnit: options.units?.findLast(({ column }) => refersTo(column, sheet, { index, name }))?.unit,
      isNumeric: numbers.length > cells.length / 2,
    };
  });
}

function decimalMark(sheet: Sheet, columns: readonly Column[]): DecimalMark {
  let doubt: { cell: string; line: number } | undefined;
  for (const { cells, line } of sheet.sample) {
    for (const { index } of columns) {
      const cell = cells[index] ?? '';
      const marks = possibleMarks(cell);
      if (marks.length === 1) return marks[0]!;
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

/** What 1 of a cell's unit is worth (the unit is empty for a bare number), or null if it does not fit. */
export type Scale = (unit: string) => number | null;

/** Reads a cell as a number that is not negative; NaN stands for a missing one. */
export type CellReader = (row: Row, column: Column, scale: Scale) => number;

/** @param columns Those that will be read: they share one decimal mark. */
export function cellReader(sheet: Sheet, columns: readonly Column[], options: ImportOptions): CellReader {
  const mark = options.decimal ?? decimalMark(sheet, columns);
  return (row, column, scale) => {
    const cell = row.cells[column.index] ?? '';
    const quantity = parseCell(cell, mark);
    if (!quantity && isMissing(cell)) return NaN;
    const factor = quantity && scale(quantity.unit);
    if (quantity && factor !== null && quantity.value >= 0 && quantity.value < 1e20)
      return quantity.value * factor;
    let fault =
      possibleMarks(cell).length > 0
        ? `is not a number with a decimal ${mark} (see --decimal)`
        : 'is not a number';
    if (quantity)
      fault =
        factor === null
          ? 'has a unit that does not fit'
          : quantity.value < 0
            ? 'is negative'
            : 'is too large';
    throw sheet.input.error(`${quote(cell)} in column ${quote(column.name)} ${fault}`, row.line);
  };
}
