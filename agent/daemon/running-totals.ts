import { trustedBusySeconds } from '../../analyzer/forecast/intervals/utilization.js';
import type { Interval } from '../../shared/interval.js';
import { getOrAdd } from '../../shared/lists.js';
import type { Settings } from '../config/settings.js';
import type { ClassTotal, ResourceTotal, Snapshot } from '../metrics/snapshot.js';

/** `stale` after a few samples without a reading, and `expired` once that has lasted beyond the window. */
export type Freshness = 'fresh' | 'stale' | 'expired';

export type Timing = Pick<Settings, 'intervalSeconds' | 'windowSeconds' | 'completionsTimeoutSeconds'>;

export interface Staleness {
  sampling: Freshness;
  completions: Freshness;
  resource(id: string): Freshness;
}

/** In monotonic seconds. */
interface Seen {
  seenAt: number;
}

const MISSED_SAMPLES = 3;

/** The sums of the intervals since the daemon started, and when each was last added to. */
export class RunningTotals {
  private readonly classes = new Map<string, ClassTotal & Seen>();
  private readonly resources = new Map<string, ResourceTotal & Seen>();
  private hostSeenAt: number;
  private completionsSeenAt: number;

  /** Everything counts as seen at `startedAt`, so that a restart keeps the forecast that history gave. */
  constructor(
    public timing: Timing,
    private readonly startedAt: number,
  ) {
    this.hostSeenAt = this.completionsSeenAt = startedAt;
  }

  add({ completions, resources, seconds }: Interval, seenAt: number): void {
    if (completions) this.completionsSeenAt = seenAt;
    for (const [name, count] of Object.entries(completions ?? {})) {
      const total = getOrAdd(this.classes, name, () => ({ name, completions: 0, seenAt }));
      total.completions += count;
      total.seenAt = seenAt;
    }
    for (const [id, usage] of Object.entries(resources)) {
      const { kind, operations } = usage;
      // A pool that reports no busy time of its own has that of its requests.
      const busySeconds = kind === 'pool' ? trustedBusySeconds(usage, seconds) : usage.busySeconds;
      const total = getOrAdd(this.resources, id, () => ({
        id,
        kind,
        busySeconds: null,
        operations: null,
        seenAt,
      }));
      if (busySeconds !== null) total.busySeconds = (total.busySeconds ?? 0) + busySeconds;
      if (operations !== undefined) total.operations = (total.operations ?? 0) + operations;
      total.seenAt = this.hostSeenAt = seenAt;
    }
    for (const totals of [this.classes, this.resources]) {
      totals.forEach(
        (total, key) => this.freshnessOf(total.seenAt, seenAt) === 'expired' && totals.delete(key),
      );
    }
  }

  freshnessOf(seenAt: number, now: number): Freshness {
    const { intervalSeconds, completionsTimeoutSeconds, windowSeconds } = this.timing;
    if (now - seenAt <= MISSED_SAMPLES * intervalSeconds + completionsTimeoutSeconds) return 'fresh';
    return now - seenAt <= windowSeconds ? 'stale' : 'expired';
  }

  stalenessAt(now: number): Staleness {
    return {
      sampling: this.freshnessOf(this.hostSeenAt, now),
      completions: this.freshnessOf(this.completionsSeenAt, now),
      resource: (id) => this.freshnessOf(this.resources.get(id)?.seenAt ?? this.startedAt, now),
    };
  }

  /** A counter that stood still because it was not read would look like a rate of zero, so it is left out. */
  freshAt(now: number): Pick<Snapshot, 'classTotals' | 'resourceTotals'> {
    const isFresh = ({ seenAt }: Seen): boolean => this.freshnessOf(seenAt, now) === 'fresh';
    return {
      classTotals: [...this.classes.values()].filter(isFresh),
      resourceTotals: [...this.resources.values()].filter(isFresh),
    };
  }
}
