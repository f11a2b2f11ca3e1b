import type { Interval, ResourceKind } from '../../shared/interval.js';

export interface ClassTotal {
  name: string;
  completions: number;
  seenAt: number;
}

export interface ResourceTotal {
  id: string;
  kind: ResourceKind;
  /** Null while the capacity is unknown. */
  busySeconds: number | null;
  operations: number | null;
  seenAt: number;
}

/** The counters of `/metrics`: sums of the intervals since the daemon started. */
export class Totals {
  readonly classes = new Map<string, ClassTotal>();
  readonly resources = new Map<string, ResourceTotal>();

  add({ completions, resources }: Interval, seenAt: number): void {
    for (const name in completions) {
      const before = this.classes.get(name)?.completions ?? 0;
      this.classes.set(name, { name, completions: before + completions[name]!, seenAt });
    }
    for (const id in resources) {
      const { kind, busySeconds, operations } = resources[id]!;
      let total = this.resources.get(id);
      if (!total) this.resources.set(id, (total = { id, kind, busySeconds: null, operations: null, seenAt }));
      if (busySeconds !== null) total.busySeconds = (total.busySeconds ?? 0) + busySeconds;
      if (operations !== undefined) total.operations = (total.operations ?? 0) + operations;
      total.seenAt = seenAt;
    }
  }

  forgetBefore(time: number): void {
    this.classes.forEach(({ seenAt }, name) => seenAt < time && this.classes.delete(name));
    this.resources.forEach(({ seenAt }, id) => seenAt < time && this.resources.delete(id));
  }
}
