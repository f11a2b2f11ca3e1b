import { quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import type { ImportOptions } from '../input/options.js';
import { cellReader } from './cell-reader.js';
import type { Column } from './column.js';
import type { Scale } from './scales.js';
import type { Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';
import { resample, timelineOf, type Timeline } from './timeline.js';

/** One column's values, NaN where missing, at the times that it is sampled. */
export interface Track extends Timeline {
  values: number[];
}

/** A time series by column, oldest row first. Its own timeline is that of the most coarsely sampled column. */
export interface SeriesRows extends Timeline {
  trackOf(column: Column): Track;
  /** A track's levels (rates, shares or means; not counts) over this timeline's spans. */
  align(track: Timeline, levels: number[]): number[];
}

/** Columns that are sampled together, such as the classes of request, with the scale of each. */
export interface ColumnGroup {
  scales: Map<Column, Scale>;
  /** A row that lacks these values is still of use. */
  isOptional?: boolean;
}

const MAX_CELLS = 20_000_000;
/** Stands in when a file gives only rates and shares, which do not depend on it. */
const NOMINAL_STEP_SECONDS = 60;
/** A group with values in fewer of the rows than this has times of its own, and not gaps. */
const MIN_DENSITY = 0.6;

/** The rows' indexes in time order, each time once. */
function orderRows(sheet: Sheet, times: number[], lines: number[], columns: number[][]): number[] {
  const indexes = times.map((_, row) => row);
  if (times.every((time, row) => row === 0 || time > itemAt(times, row - 1))) return indexes;
  const sorted = indexes.sort((a, b) => itemAt(times, a) - itemAt(times, b));
  const clashes: number[] = [];
  const order = sorted.filter((row, place) => {
    const before = sorted[place - 1];
    if (before === undefined || times[before] !== times[row]) return true;
    if (columns.some((values) => !Object.is(values[row], values[before]))) clashes.push(itemAt(lines, row));
    return false;
  });
  if (clashes.length > times.length / 5) {
    throw sheet.input.error(
      'this time is on an earlier line with other values, as are many more; keep one row for each time, with seconds in it, or choose rows with --where',
      clashes[0],
    );
  }
  for (const line of clashes)
    sheet.input.skip(line, 'its time is on an earlier line; if summer time ended, add --time-zone');
  return order;
}

/** The rows at which each column is sampled: those of its whole group, unless its fellows lie at other times. */
function sampledRows(order: number[], columns: number[][]): number[][] {
  if (!columns.some((values) => values.includes(NaN))) return columns.map(() => order);
  const presentIn = (row: number): number =>
    columns.reduce((count, values) => count + Number(!Number.isNaN(values[row])), 0);
  const rows = order.filter((row) => presentIn(row) > 0);
  const isShared =
    columns.length === 1 || rows.filter((row) => presentIn(row) > 1).length >= 0.3 * rows.length;
  return columns.map((values) => (isShared ? rows : rows.filter((row) => !Number.isNaN(values[row]))));
}

export async function readSeriesRows(
  sheet: Sheet,
  time: TimeColumn | null,
  groups: ColumnGroup[],
  options: ImportOptions,
): Promise<SeriesRows> {
  const { input } = sheet;
  const series = groups.flatMap((group) =>
    [...group.scales].map(([column, scale]) => ({ group, column, scale, values: [] as number[] })),
  );
  const columns = series.map(({ column }) => column);
  const readCell = cellReader(sheet, columns, options);
  const times: number[] = [];
  const lines: number[] = [];
  const period = options.periodSeconds ?? NOMINAL_STEP_SECONDS;
  for await (const rows of sheet.rows()) {
    for (const row of rows) {
      const at = time ? time.read(row) : (times.length + 1) * period;
      if (at === null) continue;
      times.push(at);
      lines.push(row.line);
      for (const { column, scale, values } of series) values.push(readCell(row, column, scale));
    }
    if (times.length * (columns.length + 2) > MAX_CELLS) {
      const message = `a time series may have ${formatNumber(MAX_CELLS)} values; export it at a longer step`;
      throw input.error(message, lines.at(-1), 'too-large');
    }
  }
  if (times.length === 0) throw input.error('no row has a time');

  const order = orderRows(
    sheet,
    times,
    lines,
    series.map(({ values }) => values),
  );
  const isAsWritten = order.length === times.length && order.every((row, place) => row === place);
  const pick = (values: number[], rows: number[]): number[] =>
    isAsWritten && rows === order ? values : rows.map((row) => itemAt(values, row));
  const timelineAt = (rows: number[]): Timeline =>
    timelineOf(pick(times, rows), pick(lines, rows), period, time?.marksStart);
  const rowsByColumn = groups.flatMap((group) =>
    sampledRows(
      order,
      series.filter((one) => one.group === group).map(({ values }) => values),
    ),
  );
  const isDense = rowsByColumn.every((rows) => rows.length < 2 || rows.length >= MIN_DENSITY * order.length);
  const shared = timelineAt(order);
  const tracks = series.map(({ values }, index): Track => {
    const own = itemAt(rowsByColumn, index);
    return isDense || own.length < 2
      ? { ...shared, values: pick(values, order) }
      : { ...timelineAt(own), values: pick(values, own) };
  });
  if (isDense && !sheet.isPivoted && series.some(({ values }) => values.includes(NaN))) {
    for (const row of order) {
      const missing = series.find(({ values }) => Number.isNaN(values[row]));
      if (missing) input.skip(itemAt(lines, row), `it has no value for ${quote(missing.column.name)}`);
    }
  }
  const needed = tracks.filter((_, index) => !series[index]?.group.isOptional);
  const grid = needed.reduce<Timeline>(
    (coarsest, track) => (track.stepSeconds > coarsest.stepSeconds ? track : coarsest),
    needed[0] ?? shared,
  );
  return {
    ...grid,
    trackOf: (column) => itemAt(tracks, columns.indexOf(column)),
    align: (track, levels) => (track.times === grid.times ? levels : resample(track, levels, grid)),
  };
}
