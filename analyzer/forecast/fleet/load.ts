import type { Estimate } from '../../../shared/analysis.js';
import type { Outlook, ThroughputPoint } from '../../../shared/outlook.js';
import { outlook } from '../outlook/index.js';
import type { Setting, Throughputs } from './input.js';

/** The mean of what was reported in the steps from `first` up to, but not including, `end`. */
export function meanOf(throughputs: Throughputs, first = 0, end = throughputs.length): number | null {
  let total = 0;
  let count = 0;
  for (let step = Math.max(0, first); step < end; step++) {
    if (!(throughputs[step]! >= 0)) continue;
    total += throughputs[step]!;
    count++;
  }
  return count > 0 ? total / count : null;
}

/** Step by step; NaN where no host reported. */
export function addThroughputs(all: readonly Throughputs[], steps: number): Float64Array {
  const totals = new Float64Array(steps).fill(NaN);
  for (const throughputs of all) {
    for (let step = 0; step < steps; step++) {
      if (throughputs[step]! >= 0) totals[step] = (totals[step] || 0) + throughputs[step]!;
    }
  }
  return totals;
}

/** Today's throughput, and the last step of the window that it was measured in. */
export function todaysLoad(
  totals: Throughputs,
  setting: Setting,
): { throughput: number | null; step: number } {
  const { today, steps, stepSeconds, windowSeconds } = setting;
  const span =
    today === 'mean' ? steps : Math.min(steps, Math.max(1, Math.round(windowSeconds / stepSeconds)));
  let load = { throughput: meanOf(totals, steps - span, steps), step: steps - 1 };
  for (let end = steps - 1; today === 'peak' && end >= span; end--) {
    const throughput = meanOf(totals, end - span, end);
    if ((throughput ?? -1) > (load.throughput ?? -1)) load = { throughput, step: end - 1 };
  }
  return load;
}

export function outlookOf(
  totals: Throughputs,
  saturation: Estimate | null,
  setting: Setting,
): Outlook | null {
  const { start, stepSeconds, safeShare } = setting;
  const points: ThroughputPoint[] = Array.from(totals, (throughput, step) => ({
    time: start + step * stepSeconds,
    throughput,
  })).filter(({ throughput }) => throughput >= 0);
  return points.length > 0 ? outlook(points, { saturation, safeShare, time: points.at(-1)!.time }) : null;
}
