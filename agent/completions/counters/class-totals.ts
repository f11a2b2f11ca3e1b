import { setOwn } from '../../../shared/records.js';

/** Each class is a series on /metrics and an unknown in the fit. */
export const MAX_CLASSES = 20;
export const FOLDED_CLASS = 'other';
/** A class with no request for this many polls (an hour by default) gives its place to a new one. */
const IDLE_POLLS = 720;

/** Running totals for a bounded set of classes. */
export class ClassTotals {
  private readonly classes = new Map<string, { total: number; activeAtPoll: number }>();
  private folded: { total: number } | undefined;
  private poll = 0;
  private foldedAtPoll = -Infinity;

  /** Whether a class was counted as `other` within the last IDLE_POLLS polls. */
  get isFolding(): boolean {
    return this.poll - this.foldedAtPoll < IDLE_POLLS;
  }

  /** Takes one poll's new requests by class, the busiest class first. */
  add(counts: ReadonlyMap<string, number>): void {
    this.poll++;
    counts.forEach((count, name) => {
      const known = this.classes.get(name);
      if (known && count > 0) known.activeAtPoll = this.poll;
    });
    counts.forEach((count, name) => {
      const entry = this.classes.get(name) ?? this.admit(name, count);
      if (entry) entry.total += count;
    });
  }

  totals(): Record<string, number> {
    const totals: Record<string, number> = {};
    this.classes.forEach(({ total }, name) => setOwn(totals, name, total));
    if (this.folded) totals[FOLDED_CLASS] = this.folded.total;
    return totals;
  }

  private admit(name: string, count: number): { total: number } | undefined {
    const entry = { total: 0, activeAtPoll: this.poll };
    // The application's own "other" is the same class as ours.
    if (name === FOLDED_CLASS) return (this.folded ??= entry);
    if (this.classes.size < MAX_CLASSES || (count > 0 && this.evictIdle())) {
      this.classes.set(name, entry);
      return entry;
    }
    if (count === 0) return undefined;
    this.foldedAtPoll = this.poll;
    return (this.folded ??= entry);
  }

  private evictIdle(): boolean {
    for (const [name, { activeAtPoll }] of this.classes) {
      if (this.poll - activeAtPoll >= IDLE_POLLS) return this.classes.delete(name);
    }
    return false;
  }
}
