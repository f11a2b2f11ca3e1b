import { clamp } from '../../shared/arithmetic.js';
import { zip } from '../../shared/lists.js';
import { printable, style } from './text.js';

const BAR_CELLS = 20;

/** Columns are right-aligned, but for those whose index is in `leftColumns`. */
export function renderTable(
  headers: readonly string[],
  rows: readonly (readonly string[])[],
  leftColumns: readonly number[] = [0],
): string {
  const lines = [headers, ...rows].map((cells) => cells.map(printable));
  const widths = headers.map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, cells[column]?.length ?? 0), 0),
  );
  const align = ([cell, width]: [string, number], column: number): string =>
    leftColumns.includes(column) ? cell.padEnd(width) : cell.padStart(width);
  const [header, ...body] = lines.map((cells) => zip(cells, widths).map(align).join('  ').trimEnd());
  return [style.dim(header), ...body].join('\n');
}

export function renderBar(ratio: number | null): string {
  if (ratio === null) return '';
  const filled = Math.round(clamp(ratio, 0, 1) * BAR_CELLS);
  return '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
}
