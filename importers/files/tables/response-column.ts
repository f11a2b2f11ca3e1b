import { guessResponseUnit } from '../input/response-unit.js';
import type { Column } from './column.js';
import { parseCell } from './numbers.js';
import { durationScale, namedTimeUnit, type Scale } from './scales.js';
import { sampleCells, type Sheet } from './sheet.js';

/** Null when the unit cannot be told, and the column is to be left out. */
export function responseScale(sheet: Sheet, column: Column): Scale | null {
  const named = namedTimeUnit(column);
  if (named !== null) return durationScale(named);
  // JMeter's results, which it writes in milliseconds.
  if (column.name === 'elapsed' && sheet.headers.includes('timeStamp')) return durationScale(1e-3);
  const cells = sampleCells(sheet, column.index).map(
    (cell) => parseCell(cell, 'point') ?? parseCell(cell, 'comma'),
  );
  if (cells.some((cell) => cell?.unit)) return durationScale(1);
  const guessed = guessResponseUnit(
    sheet.input,
    column.reference,
    cells.flatMap((cell) => cell?.value ?? []),
  );
  return Number.isNaN(guessed) ? null : durationScale(guessed);
}
