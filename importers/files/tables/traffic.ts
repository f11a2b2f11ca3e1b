import { sumOf } from '../../../shared/arithmetic.js';
import { OTHER_CLASS } from '../../../platform/logs/classes.js';
import { itemAt } from '../../../shared/lists.js';
import { correlation } from '../../../shared/statistics.js';
import { secondsInUnit } from '../../../shared/units.js';
import type { Assigned } from './column.js';
import {
  countScale,
  perPeriod,
  periodOfUnit,
  ratePeriod,
  rateScale,
  refuseDoubt,
  refuseUnit,
  type Scale,
} from './scales.js';
import type { SeriesRows, Track } from './series-rows.js';
import type { Sheet } from './sheet.js';
import { perSecond, risePerSecond, trendOf } from './timeline.js';

/** A class this small is missing from a row because it had no requests, as error classes are in dashboards. */
const MINOR_CLASS_SHARE = 0.02;
const MIN_ROWS_TO_JUDGE = 8;
const MAX_CLASSES = 100;
/** As in "requests (5 min)", "requests_last_1h" or a recording rule's "increase5m". */
const COUNTED_OVER = /(?:^| |increase)(\d+) ?(s|sec|seconds|m|min|minutes?|h|hours?|d)(?: |$)/;
const MULTIPLES: [RegExp, number][] = [
  [/\b(k[rqt]p[smh]|k (per|req|rps)\w*|(req\w*|rp[smh]|per \w+) k|thousands?|x ?1 ?000|1? ?000s)\b/, 1e3],
  [/\bmillions?\b/, 1e6],
];

/** The unit that a flag or the header gives, as `--unit` takes it; undefined for a count that may be a running total. */
export function statedTrafficUnit(sheet: Sheet, column: Assigned): string | undefined {
  const { declaredUnit, query, words, role } = column;
  if (declaredUnit) {
    const fits = /^(count|total)$/i.test(declaredUnit) || periodOfUnit(declaredUnit);
    return fits ? declaredUnit.toLowerCase() : refuseUnit(column, '/s, /min, /5m, count or total');
  }
  const period = query?.periodSeconds;
  if (period === 'row' && query?.factor === 1) return 'count';
  const [, count, unit = ''] = COUNTED_OVER.exec(words) ?? [];
  const ownSeconds =
    role === 'throughput' ? (ratePeriod(words) ?? 1) : Number(count) * (secondsInUnit(unit) ?? NaN);
  const multiple = MULTIPLES.find(([pattern]) => pattern.test(words))?.[1] ?? 1;
  const seconds = (Number(period ?? ownSeconds) * (query?.factor ?? 1)) / multiple;
  if (query !== null && !query?.offset && seconds > 0) return perPeriod(seconds);
  if (query !== null && period === undefined && (query?.factor ?? 1) * multiple === 1) return undefined;
  return refuseDoubt(sheet, column, 'has a query or a multiple whose unit cannot be told', [
    '/s',
    '/5m',
    'count',
  ]);
}

export function isRate(sheet: Sheet, column: Assigned): boolean {
  return periodOfUnit(statedTrafficUnit(sheet, column) ?? '') !== null;
}

/** Rates come out per second, and counts as they are. */
export function trafficScale(sheet: Sheet, column: Assigned): Scale {
  const period = periodOfUnit(statedTrafficUnit(sheet, column) ?? '');
  return period ? rateScale(period) : countScale;
}

/** @param likenessToUse How closely a candidate rate follows a utilization, where there is one. */
function isRunningTotal(
  sheet: Sheet,
  column: Assigned,
  track: Track,
  likenessToUse: (rates: number[]) => number,
): boolean {
  const { steps, rising, falling } = trendOf(track.values);
  const isNamedSo = /\b(total|cumulative|counter)\b|\bseconds count$/.test(column.words);
  // A series with few requests seldom rises, and is a total like its fellows.
  if (isNamedSo && falling === 0 && column.labels.size > 0) return true;
  if (!(falling <= 0.1 && rising > 0.3) || (!isNamedSo && (steps < MIN_ROWS_TO_JUDGE || rising < 0.8)))
    return false;
  // Counts that only rise are a running total or a load that ramps up; utilization follows the true rate.
  const [asCounts, asTotal] = [
    likenessToUse(track.values),
    likenessToUse(risePerSecond(track, track.values)),
  ];
  if (asCounts > 0.9 && asCounts > asTotal) return false;
  if (isNamedSo || asTotal > Math.max(0.7, asCounts)) return true;
  return refuseDoubt(sheet, column, 'keeps rising, and could be a running total', ['total', 'count']);
}

