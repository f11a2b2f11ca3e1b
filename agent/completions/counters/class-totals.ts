import { setOwn } from '../../../shared/records.js';

/** Each class is a series on /metrics and an unknown in the fit. */
export const MAX_CLASSES = 20;
export const FOLDED_CLASS = 'other';
/** A class with no request in this many polls (an hour by default) gives its place to a new one. */
const IDLE_POLLS = 720;

/** Running totals for a bounded set of classes. */
export class ClassTotals {
  private readonly classes = new Map<string, { total: number; activeAt: number }>();
  private folded: { total: number } | undefined;
  private poll = 0;
  private foldedAt = -Infinity;

  /** Whether some class has lately found no place. */
  get isFolding(): boolean {
    return this.poll - this.foldedAt < IDLE_POLLS;
  }

  /** Takes one poll's new requests by class, in the order in which the classes deserve a place. */
  add(counts: ReadonlyMap<string, number>): void {
    this.poll++;
    counts.forEach((count, name) => {
      const known = this.classes.get(name);
      if (known && count > 0) known.activeAt = this.poll;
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
    const entry = { total: 0, activeAt: this.poll };
    // The application's own "other" is the same class as ours.
    if (name === FOLDED_CLASS) return (this.folded ??= entry);
    if (this.classes.size < MAX_CLASSES || (count > 0 && this.evictIdle())) {
      this.classes.set(name, entry);
      return entry;
    }
    if (count === 0) return undefined;
    this.foldedAt = this.poll;
    return (this.folded ??= entry);
  }

  private evictIdle(): boolean {
    for (const [name, { activeAt }] of this.classes) {
      if (this.poll - activeAt >= IDLE_POLLS) return this.classes.delete(name);
    }
    return false;
  }
}
