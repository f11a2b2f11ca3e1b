import { wordsOf } from '../../../platform/files/words.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { DEFAULT_CLASS } from '../../../shared/interval.js';
import { isNonEmpty, zip } from '../../../shared/lists.js';
import { listNames, type Assigned, type Column } from './column.js';
import { anyWord, withoutWords } from './headers.js';
import { parseCell } from './numbers.js';
import type { Sheet } from './sheet.js';

const TRAFFIC_WORDS = anyWord(
  'throughput|tput|k?[rqt]p[smh]|i?rate|per (\\d+ ?)?\\w+|reqs?|requests?|completions?|completed|count|mean|avg|average|sum|http',
  'g',
);
const ALL = /^(total|all|sum|overall|aggregated?|\*|)$/;
const OUTBOUND_LABELS = /^(reporter=source|direction=(outbound|egress)|(span.)?kind=(span_kind_)?client)$/i;
const STATUS = anyWord('[1-5](xx|\\d\\d)');
const METHOD = anyWord('get|post|put|patch|delete|head');

/** For each column, the labels that are not the same on all of them. */
export function tellingLabels(
  columns: readonly Column[],
): (column: Column) => [key: string, value: string][] {
  const isShared = (key: string, value: string): boolean =>
    columns.every(({ labels }) => labels.get(key) === value);
  return ({ labels }) => [...labels].filter(([key, value]) => !isShared(key, value));
}

function sampleValues(sheet: Sheet, { index }: Column): number[] {
  return sheet.sample.slice(0, 500).map(({ cells }) => {
    const cell = cells[index] ?? '';
    return (parseCell(cell, 'point') ?? parseCell(cell, 'comma'))?.value ?? 0;
  });
}

/** The column that is, in every row, the sum of the others, or the twin of the only other one. */
function totalByValues(sheet: Sheet, columns: readonly Assigned[]): Assigned | undefined {
  const series = columns.map((column) => sampleValues(sheet, column));
  const sums = series.reduce((a, b) => zip(a, b).map(([x, y]) => x + y));
  if (new Set(sums).size < 5 || (columns.length === 2 && columns.some(({ labels }) => labels.size > 0)))
    return undefined;
  const tolerance = columns.length > 2 ? 0.01 : 0;
  const isTotal = (values: number[]): boolean =>
    zip(values, sums).every(([value, all]) => Math.abs(2 * value - all) <= tolerance * all);
  return columns[series.findIndex(isTotal)];
}

/**
 * The columns that add up to all the requests, once each. The rest are noted as left out.
 * @param areAlike A title says that all are of one kind, whatever their own names.
 */
export function chooseTraffic(sheet: Sheet, candidates: Assigned[], areAlike: boolean): Assigned[] {
  let pool = candidates;
  const prefer = (reason: string, isPreferred: (column: Assigned) => boolean): void => {
    if (!pool.some(isPreferred)) return;
    for (const column of pool) if (!isPreferred(column)) sheet.input.notes.leaveOut(column.name, reason);
    pool = pool.filter(isPreferred);
  };
  const isOutbound = ({ labels, words }: Column): boolean =>
    /\b(outbound|egress|client requests?)\b/.test(words) ||
    [...labels].some((label) => OUTBOUND_LABELS.test(label.join('=')));
  prefer('outbound calls', (column) => !isOutbound(column));
  prefer(
    'another column counts the requests',
    ({ words }) => !/\b(duration|latency|time|seconds) (\w+ )?count$/.test(words),
  );
  prefer('another column has their rate', ({ role }) => role === 'throughput');
  if (pool.length < 2) return pool;

  const labelsOf = tellingLabels(pool);
  const partOf = (column: Column): string =>
    withoutWords(areAlike ? wordsOf(column.name.replace(/\{.*/s, '')) : column.words, TRAFFIC_WORDS);
  const isWhole = (column: Column): boolean =>
    ALL.test(partOf(column)) &&
    labelsOf(column).every(([, value]) => value !== '/' && ALL.test(wordsOf(value)));
  const whole = pool.find(isWhole) ?? totalByValues(sheet, pool);
  prefer('another column has all the requests', (column) => column === whole);

  // Requests by route beside requests by status are the same requests.
  const breakdownOf = (column: Column): string =>
    [
      ...labelsOf(column)
        .map(([key]) => key)
        .sort(),
      STATUS.test(column.words),
      METHOD.test(column.words),
    ].join();
  const breakdowns = [...groupBy(pool, breakdownOf).values()];
  if (!areAlike && breakdowns.length > 1 && breakdowns.some((columns) => columns.length > 1)) {
    const totalOf = (columns: Column[]): number =>
      sumOf(
        columns.flatMap((column) => sampleValues(sheet, column)),
        Number,
      );
    const [largest = [], next = []] = breakdowns.sort((a, b) => totalOf(b) - totalOf(a));
    if (totalOf(next) > 0.97 * totalOf(largest))
      prefer('the same requests, split another way', (column) => largest.includes(column));
  }
  if (areAlike || !isNonEmpty(pool)) return pool;
  const shapeOf = ({ words }: Column): string => words.match(TRAFFIC_WORDS)?.join(' ') ?? '';
  const shape = shapeOf(pool[0]);
  const isOneMeasure = new Set(pool.map(({ words }) => words)).size === 1;
  const areOfOneShape = pool.every((column) => shapeOf(column) === shape);
  // Two metrics with the same labels more likely count the same requests in two places.
  const areTwoMetrics = !isOneMeasure && pool.every(({ query }) => query);
  if (isOneMeasure || (shape !== 'rate' && areOfOneShape && !areTwoMetrics)) return pool;
  throw sheet.input.error(
    `the requests could be any of ${listNames(pool)}; name one with --column ${pool[0].role}=NAME, or repeat that for each class`,
  );
}

/** Gives each column the name of its class. */
export function withClasses(traffic: Assigned[]): Assigned[] {
  if (traffic.length === 1) return traffic.map((column) => ({ ...column, id: column.id || DEFAULT_CLASS }));
  const labelsOf = tellingLabels(traffic);
  const shortName = (column: Column): string =>
    labelsOf(column)
      .map(([, value]) => value)
      .join(' ') ||
    column.name.replace(
      /([ _-]+([([].*[)\]]|throughput|[rqt]ps|req\/s|requests|completions|count|rate)){1,3}$/i,
      '',
    );
  const areDistinct = new Set(traffic.map(shortName)).size === traffic.length;
  return traffic.map((column) => ({
    ...column,
    id: column.id || (areDistinct ? shortName(column) : `${column.name} ${column.index + 1}`),
  }));
}

/** What sets a class's column apart, in the same words for its requests and its response times. */
export function classKey(column: Column, among: readonly Column[]): string {
  const words = withoutWords(
    column.words,
    anyWord('response|resp|time|latency|duration|total|[mun]?s|(milli)?seconds', 'g'),
  );
  const labels = tellingLabels(among)(column).map(([, value]) => value);
  return labels.length > 0 ? labels.sort().join() : withoutWords(words, TRAFFIC_WORDS);
}
