import { sumOf } from '../../../shared/arithmetic.js';
import type { Interval, ResourceUsage, ResponseTotals, Signals } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';

const TOTALS = [
  'busySeconds',
  'operations',
  'bytes',
  'inFlightSeconds',
  'stolenSeconds',
  'serviceBusySeconds',
  'otherServicesBusySeconds',
  'poolBusySeconds',
  'voluntarySwitches',
] as const;

/** A resource seen for less of a span than this says too little about the span's completions. */
const MIN_COVERAGE = 0.75;

/** A resource's totals over the intervals in which it was read. */
export interface UsageSum {
  usage: ResourceUsage;
  seconds: number;
}

/** Where only one of two spans has a total that is read now and then, its rate stands for both. */
function sumOfRates(
  first: number | null | undefined,
  firstSeconds: number,
  second: number | null | undefined,
  secondSeconds: number,
): number | null {
  if (first == null) return second == null ? null : second * (1 + firstSeconds / secondSeconds);
  return second == null ? first * (1 + secondSeconds / firstSeconds) : first + second;
}

/** Adds the usage of `seconds` more into a sum. Servers, labels and a pool's facts are the latest. */
export function addUsage(total: UsageSum, usage: ResourceUsage, seconds: number): void {
  const sum = total.usage;
  // Field by field: this runs for every resource of every interval, and a loop over names is several times slower.
  if (usage.operations !== undefined) sum.operations = (sum.operations ?? 0) + usage.operations;
  if (usage.bytes !== undefined) sum.bytes = (sum.bytes ?? 0) + usage.bytes;
  if (usage.stolenSeconds !== undefined) sum.stolenSeconds = (sum.stolenSeconds ?? 0) + usage.stolenSeconds;
  if (usage.serviceBusySeconds !== undefined)
    sum.serviceBusySeconds = (sum.serviceBusySeconds ?? 0) + usage.serviceBusySeconds;
  if (usage.otherServicesBusySeconds !== undefined)
    sum.otherServicesBusySeconds = (sum.otherServicesBusySeconds ?? 0) + usage.otherServicesBusySeconds;
  if (usage.poolThreads !== undefined || sum.poolThreads !== undefined) {
    // Where no group was seen, the busiest thread was all of it.
    sum.poolBusySeconds =
      (sum.poolBusySeconds ?? sum.busySeconds ?? 0) + (usage.poolBusySeconds ?? usage.busySeconds ?? 0);
    sum.poolThreads = usage.poolThreads ?? sum.poolThreads;
  }
  if (usage.kind === 'pool' || usage.kind === 'interpreter-lock') {
    for (const field of ['busySeconds', 'inFlightSeconds', 'voluntarySwitches'] as const) {
      const value = sumOfRates(sum[field], total.seconds, usage[field], seconds);
      if (value !== null) sum[field] = value;
    }
    if (usage.pool && (usage.busySeconds !== null || sum.busySeconds === null)) sum.pool = usage.pool;
  } else {
    if (usage.inFlightSeconds !== undefined)
      sum.inFlightSeconds = (sum.inFlightSeconds ?? 0) + usage.inFlightSeconds;
    sum.busySeconds =
      sum.busySeconds === null || usage.busySeconds === null ? null : sum.busySeconds + usage.busySeconds;
  }
  sum.servers = usage.servers;
  if (usage.label !== undefined) sum.label = usage.label;
  total.seconds += seconds;
}

function stretch(usage: ResourceUsage, factor: number): void {
  for (const field of TOTALS) {
    const value = usage[field];
    if (value != null) usage[field] = value * factor;
  }
}

/** Null where there is nothing to add. */
function sumByName(all: (Interval['completions'] | Signals | undefined)[]): Record<string, number> | null {
  const sums = new Map<string, number>();
  for (const totals of all) {
    if (totals)
      for (const [name, value] of Object.entries(totals)) sums.set(name, (sums.get(name) ?? 0) + value);
  }
  return sums.size > 0 ? Object.fromEntries(sums) : null;
}

function addResponses(sum: ResponseTotals | undefined, more: ResponseTotals): ResponseTotals {
  if (!sum) return { ...more };
  const total = { count: sum.count + more.count, sumSeconds: sum.sumSeconds + more.sumSeconds };
  if (sum.upstreamSeconds === undefined && more.upstreamSeconds === undefined) return total;
  return { ...total, upstreamSeconds: (sum.upstreamSeconds ?? 0) + (more.upstreamSeconds ?? 0) };
}

/** The intervals with known completions, or all if there are none. The others are left out, busy time and all. */
export function countedOf(intervals: readonly Interval[]): readonly Interval[] {
  const counted = intervals.filter((interval) => interval.completions);
  return counted.length > 0 ? counted : intervals;
}

/** The sums of all but the resources. */
export function sumRequests(parts: readonly Interval[]): Omit<Interval, 'time' | 'resources'> {
  const seconds = sumOf(parts, (part) => part.seconds);
  const sampledSeconds = sumOf(parts, (part) =>
    part.signals?.inFlightSeconds === undefined ? 0 : part.seconds,
  );
  const responses = parts.reduce<ResponseTotals | undefined>(
    (sum, part) => (part.responses ? addResponses(sum, part.responses) : sum),
    undefined,
  );
  const serviceSeconds = sumByName(parts.map((part) => part.serviceSeconds));
  const signals: Signals | null = sumByName(parts.map((part) => part.signals));
  if (signals?.inFlightSeconds) signals.inFlightSeconds *= seconds / sampledSeconds;
  return {
    seconds,
    completions: sumByName(parts.map((part) => part.completions)) ?? (parts[0]?.completions ? {} : null),
    ...(responses && { responses }),
    ...(serviceSeconds && { serviceSeconds }),
    ...(signals && { signals }),
  };
}

/** One interval for several neighbours (at least one). `seconds` is less than the span where some lack completions. */
export function mergeIntervals(intervals: readonly Interval[]): Interval {
  const parts = countedOf(intervals);
  const merged = sumRequests(parts);
  const sums = new Map<string, UsageSum>();
  for (const part of parts) {
    for (const [id, usage] of Object.entries(part.resources)) {
      const sum = sums.get(id);
      if (sum) addUsage(sum, usage, part.seconds);
      else sums.set(id, { usage: { ...usage }, seconds: part.seconds });
    }
  }
  const covered = [...sums].filter(([, { seconds }]) => seconds >= MIN_COVERAGE * merged.seconds);
  for (const [, { usage, seconds }] of covered) {
    if (seconds < merged.seconds) stretch(usage, merged.seconds / seconds);
  }
  const resources = Object.fromEntries(covered.map(([id, { usage }]) => [id, usage]));
  return { time: itemAt(intervals, -1).time, ...merged, resources };
}