function guessUnit(sheet: Sheet, rows: SeriesRows, column: Assigned, shares?: number[]): string {
  const track = rows.trackOf(column);
  const { values, seconds, lines } = track;
  if (
    isRunningTotal(sheet, column, track, (rates) =>
      shares ? correlation(rows.align(track, rates), shares) : 0,
    )
  )
    return 'total';
  const fraction = values.findIndex((value) => Math.abs(value - Math.round(value)) > 1e-6);
  const isSaid = column.isDeclared || /\b(count|completions)\b/.test(column.words);
  if (fraction >= 0 && !isSaid && !seconds.every((span) => span === 1)) {
    refuseDoubt(
      sheet,
      column,
      'holds fractions, and could be a rate or a count',
      ['/s', 'count'],
      lines[fraction],
    );
  }
  // CloudWatch reports each request as a sample of 1, so that is every statistic but the sum.
  if (
    /^request count$/.test(column.words) &&
    values.length > 3 &&
    values.every((value) => !(value > 1 || value < 1))
  ) {
    refuseDoubt(sheet, column, 'is always 1, as an Average is; export its Sum, or if it is one', ['count']);
  }
  return 'count';
}

/** Each column's requests per second in each row; NaN where they are unknown. */
export function readTraffic(
  sheet: Sheet,
  rows: SeriesRows,
  columns: Assigned[],
  shares?: number[],
): number[][] {
  const classes = columns.map((column) => {
    const unit = statedTrafficUnit(sheet, column) ?? guessUnit(sheet, rows, column, shares);
    const track = rows.trackOf(column);
    const role = periodOfUnit(unit) ? 'throughput' : 'completions';
    sheet.input.notes.use(column.name, columns.length > 1 ? `${role}:${column.id}` : role, unit);
    const levels =
      unit === 'total'
        ? risePerSecond(track, track.values)
        : unit === 'count'
          ? perSecond(track, track.values)
          : track.values;
    const rates = rows.align(track, levels);
    // A long table has no row for a series that had no requests.
    const mayBeAbsent = sheet.isPivoted && unit !== 'total' && track.times === rows.times;
    return { rates, mayBeAbsent, total: sumOf(rates, (rate) => rate || 0) };
  });
  if (classes.length === 1) return classes.map(({ rates }) => rates);
  const minor = MINOR_CLASS_SHARE * sumOf(classes, ({ total }) => total);
  const isKnown = rows.times.map((_, row) => classes.some(({ rates }) => !Number.isNaN(rates[row])));
  return classes.map(({ rates, mayBeAbsent, total }) =>
    mayBeAbsent || total < minor ? rates.map((rate, row) => (isKnown[row] ? rate || 0 : NaN)) : rates,
  );
}

/** The rates by class. Beyond a hundred classes, the smallest are one. */
export function ratesByClass(columns: Assigned[], rates: number[][]): Map<string, number[]> {
  const totals = rates.map((values) => sumOf(values, (rate) => rate || 0));
  const least = totals.toSorted((a, b) => b - a)[MAX_CLASSES] ?? -Infinity;
  const classes = new Map<string, number[]>();
  columns.forEach(({ id }, index) => {
    const name = itemAt(totals, index) > least ? id : OTHER_CLASS;
    const [own, earlier] = [itemAt(rates, index), classes.get(name)];
    classes.set(name, earlier ? own.map((rate, row) => rate + itemAt(earlier, row)) : own);
  });
  return classes;
}
