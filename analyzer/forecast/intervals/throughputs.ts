import { totalCompletions, type Interval } from '../../../shared/interval.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';

/** Of the intervals whose completions are known. */
export function throughputsOf(intervals: readonly Interval[]): ThroughputPoint[] {
  return intervals
    .filter((interval) => interval.completions)
    .map((interval) => ({ time: interval.time, throughput: totalCompletions(interval)! / interval.seconds }));
}
