import { clamp, sum, sumOf } from '../../../shared/arithmetic.js';
import { adjacentPairs, zip } from '../../../shared/lists.js';
import { mean } from '../../../shared/statistics.js';
import type { Batch } from './batch.js';
import { Histogram } from './histogram.js';

export const BATCH_COUNT = 30;
export const CONFIDENCE = 0.95;
/** Student's t for that confidence on both sides, at BATCH_COUNT - 1 degrees of freedom. */
const T_QUANTILE = 2.045;

/** A figure and its 95% confidence interval. */
export interface Measured {
  estimate: number;
  low: number;
  high: number;
}

/** One of a batch's totals. */
export type Total = (batch: Batch) => number;

/** Estimates from equal batches of one run, each long enough to be nearly independent of the last (Law and Kelton 1991). */
export class BatchMeans {
  constructor(private readonly batches: readonly Batch[]) {}

  total(part: Total): number {
    return sumOf(this.batches, part);
  }

  /** The run's total of one thing over its total of another; null when there was none of the second. */
  ratio(numerator: Total, denominator: Total, most = Infinity): Measured | null {
    const [above, below] = [this.batches.map(numerator), this.batches.map(denominator)];
    if (!(sum(below) > 0)) return null;
    const estimate = sum(above) / sum(below);
    const meanBelow = mean(below);
    const errors = zip(above, below).map(([part, whole]) => (part - estimate * whole) / meanBelow);
    return around(estimate, errors, most);
  }

  /** The share of trials with some outcome. That none had it does not make it impossible (the rule of three). */
  chance(outcomes: Total, trials: Total, isPossible: boolean): Measured | null {
    const measured = this.ratio(outcomes, trials, 1);
    if (measured?.estimate !== 0 || !isPossible) return measured;
    return { ...measured, high: 3 / this.total(trials) };
  }

  perSecond(total: Total, most = Infinity): Measured | null {
    return this.ratio(total, ({ seconds }) => seconds, most);
  }

  /** Of the jobs in the system, over time. */
  jobsVariance(): Measured | null {
    const meanJobs = this.perSecond(({ jobSeconds }) => jobSeconds)?.estimate ?? 0;
    return this.perSecond(
      (batch) => batch.squaredJobSeconds - 2 * meanJobs * batch.jobSeconds + meanJobs ** 2 * batch.seconds,
    );
  }

  /** The estimate is the whole run's; the batches give its spread. */
  percentiles(times: 'responses' | 'waits', percentiles: readonly number[]): Measured[] {
    const whole = new Histogram();
    for (const batch of this.batches) whole.merge(batch[times]);
    return percentiles.map((percentile) => {
      const estimate = whole.percentile(percentile);
      return around(
        estimate,
        this.batches.map((batch) => batch[times].percentile(percentile) - estimate),
      );
    });
  }

  /** Between each batch's mean response time and the next's. Well above 0, the batches are too short. */
  correlation(): number {
    const means = this.batches.map((batch) => batch.total('responseSeconds') / batch.total('completions'));
    const overall = mean(means);
    const squares = sumOf(means, (value) => (value - overall) ** 2);
    if (squares <= (1e-6 * overall) ** 2) return 0;
    return sumOf(adjacentPairs(means), ([before, value]) => (value - overall) * (before - overall)) / squares;
  }
}

function around(estimate: number, errors: readonly number[], most = Infinity): Measured {
  const variance = sumOf(errors, (error) => error ** 2) / (errors.length - 1);
  const halfWidth = T_QUANTILE * Math.sqrt(variance / errors.length);
  const inRange = (value: number): number => clamp(value, 0, most);
  return {
    estimate: inRange(estimate),
    low: inRange(estimate - halfWidth),
    high: inRange(estimate + halfWidth),
  };
}
