import { sum, sumOf } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { correlation } from '../../../shared/statistics.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { MAX_INTERVALS, widen } from '../join/resample.js';
import type { Column } from './column.js';
import { readResponses, responseColumn } from './responses.js';
import type { Roles } from './roles.js';
import type { Scale } from './scales.js';
import { readSeriesRows, type SeriesRows } from './series-rows.js';
import { readShares, shareScale, type Shares } from './shares.js';
import type { Sheet } from './sheet.js';
import type { TimeColumn } from './time-column.js';
import { trailingMeans, type Timeline } from './timeline.js';
import { isRate, ratesByClass, readTraffic, trafficScale } from './traffic.js';

const MAX_ROWS_IN_WINDOW = 100;

/** A count that was divided by its span comes out whole again. */
function countOf(rate: number, seconds: number): number {
  const count = rate * seconds;
  return Math.abs(count - Math.round(count)) < 1e-12 * count ? Math.round(count) : count;
}

function* intervalsOf(
  rows: Timeline,
  traffic: Map<string, number[]>,
  resources: Shares[],
  meanResponses: number[],
): Generator<Interval> {
  const classes = [...traffic];
  for (const [row, time] of rows.times.entries()) {
    const seconds = itemAt(rows.seconds, row);
    const counts = classes.map(([name, rates]) => [name, countOf(itemAt(rates, row), seconds)] as const);
    const isCounted = counts.length > 0 && counts.every(([, count]) => !Number.isNaN(count));
    const usages = resources
      .filter(({ values }) => !Number.isNaN(values[row]))
      .map(({ id, kind, servers: each, values }): [string, ResourceUsage] => {
        const servers = typeof each === 'number' ? each : itemAt(each, row);
        return [id, { kind, servers, busySeconds: itemAt(values, row) * servers * seconds }];
      });
    const completions = isCounted ? Object.fromEntries(counts) : null;
    const interval: Interval = { time, seconds, completions, resources: Object.fromEntries(usages) };
    // With no count in this file the mean is weighed by time, until a join finds the count.
    const count = totalCompletions(interval) ?? seconds;
    const mean = meanResponses[row] ?? NaN;
    if (Number.isFinite(mean) && count > 0) interval.responses = { count, sumSeconds: mean * count };
    yield interval;
  }
}

/**
 * A query's window may span several rows. Figures that look back less far are averaged to match, if they then
 * follow the others better: a header that names no window may have had the same one.
 */
function matchWindows(
  rows: SeriesRows,
  trafficSeconds: number | undefined,
  rates: number[][],
  resources: Shares[],
): number[][] {
  const rowsIn = (seconds = 0): number => Math.round(seconds / rows.stepSeconds);
  const [first] = resources;
  const [trafficRows, usageRows] = [rowsIn(trafficSeconds), rowsIn(first?.windowSeconds)];
  const count = Math.max(trafficRows, usageRows) - Math.max(1, Math.min(trafficRows, usageRows)) + 1;
  if (!first || rates.length === 0 || count < 2 || count > MAX_ROWS_IN_WINDOW) return rates;
  const totals = rows.times.map((_, row) => sumOf(rates, (own) => itemAt(own, row)));
  const smooth = (values: number[]): number[] => trailingMeans(values, count);
  const asRead = correlation(totals, first.values);
  if (usageRows > trafficRows)
    return correlation(smooth(totals), first.values) > asRead ? rates.map(smooth) : rates;
  if (correlation(totals, smooth(first.values)) > asRead)
    for (const resource of resources) resource.values = smooth(resource.values);
  return rates;
}

export async function readTimeSeries(
  sheet: Sheet,
  time: TimeColumn | null,
  roles: Roles,
  options: ImportOptions,
): Promise<Recording> {
  const { input } = sheet;
  const { traffic } = roles;
  const scalesOf = <Own extends Column>(
    columns: Own[],
    scale: (sheet: Sheet, column: Own) => Scale,
  ): Map<Column, Scale> => new Map(columns.map((column) => [column, scale(sheet, column)]));
  const found = roles.responses.flatMap((column) => responseColumn(sheet, column) ?? []);
  const responses = found.length === roles.responses.length ? found : [];
  const groups = [
    { scales: scalesOf(traffic, trafficScale) },
    ...roles.resources.map(({ columns }) => ({ scales: scalesOf(columns, shareScale) })),
    { scales: new Map(responses.map(({ column, scale }) => [column, scale])), isOptional: true },
  ];
  const rows = await readSeriesRows(sheet, time, groups, options);
  if (
    (!time || rows.times.length < 2) &&
    !options.periodSeconds &&
    !traffic.every((column) => isRate(sheet, column))
  ) {
    throw input.error('say how long the count in each row took, as in --period 1m');
  }
  const resources = readShares(sheet, rows, roles, options);
  const rates = readTraffic(sheet, rows, traffic, resources[0]?.values);
  const means = readResponses(sheet, rows, responses, rates);
  const trafficSeconds = traffic[0]?.query?.windowSeconds;
  const weight = traffic.length > 0 ? input.statedWeight(options) : 1;
  const matched = matchWindows(rows, trafficSeconds, rates, resources).map((own) =>
    weight === 1 ? own : own.map((rate) => rate * weight),
  );
  // Beside another file's figures, a value that looks back over several rows belongs in the middle of them.
  const lookBack =
    input.isAlone || (traffic.length > 0 && resources.length > 0)
      ? 0
      : (trafficSeconds ?? resources[0]?.windowSeconds ?? 0);
  const lagSeconds = lookBack > 2 * rows.stepSeconds ? (lookBack - rows.stepSeconds) / 2 : 0;
  const timeline = lagSeconds > 0 ? { ...rows, times: rows.times.map((end) => end - lagSeconds) } : rows;
  const intervals = intervalsOf(timeline, ratesByClass(traffic, matched), resources, means);
  return {
    kind: 'recording',
    path: input.path,
    notes: input.notes,
    timing: time?.timing ?? { clock: 'relative' },
    intervals: widen(intervals, rows.times.length > MAX_INTERVALS ? sum(rows.seconds) / MAX_INTERVALS : 0),
  };
}
