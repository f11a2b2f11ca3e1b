import { splitQuantity } from '../../../shared/units.js';
import { plainCharacters } from '../../../platform/files/characters.js';
import type { DecimalMark } from '../input/options.js';

const WRITTEN = /^([+-]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(e[+-]?\d+)? ?([\p{L}%/][\p{L}%/. ]{0,20})?$/iu;
const SHAPES: Record<DecimalMark, RegExp> = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?$/,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?$/,
};
const MISSING = /^(|[-–—?]+|n\.?\/?a\.?|nan|null|nil|none|undefined|no data|[+-]?(inf(inity)?|∞)|#.*)$/i;

/** An empty cell, or a program's way to say that it has no value. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

function split(cell: string): { digits: string; suffix: string } | null {
  const [, digits, exponent = '', unit = ''] =
    (cell.length <= 60 && WRITTEN.exec(plainCharacters(cell))) || [];
  return digits ? { digits: digits.replace(/[ '’]/g, ''), suffix: `${exponent} ${unit}` } : null;
}

/** The decimal marks with which this cell is a number: both for `7` and `1,234`, none for text. */
export function possibleMarks(cell: string): DecimalMark[] {
  const digits = split(cell)?.digits;
  return digits ? (['point', 'comma'] as const).filter((mark) => SHAPES[mark].test(digits)) : [];
}

/** A number as a spreadsheet shows it (`1.234,5`, `42 %`, `11ms`), or null. */
export function parseCell(cell: string, mark: DecimalMark): { value: number; unit: string } | null {
  if (mark === 'point' && /^\d{1,20}(\.\d+)?$/.test(cell)) return { value: Number(cell), unit: '' };
  const parts = split(cell);
  if (!parts || !SHAPES[mark].test(parts.digits)) return null;
  const digits =
    mark === 'point' ? parts.digits.replaceAll(',', '') : parts.digits.replaceAll('.', '').replace(',', '.');
  return splitQuantity(digits + parts.suffix);
}
