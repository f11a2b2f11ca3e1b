import { sumOf } from '../../../shared/arithmetic.js';
import type { Series } from './select.js';

/** A series that is gone is remembered for this many polls, in case it comes back with its count. */
const REMEMBERED_POLLS = 120;
const MAX_REMEMBERED = 20_000;
/** A new series that starts above this, and above this factor of what the others added, was counting before we saw it. */
const LARGE_FIRST_COUNT = 100_000;
const LARGE_FACTOR = 100;
/** PostgreSQL and Apache count a poll late, so this many may be taken off later steps. */
const MAX_OWED_POLLS = 20;

export interface SeriesStep {
  series: Series;
  count: number;
  sumSeconds: number | undefined;
  serviceSeconds: number | undefined;
}

export interface Steps {
  steps: SeriesStep[];
  /** Some requests since the last poll are not in the steps. */
  restarted: boolean;
  /** A series fell but not to the start, or came back higher, as when another worker answers. */
  hasJumped: boolean;
}

interface LastSeen extends Pick<Series, 'count' | 'sumSeconds' | 'serviceSeconds'> {
  poll: number;
  wasRising: boolean;
  /** Its last two steps. */
  recentSteps: number[];
  owedPolls: number;
}

const UNSEEN: LastSeen = {
  count: 0,
  sumSeconds: 0,
  serviceSeconds: 0,
  poll: 0,
  wasRising: false,
  recentSteps: [],
  owedPolls: 0,
};

/** Whether a counter that fell could have counted this much from zero since the last poll. */
export function isFreshCount(count: number, recentSteps: readonly number[]): boolean {
  // The smaller step, since the other may be a leap. A few more allow for chance at low rates.
  return count <= 2 * (recentSteps.length > 0 ? Math.min(...recentSteps) : 0) + 10;
}

/** Subtracts series by series: in a sum, one counter's restart would hide behind the others' growth. */
export class SeriesSteps {
  private readonly known = new Map<string, LastSeen>();
  private poll = 0;

  next(allSeries: readonly Series[]): Steps {
    const isFirst = this.poll++ === 0;
    const steps: SeriesStep[] = [];
    const newcomers: SeriesStep[] = [];
    let [restarted, hasJumped] = [false, false];
    for (const series of allSeries) {
      const known = this.recall(series);
      // Client libraries create a series at its first request, so a new one counts from zero.
      const before = isFirst ? { ...UNSEEN, ...series } : (known ?? UNSEEN);
      const rise = series.count - before.count;
      const polls = series.countsPolls && !isFirst ? Math.min(MAX_OWED_POLLS, before.owedPolls + 1) : 0;
      if (rise < 0 || (known && known.poll < this.poll - 1 && rise > 0)) {
        restarted = true;
        hasJumped ||= !isFreshCount(series.count, before.recentSteps);
      } else {
        (known || isFirst ? steps : newcomers).push({
          series,
          count: Math.max(0, rise - polls),
          sumSeconds: riseOf(before.sumSeconds, series.sumSeconds),
          serviceSeconds: riseOf(before.serviceSeconds, series.serviceSeconds),
        });
      }
      const { count, sumSeconds, serviceSeconds } = series;
      this.known.set(series.key, {
        ...{ count, sumSeconds, serviceSeconds, poll: this.poll },
        wasRising: rise < 0 || rise > polls,
        recentSteps: rise < 0 || !known ? before.recentSteps : [...before.recentSteps.slice(-1), rise],
        owedPolls: rise < 0 ? 0 : Math.max(0, polls - rise),
      });
    }
    const hasLost = this.forgetOld(steps.length === 0);
    const mostPlausible = Math.max(LARGE_FIRST_COUNT, LARGE_FACTOR * sumOf(steps, ({ count }) => count));
    const counted = newcomers.filter((step) => step.count <= mostPlausible);
    return {
      steps: [...steps, ...counted],
      restarted: restarted || hasLost || counted.length < newcomers.length,
      hasJumped,
    };
  }

  /** A series that was gone and is back with less was made anew, as each is in turn after a restart. */
  private recall({ key, count }: Series): LastSeen | undefined {
    const known = this.known.get(key);
    return known && known.poll < this.poll - 1 && count < known.count ? undefined : known;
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

/** Undefined when either is missing, or when it fell. */
export function riseOf(before: number | undefined, now: number | undefined): number | undefined {
  return before !== undefined && now !== undefined && now >= before ? now - before : undefined;
}
