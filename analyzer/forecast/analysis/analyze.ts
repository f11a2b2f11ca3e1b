import { DEFAULT_WINDOW_SECONDS, type Analysis } from '../../../shared/analysis.js';
import type { Capacities } from '../../../shared/capacity.js';
import type { Interval } from '../../../shared/interval.js';
import { ARCHIVE_BLOCKS, LoadMemory, MEMORY_SECONDS, RECENT_BLOCKS } from '../estimation/load-memory.js';
import { assembleAnalysis } from './assemble.js';
import { applyCapacities } from './capacities.js';
import { finish, fitModel } from './fitted-model.js';
import { busiestSeconds, latestSeconds, sumWindow } from './window.js';

export interface AnalyzeOptions {
  capacities?: Capacities;
  /** The span that stands for today's load; all of the series if left out. The fit uses the rest too. */
  windowSeconds?: number;
  /** Take the busiest window, not the latest. */
  peak?: boolean;
  /** An autoscaler or the like holds the load level, so a plateau in throughput is no sign of a limit. */
  isLoadRegulated?: boolean;
}

function windowOf(
  intervals: readonly Interval[],
  { windowSeconds, peak }: AnalyzeOptions,
): readonly Interval[] {
  if (peak) return busiestSeconds(intervals, windowSeconds ?? DEFAULT_WINDOW_SECONDS);
  const last = intervals.at(-1);
  return last && windowSeconds !== undefined ? latestSeconds(intervals, windowSeconds, last.time) : intervals;
}

/** Leaves out what the memory would only forget again. */
function withinMemory(intervals: readonly Interval[]): Interval[] {
  const counted = intervals.filter((interval) => interval.completions);
  const inMemory = latestSeconds(counted, MEMORY_SECONDS, counted.at(-1)?.time ?? 0);
  return counted.slice(-Math.max(inMemory.length, RECENT_BLOCKS + ARCHIVE_BLOCKS));
}

/** The bottleneck, the saturation throughput and the rest of the answer, from a series of intervals. */
export function analyze(intervals: readonly Interval[], options: AnalyzeOptions = {}): Analysis {
  const { capacities = {}, isLoadRegulated } = options;
  const declared = intervals
    .filter(({ seconds }) => seconds > 0)
    .map((interval) => applyCapacities(interval, capacities));
  const memory = new LoadMemory();
  for (const interval of withinMemory(declared)) memory.add(interval);
  const window = sumWindow(windowOf(declared, options));
  const isTable =
    declared.length === 1 && declared.every(({ signals, seconds }) => !signals && seconds >= 10);
  const fitted = finish(fitModel(memory, window.resources, { isTable, isLoadRegulated }));
  return assembleAnalysis(window, window.resources, fitted, capacities);
}
