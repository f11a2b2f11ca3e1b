import { totalCompletions, type Interval } from '../../shared/interval.js';
import type { ThroughputPoint } from '../../shared/outlook.js';

/** The completions in the span that ends at `time`. Blocks carry these, so a trend needs no unpacking. */
export type Total = [time: number, seconds: number, completions: number];

const STEP_SECONDS = 300;

/** By its middle, since a stored minute ends with the first sample past the full minute. */
export function stepOf(time: number, seconds: number, stepSeconds: number): number {
  return Math.floor((time - seconds / 2) / stepSeconds);
}

/** Sums neighbours within the same five minutes. */
function* summed(totals: Iterable<Total>): Generator<Total> {
  let sum: Total | undefined;
  let sumStep = NaN;
  for (const [time, seconds, completions] of totals) {
    const step = stepOf(time, seconds, STEP_SECONDS);
    if (sum && step === sumStep) {
      sum = [Math.max(time, sum[0]), sum[1] + seconds, sum[2] + completions];
    } else {
      if (sum) yield sum;
      sum = [time, seconds, completions];
      sumStep = step;
    }
  }
  if (sum) yield sum;
}

export function totalsOf(minutes: readonly Interval[]): Total[] {
  const totals = minutes.flatMap((minute): Total[] => {
    const completions = totalCompletions(minute);
    return completions !== null && minute.seconds > 0 ? [[minute.time, minute.seconds, completions]] : [];
  });
  return [...summed(totals)];
}

export function meanThroughputs(totals: Iterable<Total>): ThroughputPoint[] {
  const points = Array.from(summed(totals), ([time, seconds, count]) => ({
    time,
    throughput: count / seconds,
  }));
  return points.sort((a, b) => a.time - b.time);
}
