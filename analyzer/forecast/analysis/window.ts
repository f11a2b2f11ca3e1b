import { ratio } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { addUsage, countedOf, sumRequests, type UsageSum } from '../intervals/merge.js';

export interface ResourceTotals extends UsageSum {
  /** CPUs can go offline, so this is not always servers x seconds. */
  serverSeconds: number;
  completions: number;
}

/** Sums, so that every rate is a ratio of sums and never a mean of ratios. */
export interface WindowTotals extends Omit<Interval, 'time' | 'resources'> {
  time: number | null;
  /** Null when no interval has any count of completions. */
  throughput: number | null;
  resources: Map<string, ResourceTotals>;
}

/** A device that has been missing for more intervals than this is gone, not just being recreated. */
const MAX_MISSED_INTERVALS = 3;

export function sumWindow(intervals: readonly Interval[]): WindowTotals {
  const parts = countedOf(intervals);
  const sums = sumRequests(parts);
  const resources = new Map<string, ResourceTotals>();
  for (const interval of parts) {
    const completed = totalCompletions(interval) ?? 0;
    for (const [id, usage] of Object.entries(interval.resources)) {
      let totals = resources.get(id);
      // A link that has just learnt or lost its speed starts afresh.
      if (totals && (usage.pool || (totals.usage.busySeconds === null) === (usage.busySeconds === null))) {
        addUsage(totals, usage, interval.seconds);
      } else {
        totals = { usage: { ...usage }, seconds: interval.seconds, serverSeconds: 0, completions: 0 };
        resources.set(id, totals);
      }
      totals.serverSeconds += usage.servers * interval.seconds;
      totals.completions += completed;
    }
  }

  const latest = intervals.slice(-1 - MAX_MISSED_INTERVALS);
  for (const [id, totals] of resources) {
    const isGone = !latest.some((interval) => Object.hasOwn(interval.resources, id));
    if (isGone && totals.seconds < sums.seconds / 2) resources.delete(id);
  }
  const throughput = ratio(totalCompletions(sums), sums.seconds);
  return { ...sums, time: intervals.at(-1)?.time ?? null, throughput, resources };
}

/** The intervals that lie mostly within the `seconds` before `time`. */
export function latestSeconds(intervals: readonly Interval[], seconds: number, time: number): Interval[] {
  const start = time - seconds;
  const first = intervals.findLastIndex(
    (interval) => interval.time - Math.min(interval.seconds, seconds) / 2 < start,
  );
  return intervals.slice(first + 1);
}

/** The run of intervals, `seconds` long, with the highest throughput. */
export function busiestSeconds(intervals: readonly Interval[], seconds: number): Interval[] {
  const counted = intervals.filter((interval) => interval.completions);
  let best = { first: 0, last: counted.length - 1, throughput: -1 };
  const completionsOf = (interval: Interval): number => totalCompletions(interval) ?? 0;
  let first = 0;
  let runSeconds = 0;
  let runCompletions = 0;
  counted.forEach((interval, last) => {
    runSeconds += interval.seconds;
    runCompletions += completionsOf(interval);
    while (first < last && runSeconds - itemAt(counted, first).seconds >= 0.99 * seconds) {
      const dropped = itemAt(counted, first++);
      runSeconds -= dropped.seconds;
      runCompletions -= completionsOf(dropped);
    }
    const throughput = runCompletions / runSeconds;
    if (runSeconds >= 0.99 * seconds && throughput > best.throughput) best = { first, last, throughput };
  });
  return counted.length > 0 ? counted.slice(best.first, best.last + 1) : [...intervals];
}
