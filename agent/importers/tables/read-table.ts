import type { Input } from '../input.js';
import type { ImportOptions } from '../options.js';
import type { Source } from '../source.js';
import { columnsOf, refersTo } from './column.js';
import { roleOf } from './headers.js';
import { readLoadTest } from './load-test.js';
import { isMeasurementTable } from './measurement-rows.js';
import { readMeasurementTable } from './measurement-table.js';
import { labelColumn, pivot, refuseSeveralHosts } from './pivot.js';
import { classColumn, holdsRequests, readRequestTable } from './request-table.js';
import { assignRoles, refuseUnknownColumns } from './roles.js';
import { openSheet, type Sheet } from './sheet.js';
import { openTimeColumn } from './time-column.js';
import { readTimeSeries } from './time-series.js';

async function readSheet(sheet: Sheet, options: ImportOptions, isPivoted = false): Promise<Source> {
  const all = columnsOf(sheet, options);
  const time = await openTimeColumn(sheet, all, options);
  const columns = all.filter((column) => !time?.columns.includes(column));
  const classes = isPivoted ? undefined : classColumn(sheet, columns, options);
  const label = isPivoted ? undefined : (classes ?? labelColumn(columns));
  const values = columns.filter((column) => column.isNumeric && column !== label);
  const isMeasure = (words: string): boolean =>
    /^value$/.test(words) || !['response', 'users', null].includes(roleOf(words));
  if (time && label && values.some(({ words }) => isMeasure(words))) {
    refuseSeveralHosts(sheet, columns);
    // Flags that name a column from before the pivot would mean nothing after it.
    const isNamed = options.columns?.some((one) =>
      values.some((column) => refersTo(one.column, sheet, column)),
    );
    if (!isNamed) return readSheet(await pivot(sheet, time.columns, label, values), options, true);
  }

  const roles = assignRoles(
    sheet,
    columns.filter((column) => column !== label),
    options,
  );
  const { users, traffic, utilizations, response } = roles;
  if (
    users &&
    traffic.length > 0 &&
    (!time || users.isDeclared || (utilizations.length === 0 && !/connection|session|load/.test(users.words)))
  ) {
    return readLoadTest(sheet, users, traffic, options);
  }
  if (traffic.length + utilizations.length === 0) {
    if (time && holdsRequests(sheet, time, columns))
      return readRequestTable(sheet, time, { response, class: classes }, options);
    if (!time || !response) refuseUnknownColumns(sheet, columns);
  }
  refuseSeveralHosts(sheet, columns);
  return readTimeSeries(sheet, time, roles, options);
}

/** Any file of rows and columns: a measurement table, a load test, a time series or single requests. */
export async function readTable(input: Input, options: ImportOptions): Promise<Source> {
  const sheet = await openSheet(input);
  return isMeasurementTable(sheet) ? readMeasurementTable(sheet, options) : readSheet(sheet, options);
}
