import type { Interval } from '../../shared/interval.js';
import type { Settings } from '../config/settings.js';

/** `stale` after a few samples without news, and `expired` once that has lasted beyond the window. */
export type Freshness = 'fresh' | 'stale' | 'expired';

export type Timing = Pick<Settings, 'intervalSeconds' | 'windowSeconds' | 'completionsTimeoutSeconds'>;

export interface Staleness {
  sampling: Freshness;
  completions: Freshness;
  resource(id: string): Freshness;
}

const MISSED_SAMPLES = 3;

/** When each kind of measurement last arrived, in monotonic seconds. */
export class Recency {
  private hostAt: number;
  private completionsAt: number;
  private readonly startedAt: number;
  private readonly resourcesAt = new Map<string, number>();

  /** What history told counts as news at `now`, so that a restart keeps its forecast. */
  constructor(
    public timing: Timing,
    now: number,
  ) {
    this.startedAt = this.hostAt = this.completionsAt = now;
  }

  get staleSeconds(): number {
    return MISSED_SAMPLES * this.timing.intervalSeconds + this.timing.completionsTimeoutSeconds;
  }

  get expirySeconds(): number {
    return Math.max(this.staleSeconds, this.timing.windowSeconds);
  }

  freshnessOf(seenAt: number, now: number): Freshness {
    if (now - seenAt <= this.staleSeconds) return 'fresh';
    return now - seenAt <= this.expirySeconds ? 'stale' : 'expired';
  }

  add(interval: Interval, now: number): void {
    if (interval.completions) this.completionsAt = now;
    for (const id in interval.resources) {
      this.hostAt = now;
      this.resourcesAt.set(id, now);
    }
    const expiredAt = now - this.expirySeconds;
    this.resourcesAt.forEach((seenAt, id) => seenAt < expiredAt && this.resourcesAt.delete(id));
  }

  at(now: number): Staleness {
    return {
      sampling: this.freshnessOf(this.hostAt, now),
      completions: this.freshnessOf(this.completionsAt, now),
      resource: (id) => this.freshnessOf(this.resourcesAt.get(id) ?? this.startedAt, now),
    };
  }
}
