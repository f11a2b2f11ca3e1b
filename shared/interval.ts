import { sum } from './arithmetic.js';

/** `hidden` is inferred, and never in an interval. `other` is a resource that a user named in a table or a column. */
export type ResourceKind =
  | 'cpu'
  | 'thread'
  | 'cpu-quota'
  | 'disk'
  | 'io-quota'
  | 'network'
  | 'pool'
  | 'interpreter-lock'
  | 'hidden'
  | 'other';

/** What is known of a pool of workers, threads or connections, besides its size. */
export interface PoolFacts {
  /** Whether a request holds a server from start to end (a worker) or for a part of that (a connection). */
  holds: 'request' | 'part';
  program?: string;
  /** The program's own name for the size, such as `pm.max_children`. */
  setting?: string;
  /** `servers` is only the most that were seen. */
  isSizeUnknown?: boolean;
  /** `busySeconds` comes from point samples of a gauge. */
  isSampled?: boolean;
  /** The forked workers of an unknown program, taken to serve one request at a time. */
  isAssumed?: boolean;
  /** The memory of one more server. */
  workerBytes?: number;
  /** The memory that the host or the cgroup has left. */
  spareMemoryBytes?: number;
}

/** The class of every completion when nothing splits them. */
export const DEFAULT_CLASS = 'default';

/** What one resource did during an interval. Its utilization is busySeconds / (servers x seconds). */
export interface ResourceUsage {
  kind: ResourceKind;
  /** For people: the busiest thread's name, or which I/O limit binds. */
  label?: string;
  /** CPUs for `cpu` (before steal) and for `cpu-quota` (may be a fraction); a pool's largest size; processes for a lock; else 1. */
  servers: number;
  /** Server-seconds of work; null when unknown, as on a link with no speed or in a pool that nothing times. */
  busySeconds: number | null;
  /** I/Os, packets, or the times that a pool's server was taken. */
  operations?: number;
  bytes?: number;
  /** The sum of every operation's time in queue and in service. A disk reports it; for a pool it is set on reading. */
  inFlightSeconds?: number;
  /** Server-seconds that the hypervisor gave to other guests. */
  stolenSeconds?: number;
  /** For `cpu`: the part of busySeconds that the service itself used, when a service is named. */
  serviceBusySeconds?: number;
  /** For `cpu`: the part that the other watched services used. It is background, even where it follows this load. */
  otherServicesBusySeconds?: number;
  /** For `cpu`: hardware threads per core, when more than one (SMT). */
  threadsPerCore?: number;
  /** For `thread`: the workers that share the busiest thread's job, itself included, when there are several. */
  poolThreads?: number;
  /** For `thread`: the CPU time of all those workers. */
  poolBusySeconds?: number;
  pool?: PoolFacts;
  /** For `interpreter-lock`: the times that its threads blocked. */
  voluntarySwitches?: number;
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
  /** Requests in flight x seconds, from point samples. By Little's law it stands in for response times. */
  inFlightSeconds?: number;
}

/** Response times as the application reported them. */
export interface ResponseTotals {
  count: number;
  sumSeconds: number;
  /** The part of sumSeconds that a proxy spent waiting for the server behind it. */
  upstreamSeconds?: number;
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
  /** Execution time by class, as the server itself reports it. It holds no waits, so it is not a response time. */
  serviceSeconds?: Record<string, number>;
  /** By resource id. A resource whose counters could not be trusted in this interval is left out. */
  resources: Record<string, ResourceUsage>;
  signals?: Signals;
}

export function totalCompletions(interval: Pick<Interval, 'completions'>): number | null {
  return interval.completions && sum(Object.values(interval.completions));
}
