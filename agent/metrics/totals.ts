import type { Interval, ResourceKind } from '../../shared/interval.js';

export interface ClassTotal {
  completions: number;
  seenAt: number;
}

export interface ResourceTotal {
  kind: ResourceKind;
  /** Null while the capacity is unknown. */
  busySeconds: number | null;
  operations: number | null;
  seenAt: number;
}

const plus = (sum: number | null = null, part: number | null = null): number | null =>
  part === null ? sum : (sum ?? 0) + part;

/** The counters of `/metrics`: sums of the intervals since the daemon started. */
export class Totals {
  readonly classes = new Map<string, ClassTotal>();
  readonly resources = new Map<string, ResourceTotal>();

  add(interval: Interval, seenAt: number): void {
    for (const [name, count] of Object.entries(interval.completions ?? {})) {
      this.classes.set(name, { completions: (this.classes.get(name)?.completions ?? 0) + count, seenAt });
    }
    for (const [id, usage] of Object.entries(interval.resources)) {
      const total = this.resources.get(id);
      const busySeconds = plus(total?.busySeconds, usage.busySeconds);
      const operations = plus(total?.operations, usage.operations);
      this.resources.set(id, { kind: usage.kind, busySeconds, operations, seenAt });
    }
  }

  forget(isGone: (seenAt: number) => boolean): void {
    for (const totals of [this.classes, this.resources]) {
      for (const [name, { seenAt }] of totals) if (isGone(seenAt)) totals.delete(name);
    }
  }
}
