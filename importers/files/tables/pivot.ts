import { formatNumber } from '../../../shared/format.js';
import { getOrAdd } from '../../../shared/lists.js';
import type { ImportOptions } from '../input/options.js';
import { columnsStatedAs, readHeader, refersTo, type Column } from './column.js';
import type { Row } from './rows.js';
import { seriesName } from './series-name.js';
import { allRows, SAMPLE_ROWS, type Sheet } from './sheet.js';

const MAX_ROWS = 500_000;
const MAX_SERIES = 1000;
/** Beyond this many, series whose names have no meaning get no column. */
const MAX_UNKNOWN_SERIES = 100;
/** Columns whose cells say what is measured. */
const NAME =
  /^(series|metric|name|(metric|series|field|item|counter) name|field|measurement|counter|item|key|query|variable|resource|type|label|stat(istic)?|aggregation|units?)$/;
/** Columns whose cells say of what, even when they are numbers. The likeliest to matter come first. */
const LABELS = [
  /^(host( ?(name|host))?|instance( id)?|node|server|pod|computer)$/,
  /^(container|process|command|service|device|disk|mode|state|cpu|core|cpu (id|number)|pid)$/,
  /^((http|request|response) )?(endpoint|route|path|url|uri|handler|class|method|status( code)?|code|le|quantile|facet|transaction)$/,
];
const VALUE = /^(metric )?(value|val|avg|average|mean)$/;

const rankOf = ({ words }: Column): number =>
  [NAME, ...LABELS, /^/].findIndex((pattern) => pattern.test(words));
const keyOf = (row: Row, columns: readonly Column[]): string =>
  columns.map(({ index }) => row.cells[index]).join('\n');

function repeatsIn(rows: readonly Row[], columns: readonly Column[]): number {
  return rows.length - new Set(rows.map((row) => keyOf(row, columns))).size;
}

/** Whether the columns that label rows ever change. An export may list one series whole before the next. */
async function changes(sheet: Sheet, labels: readonly Column[]): Promise<boolean> {
  const first = sheet.sample[0] && keyOf(sheet.sample[0], labels);
  for await (const rows of sheet.rows()) if (rows.some((row) => keyOf(row, labels) !== first)) return true;
  return false;
}

interface LongTable {
  /** Their cells name the measure. */
  names: Column[];
  labels: Column[];
  values: Column[];
}

function longTableOf(sheet: Sheet, columns: Column[], options: ImportOptions): LongTable {
  const stated = (role: string): Column[] => columnsStatedAs(role, sheet, columns, options);
  const [statedValues, statedNames, statedClasses] = [stated('value'), stated('series'), stated('class')];
  const isNamedByFlag = (column: Column): boolean =>
    Boolean(
      options.columns?.some(
        ({ role, column: name }) =>
          !/^(value|series|class|ignore)$/.test(role) && refersTo(name, sheet, column),
      ),
    );
  // A column "cpu" numbers the CPUs only where its first value is that of the first, and another has their use.
  const isIndex = ({ index, words }: Column): boolean =>
    !/^(cpu|core)$/.test(words) || /^(0|-1|all)$/.test(sheet.sample[0]?.cells[index] ?? '');
  const isValue = (column: Column): boolean =>
    statedValues.includes(column) || (VALUE.test(column.words) && !isNamedByFlag(column));
  const usable = columns.filter(({ role, whyNot }) => role || !whyNot || statedValues.length > 0);
  const isLabel = (column: Column): boolean =>
    statedNames.includes(column) ||
    statedClasses.includes(column) ||
    (!isValue(column) &&
      !isNamedByFlag(column) &&
      (!column.isNumeric || (LABELS.some((pattern) => pattern.test(column.words)) && isIndex(column))));
  const described = usable.filter(isLabel).sort((a, b) => rankOf(a) - rankOf(b));
  const value = columns.find(isValue);
  const known = described.filter(({ words }) => NAME.test(words));
  const names = !value ? [] : statedNames.length > 0 ? statedNames : known;
  return {
    names: names.toSorted((a, b) => a.index - b.index),
    labels: described.filter((column) => !names.includes(column)),
    values:
      value && names.length > 0
        ? [value]
        : columns.filter((column) => !described.includes(column) && (column.isNumeric || column === value)),
  };
}

