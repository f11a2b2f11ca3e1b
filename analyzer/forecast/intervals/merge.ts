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

/** Adds each of the totals to the sum of its name. */
export function addInto(sums: Map<string, number>, totals: Interval['completions'] | Signals = null): void {
  for (const [key, value] of Object.entries(totals ?? {})) sums.set(key, (sums.get(key) ?? 0) + value);
}

function addResponses(sum: ResponseTotals | undefined, more: ResponseTotals): ResponseTotals {
  if (!sum) return { ...more };
  const total = { count: sum.count + more.count, sumSeconds: sum.sumSeconds + more.sumSeconds };
  if (sum.upstreamSeconds === undefined && more.upstreamSeconds === undefined) return total;
  return { ...total, upstreamSeconds: (sum.upstreamSeconds ?? 0) + (more.upstreamSeconds ?? 0) };
}

/**
 * One interval for several neighbours (at least one). Where some lack completions they are left out,
 * busy time and all, so `seconds` can be less than the span.
 */
export function mergeIntervals(intervals: readonly Interval[]): Interval {
  const counted = intervals.filter((interval) => interval.completions);
  const parts = counted.length > 0 ? counted : intervals;
  const completions = new Map<string, number>();
  const serviceSeconds = new Map<string, number>();
  const signals = new Map<string, number>();
  const resources = new Map<string, UsageSum>();
  const merged: Interval = { time: itemAt(intervals, -1).time, seconds: 0, completions: null, resources: {} };
  let secondsWithInFlight = 0;

  for (const part of parts) {
    merged.seconds += part.seconds;
    addInto(completions, part.completions);
    addInto(serviceSeconds, part.serviceSeconds);
    addInto(signals, part.signals);
    if (part.signals?.inFlightSeconds !== undefined) secondsWithInFlight += part.seconds;
    if (part.responses) merged.responses = addResponses(merged.responses, part.responses);
    for (const [id, usage] of Object.entries(part.resources)) {
      const sum = resources.get(id);
      if (sum) addUsage(sum, usage, part.seconds);
      else resources.set(id, { usage: { ...usage }, seconds: part.seconds });
    }
  }

  const inFlightSeconds = signals.get('inFlightSeconds');
  if (inFlightSeconds)
    signals.set('inFlightSeconds', (inFlightSeconds * merged.seconds) / secondsWithInFlight);
  const covered = [...resources].filter(([, { seconds }]) => seconds >= MIN_COVERAGE * merged.seconds);
  for (const [, { usage, seconds }] of covered) {
    if (seconds < merged.seconds) stretch(usage, merged.seconds / seconds);
  }
  merged.resources = Object.fromEntries(covered.map(([id, { usage }]) => [id, usage]));
  if (counted.length > 0) merged.completions = Object.fromEntries(completions);
  if (serviceSeconds.size > 0) merged.serviceSeconds = Object.fromEntries(serviceSeconds);
  if (signals.size > 0) merged.signals = Object.fromEntries(signals);
  return merged;
}
