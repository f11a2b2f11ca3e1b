import { basename } from 'node:path';
import { quote } from '../../../shared/errors.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import { wordsOf } from './headers.js';
import { possibleMarks } from './numbers.js';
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
    // Only to note the match: a column that is named but not needed is no fault.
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

/** The first few names, for a message. */
export function listNames(columns: readonly Column[]): string {
  return columns
    .slice(0, 12)
    .map(({ name }) => quote(name))
    .join(', ');
}