/** A table with a row for each time and series, as one with a column for each series; null if it is not such. */
export async function pivot(
  sheet: Sheet,
  times: Column[],
  columns: Column[],
  options: ImportOptions,
): Promise<Sheet | null> {
  const { input } = sheet;
  const { names, labels: candidates, values } = longTableOf(sheet, columns, options);
  const knownLabels = candidates.filter((column) => rankOf(column) <= LABELS.length);
  const mayBeLong =
    names.length > 0 ||
    (candidates.length > 0 && repeatsIn(sheet.sample, times) > 0) ||
    (knownLabels.length > 0 && (await changes(sheet, knownLabels)));
  if (!mayBeLong || values.length === 0) return null;
  const rows = await allRows(sheet, MAX_ROWS);
  const labels: Column[] = [];
  let repeats = repeatsIn(rows, [...times, ...names]);
  for (const candidate of candidates) {
    // Hosts that report at different moments share no time, and are still series of their own.
    const isHost =
      names.length > 0 &&
      labels.length === 0 &&
      rankOf(candidate) === 1 &&
      repeatsIn(rows, [candidate]) < rows.length - 1;
    const fewer = repeats > 0 ? repeatsIn(rows, [...times, ...names, ...labels, candidate]) : 0;
    if (fewer < repeats || isHost) labels.push(candidate);
    repeats = fewer;
  }
  if (names.length + labels.length === 0) return null;

  const headers = times.map(({ name }) => name);
  /** For each series, where its values go; none for one that is left out. */
  const places = new Map<string, number[]>();
  const placesFor = ({ cells, line }: Row): number[] => {
    const cell = ({ index }: Column): string => cells[index] ?? '';
    const measure = names.map(cell).join(' ').trim();
    const pairs = labels.map((column) => [column.words.replace(/^host.*/, 'host'), cell(column)] as const);
    const own = values.map(({ name }) => seriesName(measure || name, pairs));
    const isNamed = options.columns?.some(({ column }) =>
      own.some((name) => refersTo(column, sheet, { name, index: NaN })),
    );
    if (
      places.size >= MAX_UNKNOWN_SERIES &&
      measure &&
      !isNamed &&
      own.every((name) => !readHeader(name).role)
    ) {
      for (const name of own) input.notes.leaveOut(name, 'its name does not say what it holds');
      return [];
    }
    if (headers.length > MAX_SERIES * values.length) {
      const advice = 'keep fewer with --where, or leave a column out with --column ignore=NAME';
      throw input.error(
        `the table has more than ${formatNumber(MAX_SERIES)} series; ${advice}`,
        line,
        'too-large',
      );
    }
    return own.map((name) => headers.push(name) - 1);
  };
  const byTime = new Map<string, Row>();
  const repeated: Row[] = [];
  const firstRows = new Set<Row>();
  for (const source of rows) {
    const seriesCount = places.size;
    const own = getOrAdd(places, keyOf(source, [...names, ...labels]), () => placesFor(source));
    const [start] = own;
    if (start === undefined) continue;
    const newRow = (): Row => ({
      line: source.line,
      cells: times.map(({ index }) => source.cells[index] ?? ''),
    });
    let row = getOrAdd(byTime, keyOf(source, times), newRow);
    // A second value for one time and series gets a row of its own, and is judged as any repeated time is.
    if (row.cells[start] !== undefined) repeated.push((row = newRow()));
    for (const [place, { index }] of values.entries()) row.cells[start + place] = source.cells[index] ?? '';
    if (places.size > seriesCount) firstRows.add(row);
  }
  for (const { name } of names) input.notes.use(name, 'series');
  for (const { name } of labels) input.notes.use(name, 'a label of each series');
  for (const { name, whyNot, isNumeric } of columns.filter((column) => !values.includes(column))) {
    if (isNumeric) input.notes.leaveOut(name, whyNot ?? 'it is not the value of a series');
  }
  const wide = [...byTime.values(), ...repeated];
  const sample = [...new Set([...wide.slice(0, SAMPLE_ROWS), ...firstRows])];
  return { ...sheet, headers, units: [], sample, isPivoted: true, rows: () => [wide] };
}
