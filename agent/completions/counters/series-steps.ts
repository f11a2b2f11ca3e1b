import { sumOf } from '../../../shared/arithmetic.js';
import type { Series } from './select.js';

/** A series that is gone is remembered for this many polls, in case it comes back with its count. */
const REMEMBERED_POLLS = 120;
const MAX_REMEMBERED = 20_000;
/** A new series that starts above this, and above this factor of what the others added, was counting before we saw it. */
const LARGE_FIRST_COUNT = 100_000;
const LARGE_FACTOR = 100;

export interface SeriesStep {
  series: Series;
  count: number;
  sumSeconds: number | undefined;
}

interface LastSeen {
  count: number;
  sumSeconds: number | undefined;
  poll: number;
  wasRising: boolean;
}

/** Subtracts series by series: in a sum, one counter's restart would hide behind the others' growth. */
export class SeriesSteps {
  private readonly known = new Map<string, LastSeen>();
  private poll = 0;

  /** `restarted` means that some requests since the last poll are not in the steps. */
  next(allSeries: readonly Series[]): { steps: SeriesStep[]; restarted: boolean } {
    const isFirst = this.poll++ === 0;
    const steps: SeriesStep[] = [];
    const newcomers: SeriesStep[] = [];
    let restarted = false;
    for (const series of allSeries) {
      const before = this.known.get(series.key);
      const step = stepOf(series, isFirst ? series : before);
      if (!step || (before && before.poll < this.poll - 1 && step.count > 0)) restarted = true;
      else (before || isFirst ? steps : newcomers).push(step);
      const { count, sumSeconds } = series;
      this.known.set(series.key, { count, sumSeconds, poll: this.poll, wasRising: !step || step.count > 0 });
    }
    const hasLost = this.forgetOld(steps.length === 0);
    if (newcomers.length === 0) return { steps, restarted: restarted || hasLost };
    const mostPlausible = Math.max(LARGE_FIRST_COUNT, LARGE_FACTOR * sumOf(steps, ({ count }) => count));
    const counted = newcomers.filter((step) => step.count <= mostPlausible);
    return {
      steps: [...steps, ...counted],
      restarted: restarted || hasLost || counted.length < newcomers.length,
    };
  }

  /** Returns whether a series vanished with requests that we never saw. One that expired while idle had none. */
  private forgetOld(isAllNew: boolean): boolean {
    let hasLost = false;
    this.known.forEach(({ poll, wasRising, count }, key) => {
      if (poll === this.poll) return;
      if (poll === this.poll - 1 && (wasRising || (isAllNew && count > 0))) hasLost = true;
      if (this.poll - poll > REMEMBERED_POLLS || this.known.size > MAX_REMEMBERED) this.known.delete(key);
    });
    return hasLost;
  }
}

/** Null when it fell. Client libraries create a series at its first request, so a new one counts from zero. */
function stepOf(series: Series, before: Pick<Series, 'count' | 'sumSeconds'> | undefined): SeriesStep | null {
  const count = series.count - (before?.count ?? 0);
  if (count < 0) return null;
  const sumSeconds = (series.sumSeconds ?? NaN) - (before ? (before.sumSeconds ?? NaN) : 0);
  return {
    series,
    count: series.countsPolls ? Math.max(0, count - 1) : count,
    sumSeconds: sumSeconds >= 0 ? sumSeconds : undefined,
  };
}
