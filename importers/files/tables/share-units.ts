import { timeUnitAmong } from '../../../platform/files/words.js';
import { formatNumber } from '../../../shared/format.js';
import { quote } from '../../../shared/errors.js';
import { secondsInUnit } from '../../../shared/units.js';
import type { Assigned } from './column.js';
import { periodOfUnit, perPeriod, ratePeriod, refuseDoubt, refuseUnit } from './scales.js';
import type { Track } from './series-rows.js';
import { sampleCells, type Sheet } from './sheet.js';
import { trendOf } from './timeline.js';
import { isCpuTime } from './utilization-columns.js';

export interface ShareUnit {
  /** As `--unit` takes it. */
  name: string;
  /** What 1 is, as a share of all the servers, or else in busy servers or their seconds. */
  worth: number;
  isOfAll?: boolean;
  /** Busy time, for the row's own span or as a running total. */
  time?: 'row' | 'total';
}

/** A sampled counter can run a little over its whole. */
export const OVERSHOOT = 1.05;
const LEVELS = new Map<string, Omit<ShareUnit, 'name'>>([
  ['percent', { worth: 0.01, isOfAll: true }],
  ['ratio', { worth: 1, isOfAll: true }],
  ['cores', { worth: 1 }],
  ['core-percent', { worth: 0.01 }],
  ['millicores', { worth: 1e-3 }],
  ['nanocores', { worth: 1e-9 }],
]);
/** USER_HZ, in which /proc counts CPU time, is 100 on every common architecture (proc(5)). */
const TICK_SECONDS = 0.01;
const UNITS_BY_WORDS: [RegExp, string][] = [
  [/%|\b(percent(age)?|pct|perc)\b/, 'percent'],
  [/\b(milli ?cores?|mcores|m cpu|mcpu)\b|^cpu m$/, 'millicores'],
  [/\bnano ?cores?\b/, 'nanocores'],
  [/\bcores\b/, 'cores'],
  [/\b(ratio|fraction)\b/, 'ratio'],
];

function parseShareUnit(text: string): ShareUnit | null {
  const name = text.toLowerCase().replace('%', 'percent');
  const level = LEVELS.get(name.replace(/^idle-/, ''));
  if (level) return { name, ...level };
  const [, total, base = '', period] = /^(total-)?(\p{L}+)(\/.+)?$/u.exec(name) ?? [];
  const worth =
    (base === 'ticks' ? TICK_SECONDS : (secondsInUnit(base) ?? NaN)) /
    (period ? (periodOfUnit(period) ?? NaN) : 1);
  return worth > 0 ? { name, worth, time: period ? undefined : total ? 'total' : 'row' } : null;
}

/** Busy seconds per second are cores, and their mean over the cores, or over a limit, is a share. */
function unitOfQuery(sheet: Sheet, column: Assigned, timeUnit: string | undefined): string | undefined {
  const { query, labels, words } = column;
  const refuse = (doubt: string): never => refuseDoubt(sheet, column, doubt, ['percent', 'ratio', 'cores']);
  if (!query)
    return query === null && !words.includes('%')
      ? refuse('has a query whose unit cannot be told')
      : undefined;
  const { periodSeconds, steps, divisor, offset } = query;
  const factor = Math.abs(query.factor);
  if (periodSeconds === undefined && !divisor)
    return factor === 1 && offset !== 100
      ? undefined
      : factor === 100 || offset === 100
        ? 'percent'
        : refuse('is multiplied');
  const isOfHost = /^(node|windows|wmi|system) cpu/.test(words);
  if (isOfHost && steps.includes('avg') && !steps.includes('sum') && /^[!=]/.test(labels.get('mode') ?? '')) {
    refuse(
      'is a mean over several modes, and so only a part of the busy time; export the idle mode, or if it is right',
    );
  }
  if (divisor || offset !== 0 || (isOfHost && steps.includes('avg'))) {
    return factor === 100 ? 'percent' : factor === 1 ? 'ratio' : refuse('is multiplied');
  }
  if (periodSeconds === 'row' && factor === 1) return timeUnit;
  const worth = (secondsInUnit(timeUnit ?? '') ?? NaN) / (Number(periodSeconds) * factor);
  if (!(worth > 0)) return refuse('has a query whose unit cannot be told');
  const [known] =
    [...LEVELS].find(([, level]) => !level.isOfAll && Math.abs(level.worth / worth - 1) < 1e-9) ?? [];
  return known ?? timeUnit + perPeriod(Number(periodSeconds) * factor);
}

