import { analyze } from '../../../analyzer/forecast/analysis/analyze.js';
import { compareReleases, splitAt } from '../../../analyzer/forecast/compare/compare.js';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { outlook } from '../../../analyzer/forecast/outlook/index.js';
import type { Analysis } from '../../../shared/analysis.js';
import type { Comparison } from '../../../shared/comparison.js';
import { InputError } from '../../../shared/errors.js';
import { formatNumber, formatTime } from '../../../shared/format.js';
import type { Interval } from '../../../shared/interval.js';
import type { Outlook } from '../../../shared/outlook.js';
import { isInRange, type TimeRange } from '../../../shared/time-range.js';
import type { Warning } from '../../../shared/warning.js';
import { periodsCountedAsAt, withComparableCounts } from '../../history/counting-periods.js';
import { outlookRecord } from '../../history/outlook-record.js';
import { historyCsv, historyPoints } from '../../history/points.js';
import { streamHistory } from '../../history/read-history.js';
import { readLongRecord, readThroughputs } from '../../history/reader.js';
import { storePath } from '../../history/schema.js';
import { LIMITS } from '../requests/limits.js';
import type { CompareQuery, HistoryQuery, RangeQuery } from '../requests/parameters.js';
import type { ApiJob, HistoryAccess } from './jobs.js';

/** Intervals times their resources that an analysis holds at once: two weeks of minutes of 20 resources. */
const MAX_USAGES = 420_000;

function* minutesOf(history: HistoryAccess, range: Required<TimeRange>): Generator<Interval> {
  try {
    if (range.from < history.savedUntil) {
      yield* streamHistory(history.dataDir, { from: range.from, to: Math.min(range.to, history.savedUntil) });
    }
  } catch (error) {
    // A data directory that cannot be written holds nothing, and the analysis warns of it already.
    if (!(error instanceof InputError && error.code === 'no-history')) throw error;
  }
  yield* history.recent.filter(({ time }) => isInRange(time, range));
}

/** Merges neighbours, ever more of them, to keep a long range within memory. */
function coarsened(minutes: Iterable<Interval>): Interval[] {
  let kept: Interval[] = [];
  let group: Interval[] = [];
  let groupSize = 1;
  let usages = 0;
  for (const minute of minutes) {
    if (group.push(minute) < groupSize) continue;
    kept.push(groupSize === 1 ? minute : mergeIntervals(group));
    group = [];
    usages += 1 + Object.keys(minute.resources).length;
    if (usages <= MAX_USAGES) continue;
    kept = kept.flatMap((_, index) => (index % 2 ? [] : [mergeIntervals(kept.slice(index, index + 2))]));
    groupSize *= 2;
    usages /= 2;
  }
  return [...kept, ...group];
}

/** The range, with only the counts that are of the same kind as at its end. */
function readRange(
  history: HistoryAccess,
  range: Required<TimeRange>,
): { intervals: Interval[]; warnings: Set<Warning> } {
  const warnings = new Set<Warning>();
  const periods = periodsCountedAsAt(history.dataDir, range.to);
  return {
    intervals: coarsened(withComparableCounts(minutesOf(history, range), periods, warnings)),
    warnings,
  };
}

export function rangeAnalysis(history: HistoryAccess, { range, windowSeconds, peak }: RangeQuery): Analysis {
  const { intervals, warnings } = readRange(history, range);
  if (intervals.length === 0) {
    const span = `${formatTime(range.from)} to ${formatTime(range.to)}`;
    throw new InputError(`History holds nothing from ${span}`, 'no-history');
  }
  const found = analyze(intervals, { capacities: history.capacities, windowSeconds, peak });
  return { ...found, warnings: [...warnings, ...found.warnings] };
}

export function comparisonAt(history: HistoryAccess, { range, at, tolerance }: CompareQuery): Comparison {
  const { intervals, warnings } = readRange(history, range);
  const found = compareReleases(...splitAt({ intervals, capacities: history.capacities }, at), { tolerance });
  return { ...found, warnings: [...found.warnings, ...warnings] };
}

export function historyText(history: HistoryAccess, { range, stepSeconds, format }: HistoryQuery): string {
  function* limited(): Generator<Interval> {
    let points = 0;
    for (const minute of minutesOf(history, range)) {
      points += Math.min(1, minute.seconds / (stepSeconds ?? minute.seconds));
      if (points > LIMITS.historyPoints) {
        const limit = formatNumber(LIMITS.historyPoints);
        throw new InputError(
          `step: more than ${limit} points; give a longer step or range in parts`,
          'too-large',
        );
      }
      yield minute;
    }
  }
  const points = historyPoints(limited(), { capacities: history.capacities, stepSeconds });
  if (format === 'csv') return historyCsv(points);
  const { steps } = readLongRecord(storePath(history.dataDir), { onFault: () => {} });
  return JSON.stringify({ points, demandSteps: steps.filter(({ time }) => isInRange(time, range)) });
}

export function outlookAt({
  history,
  bottleneckId,
  ...options
}: Extract<ApiJob, { route: 'outlook' }>): Outlook {
  // The daemon's own reads meet the same faults, and warn of them.
  const recent = readThroughputs(storePath(history.dataDir), { onFault: () => {} });
  const { throughputs, warnings, ...evidence } = outlookRecord(recent, { ...history, bottleneckId });
  const found = outlook(throughputs, { ...options, ...evidence });
  return { ...found, warnings: [...found.warnings, ...warnings] };
}
