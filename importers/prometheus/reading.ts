import type { ResourceUsage, Signals } from '../../shared/interval.js';

/** One resource of one host; null in a step whose counters cannot be trusted. */
export type ResourceReading = [id: string, usageAt: (step: number) => ResourceUsage | null];

/** What an exporter tells of its host, step by step. */
export interface HostReading {
  /** How many samples each step's window holds. */
  samples: ArrayLike<number>;
  resources: ResourceReading[];
  /** The application's mean, as an agent passes it on. */
  responseSeconds?: ArrayLike<number>;
  signalsAt?(step: number): Signals;
}

/** A total over a step, from a rate that may be missing. */
export function totalOf(rate: number | undefined, stepSeconds: number): number | undefined {
  return rate !== undefined && rate >= 0 ? rate * stepSeconds : undefined;
}

export function isEverActive(rates: ArrayLike<number>): boolean {
  return Array.prototype.some.call(rates, (rate: number) => rate > 0);
}

export function resourcesAt(
  readings: readonly ResourceReading[],
  step: number,
): Record<string, ResourceUsage> {
  return Object.fromEntries(
    readings.flatMap(([id, usageAt]) => {
      const usage = usageAt(step);
      return usage ? [[id, usage]] : [];
    }),
  );
}