function unitOfTime(sheet: Sheet, column: Assigned, track: Track, timeUnit: string): string {
  const period = ratePeriod(column.words);
  if (period) return timeUnit + perPeriod(period);
  const { steps, falling } = trendOf(track.values);
  if (falling > 0.1) return timeUnit;
  if (/\b(total|cumulative|counter|usage usec)\b/.test(column.words) || (steps >= 20 && falling === 0))
    return `total-${timeUnit}`;
  return refuseDoubt(sheet, column, 'keeps rising, and could be a running total', [
    `total-${timeUnit}`,
    timeUnit,
  ]);
}

/** The unit that a flag, the query or the header gives. */
export function statedShareUnit(sheet: Sheet, column: Assigned, track: Track): ShareUnit | null {
  const { declaredUnit, words } = column;
  if (declaredUnit) {
    const choices = `${[...LEVELS.keys()].join(', ')}, idle-percent, or CPU time as in ms, ms/s, total-s or total-ticks`;
    return parseShareUnit(declaredUnit) ?? refuseUnit(column, choices);
  }
  const timeUnit = /\b(ticks|jiffies)\b/.test(words) ? 'ticks' : timeUnitAmong(words.replace(/ m$/, ''));
  const name =
    unitOfQuery(sheet, column, timeUnit) ?? UNITS_BY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
  if (name !== undefined) return parseShareUnit(name);
  if (timeUnit) return parseShareUnit(unitOfTime(sheet, column, track, timeUnit));
  return isCpuTime(column)
    ? refuseDoubt(sheet, column, 'is a time with no unit', ['s', 'total-s', 'total-ticks', 'percent'])
    : null;
}

/**
 * Settles by the values what the header leaves open, and warns or refuses where they do not.
 * @param cpuCount Undefined if not known, and for a resource that is no CPU or a column of a single one.
 */
export function settleShareUnit(
  sheet: Sheet,
  column: Assigned,
  stated: ShareUnit | null,
  highest: number,
  cpuCount?: number,
): ShareUnit {
  const { input } = sheet;
  const unit = (name: string): ShareUnit => parseShareUnit(name) ?? refuseUnit(column, name);
  const assume = (name: string, other: string): ShareUnit => {
    const flags = `--unit ${quote(`${column.reference}=${name}`)} or ${quote(`${column.reference}=${other}`)}`;
    const share = name === 'ratio' ? highest * 100 : name === 'percent' ? highest : highest / (cpuCount ?? 1);
    input.warn(
      'assumed-unit',
      `${input.path}: column ${quote(column.name)} reaches ${formatNumber(highest)}, which was read as ${formatNumber(share)}% busy. Settle it with ${flags}.`,
    );
    return unit(name);
  };
  if (stated && (column.declaredUnit || column.query || stated.name !== 'percent')) return stated;
  const hasSigns = sampleCells(sheet, column.index).some((cell) => cell.endsWith('%'));
  if (highest <= OVERSHOOT && !hasSigns) {
    if (highest === 0) return unit('ratio');
    if (stated) return assume('percent', 'ratio');
    const mayBeCores = (cpuCount ?? 1) > 1 && !/\butil/.test(column.words);
    return assume('ratio', mayBeCores ? 'cores' : 'percent');
  }
  if (cpuCount === undefined)
    return !stated && column.id === 'cpu' && highest <= 2 ? assume('percent', 'cores') : unit('percent');
  if (!stated && highest <= OVERSHOOT * cpuCount && !/\butil/.test(column.words)) {
    refuseDoubt(sheet, column, `reaches ${formatNumber(highest)}, which could be a percentage or busy CPUs`, [
      'percent',
      'cores',
    ]);
  }
  // A brief spike past 100% cannot be a share of all CPUs, and tools that watch one process count each CPU as 100.
  if (highest > 100 * OVERSHOOT && highest <= 100 * OVERSHOOT * cpuCount)
    return assume('core-percent', 'percent');
  if (
    cpuCount > 1 &&
    [column.words, ...column.labels.keys()].some((text) => /\b(process|container|docker|pid)\b/.test(text))
  ) {
    refuseDoubt(sheet, column, 'could be a percentage of all CPUs or of one', ['percent', 'core-percent']);
  }
  return unit('percent');
}
