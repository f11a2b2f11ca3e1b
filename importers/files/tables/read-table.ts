import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { columnsOf, refersTo, type Column } from './column.js';
import { roleOf } from './headers.js';
import { readLoadTest } from './load-test.js';
import { isMeasurementTable } from './measurement-rows.js';
import { readMeasurementTable } from './measurement-table.js';
import { labelColumn, pivot, refuseSeveralHosts } from './pivot.js';
import {
  classColumn,
  describesRequest,
  holdsRequests,
  isUnsteady,
  readRequestTable,
} from './request-table.js';
import { assignRoles, type Roles } from './roles.js';
import { openSheet, type Sheet } from './sheet.js';
import { openTimeColumn, type TimeColumn } from './time-column.js';
import { readTimeSeries } from './time-series.js';
import { refuseUnknownColumns, warnUnused } from './unknown-columns.js';

/** A load generator's history has times too, but beside other files it is their source of requests. */
function isLoadTest(sheet: Sheet, time: TimeColumn | null, { users, traffic, utilizations }: Roles): boolean {
  if (!users || traffic.length === 0) return false;
  if (!time || users.isDeclared) return true;
  return sheet.input.isAlone && utilizations.length === 0 && !/connection|session|load/.test(users.words);
}

/** Rows of single requests may count things of their own, such as queries, which are not completions. */
function withoutRequestDetails(
  sheet: Sheet,
  time: TimeColumn | null,
  columns: Column[],
  options: ImportOptions,
): Column[] {
  const isDeclared = options.columns?.some(({ role }) => /^(throughput|completions)/.test(role));
  if (!time || isDeclared || !columns.some(({ words }) => roleOf(words) === 'response')) return columns;
  const times = [...new Set(sheet.sample.flatMap((row) => time.peek(row) ?? []))];
  return isUnsteady(times)
    ? columns.filter(
        ({ words }) => roleOf(words) !== 'completions' || /^(count|completions|requests)$/.test(words),
      )
    : columns;
}

/** Whether the values under a label column are to be spread into a column for each label. */
function needsPivot(sheet: Sheet, values: readonly Column[], options: ImportOptions): boolean {
  const isMeasure = ({ words }: Column): boolean =>
    words === 'value' || !['response', 'users', null].includes(roleOf(words));
  // A flag that names one of these columns would mean nothing afterwards.
  const isNamed = options.columns?.some((one) =>
    values.some((column) => refersTo(one.column, sheet, column)),
  );
  return values.some(isMeasure) && !isNamed;
}

async function readSheet(sheet: Sheet, options: ImportOptions, isPivoted = false): Promise<Source> {
  const all = columnsOf(sheet, options);
  const time = await openTimeColumn(sheet, all, options);
  const columns = withoutRequestDetails(
    sheet,
    time,
    all.filter((column) => !time?.columns.includes(column)),
    options,
  );
  const classes = isPivoted ? undefined : classColumn(sheet, columns, options);
  const label = isPivoted ? undefined : (classes ?? labelColumn(columns));
  const unlabelled = columns.filter((column) => column !== label);
  const values = unlabelled.filter(({ isNumeric }) => isNumeric);
  if (time && label && needsPivot(sheet, values, options)) {
    refuseSeveralHosts(sheet, columns);
    return readSheet(await pivot(sheet, time.columns, label, values), options, true);
  }

  const roles = assignRoles(sheet, unlabelled, options);
  const { users, traffic, utilizations, response } = roles;
  if (users && isLoadTest(sheet, time, roles)) return readLoadTest(sheet, users, traffic, options);
  const used = [...traffic, ...utilizations, response];
  const unused = values.filter(({ index }) => !used.some((column) => column?.index === index));
  if (traffic.length + utilizations.length === 0) {
    if (time && holdsRequests(sheet, time, columns)) {
      if (!response && !columns.some(describesRequest))
        warnUnused(sheet, unused, 'each row was counted as one request');
      return readRequestTable(sheet, time, { response, class: classes }, options);
    }
    if (!time || !response) refuseUnknownColumns(sheet, columns);
  }
  if (sheet.input.isAlone && (traffic.length === 0 || utilizations.length === 0)) {
    warnUnused(sheet, unused, `there are no ${traffic.length === 0 ? 'requests' : 'utilizations'}`);
  }
  refuseSeveralHosts(sheet, columns);
  return readTimeSeries(sheet, time, roles, options);
}

/** Any file of rows and columns: a measurement table, a load test, a time series or single requests. */
export async function readTable(input: Input, options: ImportOptions): Promise<Source> {
  const sheet = await openSheet(input);
  return isMeasurementTable(sheet) ? readMeasurementTable(sheet, options) : readSheet(sheet, options);
}
