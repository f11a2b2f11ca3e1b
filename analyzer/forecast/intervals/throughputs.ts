import { totalCompletions, type Interval } from '../../../shared/interval.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';

/** Of the intervals whose completions are known. */
export function throughputsOf(intervals: readonly Interval[]): ThroughputPoint[] {
  return intervals.flatMap((interval) => {
    const completions = totalCompletions(interval);
    return completions === null ? [] : { time: interval.time, throughput: completions / interval.seconds };
  });
}
