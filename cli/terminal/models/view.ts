import type { Measured, RunSummary } from '../../../analyzer/models/simulation/index.js';
import { formatNumber, UNKNOWN } from '../../../shared/format.js';
import { getOrAdd } from '../../../shared/lists.js';
import type { Warning } from '../../../shared/warning.js';
import { renderTable } from '../table.js';
import { renderWarnings } from '../text.js';

export type Block = string | null | false;
export type Figure = number | Measured | null | undefined;
export type Cell = [header: string, text: string];

/** How one kind of answer is shown. */
export interface View<Result> {
  blocks(result: Result): Block[];
  /** Its row in a sweep. */
  columns?(result: Result): Cell[];
  warnings?(result: Result): readonly Warning[];
}

/** A simulated figure comes with half the width of its interval. */
export function show(figure: Figure, format: (value: number) => string = formatNumber): string {
  if (figure == null) return UNKNOWN;
  if (typeof figure === 'number') return format(figure);
  const margin = Math.max(figure.high - figure.estimate, figure.estimate - figure.low);
  const shown = margin < 1e-9 * figure.estimate ? 0 : Number(margin.toPrecision(2));
  return `${format(figure.estimate)} ± ${format(shown)}`;
}

/** With more digits than `formatPercent`: in a model, 99.6% is far from 100%. */
export function formatShare(ratio: number): string {
  return `${formatNumber(ratio * 100, ratio > 0.999 && ratio < 1 ? 5 : 3)}%`;
}

/** Rows of cells under the first row's headers. */
export function renderCells(rows: readonly Cell[][], leftColumns?: readonly number[]): string {
  return renderTable(
    rows[0]?.map(([header]) => header) ?? [],
    rows.map((cells) => cells.map(([, text]) => text)),
    leftColumns,
  );
}

/** A label and a figure on each line, leaving out those that are unknown. */
export function renderFigures(cells: readonly Cell[]): string {
  const known = cells.filter(([, text]) => text !== UNKNOWN);
  const width = Math.max(...known.map(([label]) => label.length));
  return known.map(([label, text]) => `${label.padEnd(width)}  ${text}`).join('\n');
}

/** How an answer was reached, for its heading. */
export function describeMethod(result: RunSummary | { method: string; exact: boolean }): string {
  if (!('seed' in result)) return `${result.exact ? 'exact' : 'approximate'} (${result.method})`;
  if (result.measuredJobs === 0) return 'not simulated';
  const { measuredJobs, warmupJobs, seed, confidence } = result;
  return (
    `${formatNumber(measuredJobs)} jobs simulated after ${formatNumber(warmupJobs)} of warm-up, ` +
    `seed ${seed}, ${formatShare(confidence)} intervals`
  );
}

export function renderSweep<Result>(
  name: string,
  points: readonly { value: number; result: Result }[],
  view: View<Result>,
): Block[] {
  const rows = points.map(({ value, result }): Cell[] => [
    [name, formatNumber(value, 6)],
    ...(view.columns?.(result) ?? []),
  ]);
  // One warning of each kind, with the values that it holds for.
  const byCode = new Map<string, { first: Warning; values: string[] }>();
  for (const { value, result } of points) {
    for (const each of view.warnings?.(result) ?? []) {
      const { values } = getOrAdd(byCode, each.code, () => ({ first: each, values: [] }));
      if (values.at(-1) !== String(value)) values.push(String(value));
    }
  }
  const warnings = [...byCode.values()].map(({ first, values }) => {
    const others = values.length > 1 ? ` (and ${values.length - 1} more, to ${values.at(-1)})` : '';
    return { ...first, message: `At ${name}=${values[0]}${others}: ${first.message}` };
  });
  return [renderCells(rows, []), renderWarnings(warnings)];
}
