import { quote } from '../../../shared/errors.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import type { Column } from './column.js';
import type { Row } from './rows.js';
import { allRows, type Sheet } from './sheet.js';

const MAX_ROWS = 500_000;
const MAX_SERIES = 100;
const LABEL =
  /^(series|metric|name|(metric|series|field) name|field|resource|device|variable|type|endpoint|route|handler|method|status|code)$/;
const HOST = /^(host|host ?name|instance|node|server|pod)$/;

/** A column that may say which series each row belongs to. */
export function labelColumn(columns: readonly Column[]): Column | undefined {
  return columns.find(({ words }) => LABEL.test(words));
}

export function refuseSeveralHosts(sheet: Sheet, columns: readonly Column[]): void {
  const host = columns.find(({ words, isNumeric }) => HOST.test(words) && !isNumeric);
  const first = host && sheet.sample[0]?.cells[host.index];
  const other = first && sheet.sample.find(({ cells }) => cells[host.index] && cells[host.index] !== first);
  if (!other) return;
  throw sheet.input.error(
    `${quote(itemAt(other.cells, host.index))} is a second host after ${quote(first)}; export one host at a time`,
    other.line,
  );
}

/** A table with a row for each time and series, as one with a column for each series. */
export async function pivot(sheet: Sheet, times: Column[], label: Column, values: Column[]): Promise<Sheet> {
  const labels = new Map<string, number>();
  const byTime = new Map<string, Row>();
  const repeats: Row[] = [];
  for (const { line, cells } of await allRows(sheet, MAX_ROWS)) {
    const name = cells[label.index] ?? '';
    const start = getOrAdd(labels, name, () => times.length + labels.size * values.length);
    if (labels.size > MAX_SERIES) {
      throw sheet.input.error(
        `column ${quote(label.name)} names more than ${MAX_SERIES} series`,
        line,
        'too-large',
      );
    }
    const timeCells = times.map(({ index }) => cells[index] ?? '');
    const key = timeCells.join(' ');
    let row = getOrAdd(byTime, key, () => ({ line, cells: [...timeCells] }));
    // A second value for one time and series gets a row of its own, and is judged as any repeated time is.
    if (row.cells[start] !== undefined) repeats.push((row = { line, cells: timeCells }));
    values.forEach(({ index }, place) => (row.cells[start + place] = cells[index] ?? ''));
  }
  const nameOf = (series: string, { name }: Column): string =>
    /^value$/i.test(name) ? series : `${series} ${name}`;
  const headers = [
    ...times.map(({ name }) => name),
    ...[...labels.keys()].flatMap((series) => values.map((column) => nameOf(series, column))),
  ];
  const rows = [...byTime.values(), ...repeats];
  return { ...sheet, headers, units: [], sample: rows.slice(0, 2000), rows: () => [rows] };
}
