import type { Estimate } from '../../../shared/analysis.js';
import type { Outlook, ThroughputPoint } from '../../../shared/outlook.js';
import { meanReported, type StepValues } from '../../../shared/step-values.js';
import type { AnalyzeOptions } from '../analysis/analyze.js';
import { outlook } from '../outlook/index.js';
import type { FleetContext, FleetOptions } from './input.js';

export function stepAt(time: number, { start, stepSeconds }: FleetContext): number {
  return Math.round((time - start) / stepSeconds);
}

/** The options that make `analyze` judge by the same load as `todaysLoad`. */
export function todaysWindow({ today = 'peak', windowSeconds }: FleetOptions): AnalyzeOptions {
  return today === 'mean' ? {} : { windowSeconds, peak: today === 'peak' };
}

/** Today's throughput, and the last step of the window that it was measured in. */
export function todaysLoad(
  totals: StepValues,
  context: FleetContext,
): { throughput: number | null; step: number } {
  const { today, steps, stepSeconds, windowSeconds } = context;
  const span =
    today === 'mean' ? steps : Math.min(steps, Math.max(1, Math.round(windowSeconds / stepSeconds)));
  let load = { throughput: meanReported(totals, steps - span, steps), step: steps - 1 };
  for (let end = steps - 1; today === 'peak' && end >= span; end--) {
    const throughput = meanReported(totals, end - span, end);
    if ((throughput ?? -1) > (load.throughput ?? -1)) load = { throughput, step: end - 1 };
  }
  return load;
}

export function outlookOf(
  totals: StepValues,
  saturation: Estimate | null,
  context: FleetContext,
  dailyPeaks: readonly ThroughputPoint[] = [],
): Outlook | null {
  const { start, stepSeconds, safeShare } = context;
  const points: ThroughputPoint[] = Array.from(totals, (throughput, step) => ({
    time: start + step * stepSeconds,
    throughput,
  })).filter(({ throughput }) => throughput >= 0);
  const last = points.at(-1);
  return last
    ? outlook(dailyPeaks.length > 0 ? dailyPeaks : points, { saturation, safeShare, time: last.time })
    : null;
}
