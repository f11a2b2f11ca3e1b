import type { Interval, ResourceUsage, Signals } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';

const TOTALS = [
  'busySeconds',
  'operations',
  'bytes',
  'inFlightSeconds',
  'stolenSeconds',
  'serviceBusySeconds',
  'poolBusySeconds',
] as const;

/** A resource seen for less of a span than this says too little about the span's completions. */
const MIN_COVERAGE = 0.75;

/** Adds `usage` into `sum`. Servers and labels are the latest. */
export function addUsage(sum: ResourceUsage, usage: ResourceUsage): void {
  // Field by field: this runs for every resource of every interval, and a loop over names is several times slower.
  if (usage.operations !== undefined) sum.operations = (sum.operations ?? 0) + usage.operations;
  if (usage.bytes !== undefined) sum.bytes = (sum.bytes ?? 0) + usage.bytes;
  if (usage.inFlightSeconds !== undefined)
    sum.inFlightSeconds = (sum.inFlightSeconds ?? 0) + usage.inFlightSeconds;
  if (usage.stolenSeconds !== undefined) sum.stolenSeconds = (sum.stolenSeconds ?? 0) + usage.stolenSeconds;
  if (usage.serviceBusySeconds !== undefined)
    sum.serviceBusySeconds = (sum.serviceBusySeconds ?? 0) + usage.serviceBusySeconds;
  if (usage.poolThreads !== undefined || sum.poolThreads !== undefined) {
    // Where no pool was seen, the busiest thread was all of it.
    sum.poolBusySeconds =
      (sum.poolBusySeconds ?? sum.busySeconds ?? 0) + (usage.poolBusySeconds ?? usage.busySeconds ?? 0);
    sum.poolThreads = usage.poolThreads ?? sum.poolThreads;
  }
  sum.busySeconds =
    sum.busySeconds === null || usage.busySeconds === null ? null : sum.busySeconds + usage.busySeconds;
  sum.servers = usage.servers;
  if (usage.label !== undefined) sum.label = usage.label;
}

function stretch(usage: ResourceUsage, factor: number): void {
  for (const field of TOTALS) {
    const value = usage[field];
    if (value != null) usage[field] = value * factor;
  }
}

/** Adds each of the totals to the sum of its name. */
export function addInto(sums: Map<string, number>, totals: Interval['completions'] | Signals = null): void {
  for (const [key, value] of Object.entries(totals ?? {})) sums.set(key, (sums.get(key) ?? 0) + value);
}

/**
 * One interval for several neighbours (at least one). Where some lack completions they are left out,
 * busy time and all, so `seconds` can be less than the span.
 */
export function mergeIntervals(intervals: readonly Interval[]): Interval {
  const counted = intervals.filter((interval) => interval.completions);
  const parts = counted.length > 0 ? counted : intervals;
  const completions = new Map<string, number>();
  const signals = new Map<string, number>();
  const resources = new Map<string, { usage: ResourceUsage; seconds: number }>();
  const merged: Interval = { time: itemAt(intervals, -1).time, seconds: 0, completions: null, resources: {} };

  for (const part of parts) {
    merged.seconds += part.seconds;
    addInto(completions, part.completions);
    addInto(signals, part.signals);
    if (part.responses) {
      merged.responses ??= { count: 0, sumSeconds: 0 };
      merged.responses.count += part.responses.count;
      merged.responses.sumSeconds += part.responses.sumSeconds;
    }
    for (const [id, usage] of Object.entries(part.resources)) {
      const sum = resources.get(id);
      if (sum) {
        addUsage(sum.usage, usage);
        sum.seconds += part.seconds;
      } else {
        resources.set(id, { usage: { ...usage }, seconds: part.seconds });
      }
    }
  }

  const covered = [...resources].filter(([, { seconds }]) => seconds >= MIN_COVERAGE * merged.seconds);
  for (const [, { usage, seconds }] of covered) {
    if (seconds < merged.seconds) stretch(usage, merged.seconds / seconds);
  }
  merged.resources = Object.fromEntries(covered.map(([id, { usage }]) => [id, usage]));
  if (counted.length > 0) merged.completions = Object.fromEntries(completions);
  if (signals.size > 0) merged.signals = Object.fromEntries(signals);
  return merged;
}
