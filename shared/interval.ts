import { sum } from './arithmetic.js';

/** `other` is a resource that a user named in a table or a column. */
export type ResourceKind = 'cpu' | 'thread' | 'cpu-quota' | 'disk' | 'io-quota' | 'network' | 'other';

/** The class of every completion when nothing splits them. */
export const DEFAULT_CLASS = 'default';

/** What one resource did during an interval. Its utilization is busySeconds / (servers x seconds). */
export interface ResourceUsage {
  kind: ResourceKind;
  /** For people: the busiest thread's name, or which I/O limit binds. */
  label?: string;
  /** CPUs for `cpu` (before steal) and for `cpu-quota` (may be a fraction); 1 for a thread, disk or link. */
  servers: number;
  /** Server-seconds of work; null when the capacity is unknown, as on a link with no speed. */
  busySeconds: number | null;
  /** I/Os or packets. */
  operations?: number;
  bytes?: number;
  /** A disk's weighted time: the sum of every I/O's time in queue and in service. */
  inFlightSeconds?: number;
  /** Server-seconds that the hypervisor gave to other guests. */
  stolenSeconds?: number;
  /** For `cpu`: the part of busySeconds that the service itself used, when a service is named. */
  serviceBusySeconds?: number;
  /** For `cpu`: hardware threads per core, when more than one (SMT). */
  threadsPerCore?: number;
  /** For `thread`: the workers that share the busiest thread's job, itself included, when there are several. */
  poolThreads?: number;
  /** For `thread`: the CPU time of all those workers. */
  poolBusySeconds?: number;
  /** The busy time was worked out from a declared limit. Set on reading, never stored. */
  limitDeclared?: boolean;
}

/** Evidence for warnings and the fit. Each is a total over the interval, and absent when not measured. */
export interface Signals {
  contextSwitches?: number;
  /** Enforcement periods of the CPU quota, and those in which the service was stopped. */
  quotaPeriods?: number;
  throttledPeriods?: number;
  /** Pages swapped in and out. */
  swappedPages?: number;
  majorFaults?: number;
  /** Time in which some task waited (pressure stall information). */
  cpuStallSeconds?: number;
  ioStallSeconds?: number;
  memoryStallSeconds?: number;
}

/** Response times as the application reported them. */
export interface ResponseTotals {
  count: number;
  sumSeconds: number;
}

/** What happened between two samples. Every input becomes a series of these, oldest first. */
export interface Interval {
  /** The wall clock at its end, in seconds since 1970. For display and joins, never for rates. */
  time: number;
  /** Its measured length. */
  seconds: number;
  /** Requests completed, by class; null when unknown (no source, a failed poll, a counter that restarted). */
  completions: Record<string, number> | null;
  responses?: ResponseTotals;
  /** By resource id. A resource whose counters could not be trusted in this interval is left out. */
  resources: Record<string, ResourceUsage>;
  signals?: Signals;
}

export function totalCompletions(interval: Pick<Interval, 'completions'>): number | null {
  return interval.completions && sum(Object.values(interval.completions));
}
