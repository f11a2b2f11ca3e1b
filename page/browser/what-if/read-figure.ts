import { InputError } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { parseNumber } from '../../../shared/units.js';

export interface FigureRule {
  min: number;
  max: number;
  /** Shown after the field. A bare number is in this unit. */
  unit: string;
  isWhole?: boolean;
  /** Reads a number typed with some other unit, such as `24/min`, into this one. */
  parse?: (text: string, place: string) => number;
}

/** The page writes 1,500 for fifteen hundred; any other comma is the decimal mark of a phone's keypad. */
function withDecimalPoint(text: string): string {
  const hasThousands = /^[1-9]\d{0,2}(,\d{3})+(?![\d,])/.test(text);
  return hasThousands ? text.replaceAll(',', '') : text.replace(',', '.');
}

function parseOrNull(text: string, parse: NonNullable<FigureRule['parse']>): number | null {
  try {
    return parse(text, 'field');
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** The number that was typed, or a sentence that says what the field takes. */
export function readFigure(typed: string, { min, max, unit, isWhole, parse }: FigureRule): number | string {
  const text = withDecimalPoint(typed.trim());
  const bare = unit && text.endsWith(unit) ? text.slice(0, -unit.length) : text;
  const value = parseOrNull(bare, parseNumber) ?? (parse ? parseOrNull(text, parse) : null);
  if (value !== null && value >= min && value <= max && (!isWhole || Number.isInteger(value))) return value;
  return `Give a ${isWhole ? 'whole ' : ''}number from ${formatNumber(min)} to ${formatNumber(max)}.`;
}
