import { sum } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { MAX_INTERVALS, widen } from '../join/widen.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import type { Column } from './column.js';
import { responseScale } from './response-column.js';
import type { Roles } from './roles.js';
import { countScale, rateScale, type Scale } from './scales.js';
import { readSeriesRows, type SeriesRows } from './series-rows.js';
import { readShares, type Shares } from './shares.js';
import { sampleCells, type Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';
import { isRate, readTraffic } from './traffic.js';

/** Either every cell has a percent sign or none has: a bare 0.4 among percentages could be either. */
function shareScale(sheet: Sheet, column: Column): Scale {
  const expected = sampleCells(sheet, column.index).some((cell) => cell.endsWith('%')) ? '%' : '';
  return (unit) => (unit === expected ? 1 : null);
}

function* intervalsOf(
  rows: SeriesRows,
  traffic: Map<string, number[]>,
  resources: Shares[],
  meanResponses?: number[],
): Generator<Interval> {
  for (const [row, time] of rows.times.entries()) {
    const seconds = itemAt(rows.seconds, row);
    const counts = [...traffic].map(([name, values]) => [name, itemAt(values, row)] as const);
    const isCounted = counts.length > 0 && counts.every(([, count]) => !Number.isNaN(count));
    const usages = resources
      .filter(({ values }) => !Number.isNaN(values[row]))
      .map(({ id, kind, servers, values }): [string, ResourceUsage] => [
        id,
        { kind, servers, busySeconds: itemAt(values, row) * servers * seconds },
      ]);
    const completions = isCounted ? Object.fromEntries(counts) : null;
    const interval: Interval = { time, seconds, completions, resources: Object.fromEntries(usages) };
    // With no count in this file the mean is weighed by time, until a join finds the count.
    const count = totalCompletions(interval) ?? seconds;
    const mean = meanResponses?.[row] ?? NaN;
    if (!Number.isNaN(mean) && count > 0) interval.responses = { count, sumSeconds: mean * count };
    yield interval;
  }
}

export async function readTimeSeries(
  sheet: Sheet,
  time: TimeColumn | null,
  roles: Roles,
  options: ImportOptions,
): Promise<Recording> {
  const scales = new Map<Column, Scale>();
  for (const column of roles.traffic) scales.set(column, isRate(column) ? rateScale(column) : countScale);
  for (const column of roles.utilizations) scales.set(column, shareScale(sheet, column));
  const response = roles.response && responseScale(sheet, roles.response);
  if (roles.response && response) scales.set(roles.response, response);

  const rows = await readSeriesRows(sheet, time, scales, options);
  if ((!time || rows.times.length < 2) && !options.periodSeconds && !roles.traffic.every(isRate)) {
    throw sheet.input.error('say how long the count in each row took, as in --period 1m');
  }
  const resources = readShares(sheet, rows, roles.utilizations, options);
  const traffic = readTraffic(sheet, rows, roles.traffic, resources[0]?.values);
  const intervals = intervalsOf(
    rows,
    traffic,
    resources,
    roles.response && response ? rows.valuesOf(roles.response) : undefined,
  );
  return {
    kind: 'recording',
    path: sheet.input.path,
    timing: time?.timing ?? { clock: 'relative' },
    intervals: widen(intervals, rows.times.length > MAX_INTERVALS ? sum(rows.seconds) / MAX_INTERVALS : 0),
  };
}
