import { formatWithFields } from '../../../platform/logs/field-formats.js';
import { quote } from '../../../shared/errors.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { FILTERED_OUT, rowFilter } from '../input/stated.js';
import { columnsOf, listNames, type Column } from './column.js';
import { readLoadTest } from './load-test.js';
import { isMeasurementTable } from './measurement-rows.js';
import { readMeasurementTable } from './measurement-table.js';
import { pivot } from './pivot.js';
import { describesRequest, holdsRequests, isUnsteady, readRequestTable } from './request-table.js';
import { assignRoles, type Roles } from './roles.js';
import { keepingRows, NOT_A_KNOWN_FILE, type Sheet } from './sheet.js';
import { tableFormatOf } from './table-formats.js';
import { openTimeColumn, type TimeColumn } from './time-column.js';
import { readTimeSeries } from './time-series.js';

const UNKNOWN = 'its name does not say what it holds';

/** A load generator's history has times too, but beside other files it is their source of requests. */
function isLoadTest(sheet: Sheet, time: TimeColumn | null, { users, traffic, resources }: Roles): boolean {
  if (!users || traffic.length === 0) return false;
  if (!time || users.isDeclared) return true;
  return sheet.input.isAlone && resources.length === 0 && !/connection|session|load/.test(users.words);
}

function warnUnused({ input }: Sheet, unused: readonly Column[], consequence: string): void {
  if (unused.length === 0) return;
  input.warn(
    'unused-columns',
    `${input.path}: ${listNames(unused)} could not be used, ${consequence}. Name what matters, as in --column throughput=NAME --column cpu=NAME, or drop it with --column ignore=NAME.`,
  );
}

function refuseUnknownColumns({ input }: Sheet, columns: readonly Column[]): never {
  const [first, second] = columns;
  if (!first) throw input.error(NOT_A_KNOWN_FILE);
  const name = quote(first.reference).slice(1, -1);
  const flags = second
    ? 'name them, as in --column throughput=NAME --column cpu=NAME'
    : `give it a role: --column ${quote(`throughput=${name}`)} for requests per second, ${quote(`completions=${name}`)} for a count in each row, or ${quote(`cpu=${name}`)}`;
  const why = columns.find(({ role, whyNot }) => role && whyNot);
  throw input.error(
    `cannot tell what the columns hold (${listNames(columns)}${why ? `; ${quote(why.name)} is ${why.whyNot}` : ''}); ${flags}, or leave this file out`,
  );
}

/** The series whose labels `--where` accepts. */
function keptSeries(sheet: Sheet, columns: Column[], options: ImportOptions): Column[] {
  return columns.filter(({ name, labels }) => {
    const isKept = rowFilter([...labels.keys()], sheet.input, options).keeps((key) => labels.get(key) ?? '');
    if (!isKept) sheet.input.notes.leaveOut(name, FILTERED_OUT);
    return isKept;
  });
}

async function readSheet(sheet: Sheet, options: ImportOptions): Promise<Source> {
  const { input } = sheet;
  const all = columnsOf(sheet, options);
  const hasLevels = all.some(
    ({ role, isNumeric }) => isNumeric && (role === 'throughput' || role === 'utilization'),
  );
  const format = sheet.isPivoted || hasLevels ? undefined : formatWithFields(sheet.headers);
  const time = await openTimeColumn(sheet, all, options, format);
  const columns = keptSeries(
    sheet,
    all.filter((column) => !time?.columns.includes(column)),
    options,
  );
  const numeric = columns.filter(({ isNumeric }) => isNumeric);
  const noteUnused = (reason?: string): void => {
    for (const { name, whyNot, role } of numeric)
      input.notes.leaveOut(name, reason ?? whyNot ?? (role ? 'it is not needed beside the others' : UNKNOWN));
  };
  const readRequests = async (times: TimeColumn, response?: Column): Promise<Source> => {
    const log = await readRequestTable(sheet, { format, time: times, columns, response }, options);
    noteUnused('a detail of each request');
    return log;
  };
  const responses = numeric.filter(({ role, whyNot }) => role === 'response' && !whyNot);
  if (time && !sheet.isPivoted) {
    if (format || holdsRequests(sheet, time, columns, options))
      return readRequests(time, responses.length === 1 ? responses[0] : undefined);
    const wide = await pivot(sheet, time.columns, columns, options);
    if (wide) return readSheet(wide, options);
  }

  const roles = assignRoles(sheet, columns, options);
  const { users, traffic, resources } = roles;
  if (users && isLoadTest(sheet, time, roles)) {
    noteUnused();
    return readLoadTest(sheet, users, traffic, options);
  }
  const used = [...traffic, ...resources.flatMap((resource) => resource.columns), ...roles.responses];
  const unused = numeric.filter(({ index }) => !used.some((column) => column.index === index));
  const unknown = unused.filter(({ role, whyNot }) => !role && !whyNot);
  if (traffic.length + resources.length === 0) {
    const [response] = roles.responses;
    const isOfRequests =
      !sheet.isPivoted && !unused.some(({ role, words }) => role === 'utilization' || words === 'value');
    if (
      time &&
      (columns.length === 0 ||
        (isOfRequests && isUnsteady(sheet.sample.flatMap((row) => time.peek(row) ?? []))))
    ) {
      if (!response && !columns.some(describesRequest))
        warnUnused(sheet, unknown, 'so each row was counted as one request');
      return readRequests(time, response);
    }
    if (!time || !response) refuseUnknownColumns(sheet, numeric);
  }
  const lacking = traffic.length === 0 ? 'requests' : resources.length === 0 ? 'utilizations' : null;
  const rivals = unused.filter(
    ({ role, whyNot }) => role === 'response' && !whyNot && roles.responses.length === 0,
  );
  if (lacking && input.isAlone)
    warnUnused(
      sheet,
      unused.filter(({ role, whyNot }) => role || !whyNot),
      `so there are no ${lacking}`,
    );
  else if (!sheet.isPivoted) warnUnused(sheet, [...unknown, ...rivals], 'and made no part of the answer');
  input.notes.format ||= sheet.isPivoted ? 'table with a row for each time and series' : 'time series';
  const recording = await readTimeSeries(sheet, time, roles, options);
  noteUnused();
  return recording;
}

/** The rows that the format and `--where` keep. */
async function filtered(sheet: Sheet, options: ImportOptions): Promise<Sheet> {
  const names = sheet.headers.map((header, index) => header || String(index + 1));
  const filter = rowFilter(names, sheet.input, options);
  const rules = (sheet.format?.skip ?? []).filter(
    ({ field }) => names.includes(field) && !filter.names.includes(field),
  );
  if (filter.names.length + rules.length === 0) return sheet;
  return keepingRows(sheet, ({ cells }) => {
    const cell = (name: string): string => cells[names.indexOf(name)] ?? '';
    return filter.keeps(cell)
      ? rules.find(({ field, pattern }) => pattern.test(cell(field)))?.reason
      : FILTERED_OUT;
  });
}

/** Any rows and columns: a measurement table, a load test, a time series or single requests. */
export async function readTable(given: Sheet, options: ImportOptions): Promise<Source> {
  const format = given.format ?? tableFormatOf(given);
  given.input.notes.format = format?.name ?? '';
  const sheet = await filtered({ ...given, format }, options);
  return isMeasurementTable(sheet) ? readMeasurementTable(sheet, options) : readSheet(sheet, options);
}
