import { applyCapacities } from '../../analyzer/forecast/analysis/capacities.js';
import { utilizationOf } from '../../analyzer/forecast/intervals/utilization.js';
import type { Capacities } from '../../shared/capacity.js';
import { csvLine } from '../../shared/csv.js';
import type { HistoryPoint } from '../../shared/history.js';
import { totalCompletions, type Interval } from '../../shared/interval.js';
import { getOrAdd } from '../../shared/lists.js';
import { getOwn } from '../../shared/records.js';
import { stepOf } from './totals.js';

export interface PointOptions {
  capacities?: Capacities;
  /** Intervals within the same step become one point. Without it, each is a point. */
  stepSeconds?: number;
}

const SIGNIFICANT_DIGITS = 6;

/** A ratio of sums; null while nothing is known. */
class Ratio {
  private sum = 0;
  private weight = 0;

  add(sum: number, weight: number): void {
    this.sum += sum;
    this.weight += weight;
  }

  value(): number | null {
    const ratio = this.sum / this.weight;
    return Number.isFinite(ratio) ? Number(ratio.toPrecision(SIGNIFICANT_DIGITS)) : null;
  }
}

/** Running sums, so that a step of a week takes no more memory than one of a minute. */
class PointSums {
  private time = 0;
  private seconds = 0;
  private readonly throughput = new Ratio();
  private readonly response = new Ratio();
  private readonly utilizations = new Map<string, Ratio>();

  add(interval: Interval): void {
    const { time, seconds, responses, resources, signals } = interval;
    this.time = time;
    this.seconds += seconds;
    const completions = totalCompletions(interval);
    if (completions !== null) this.throughput.add(completions, seconds);
    if (responses) this.response.add(responses.sumSeconds, responses.count);
    // Little's law, where the requests in flight were counted and not timed.
    else if (completions && signals?.inFlightSeconds) this.response.add(signals.inFlightSeconds, completions);
    for (const [id, usage] of Object.entries(resources)) {
      const mean = getOrAdd(this.utilizations, id, () => new Ratio());
      const utilization = utilizationOf(usage, seconds);
      if (utilization !== null) mean.add(utilization * seconds, seconds);
    }
  }

  point(): HistoryPoint {
    return {
      time: this.time,
      seconds: Number(this.seconds.toFixed(3)),
      throughput: this.throughput.value(),
      responseSeconds: this.response.value(),
      utilization: Object.fromEntries(Array.from(this.utilizations, ([id, ratio]) => [id, ratio.value()])),
    };
  }
}

export function historyPoints(
  intervals: Iterable<Interval>,
  { capacities = {}, stepSeconds }: PointOptions = {},
): HistoryPoint[] {
  const points: HistoryPoint[] = [];
  let sums: PointSums | undefined;
  let previousStep = NaN;
  for (const interval of intervals) {
    const step = stepSeconds ? stepOf(interval.time, interval.seconds, stepSeconds) : NaN;
    if (!sums || step !== previousStep) {
      if (sums) points.push(sums.point());
      sums = new PointSums();
    }
    sums.add(applyCapacities(interval, capacities));
    previousStep = step;
  }
  if (sums) points.push(sums.point());
  return points;
}

/** A column for each resource that any point has. Unknown values are empty. */
export function historyCsv(points: readonly HistoryPoint[]): string {
  const resources = [...new Set(points.flatMap(({ utilization }) => Object.keys(utilization)))];
  const header = ['time', 'seconds', 'throughput', 'response_seconds'];
  const rows = points.map(({ time, seconds, throughput, responseSeconds, utilization }) => [
    new Date(Math.round(time * 1000)).toISOString(),
    seconds,
    throughput,
    responseSeconds,
    ...resources.map((id) => getOwn(utilization, id)),
  ]);
  return [[...header, ...resources.map((id) => `${id} utilization`)], ...rows].map(csvLine).join('');
}
