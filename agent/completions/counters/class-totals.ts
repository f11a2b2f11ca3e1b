import { MAX_CLASSES, OTHER_CLASS } from '../../../platform/logs/classes.js';

/** A class with no request for this many polls (an hour by default) gives its place to a new one. */
const IDLE_POLLS = 720;

/** Running totals for a bounded set of classes: each is a series on /metrics and an unknown in the fit. */
export class ClassTotals {
  private readonly classes = new Map<string, { total: number; activeAtPoll: number }>();
  private other: number | undefined;
  private poll = 0;
  private foldedAtPoll = -Infinity;

  /** Whether a class was counted as `other` within the last IDLE_POLLS polls. */
  get isFolding(): boolean {
    return this.poll - this.foldedAtPoll < IDLE_POLLS;
  }

  /** Takes one poll's new requests by class, the busiest class first. Returns the totals. */
  add(counts: ReadonlyMap<string, number>): Record<string, number> {
    this.poll++;
    for (const [name, known] of this.classes) if (counts.get(name)) known.activeAtPoll = this.poll;
    for (const [name, count] of counts) {
      const known = this.classes.get(name);
      // The application's own "other" is the same class as ours.
      const isOther = name === OTHER_CLASS;
      if (known) known.total += count;
      else if (!isOther && this.hasRoomFor(count))
        this.classes.set(name, { total: count, activeAtPoll: this.poll });
      else if (isOther || count > 0) {
        this.other = (this.other ?? 0) + count;
        if (!isOther) this.foldedAtPoll = this.poll;
      }
    }
    const totals = Object.fromEntries([...this.classes].map(([name, { total }]) => [name, total]));
    return this.other === undefined ? totals : { ...totals, [OTHER_CLASS]: this.other };
  }

  /** A class with requests may take an idle one's place. */
  private hasRoomFor(count: number): boolean {
    const idle =
      count > 0 &&
      this.classes.size >= MAX_CLASSES &&
      [...this.classes].find(([, one]) => this.poll - one.activeAtPoll >= IDLE_POLLS);
    if (idle) this.classes.delete(idle[0]);
    return this.classes.size < MAX_CLASSES;
  }
}
