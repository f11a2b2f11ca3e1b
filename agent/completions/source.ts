import type { PoolFacts, ResponseTotals } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';

/** A limit that the application reports itself: a pool, or Redis's one thread. */
export interface ResourceReading {
  /** The most that it may reach. */
  servers: number;
  /** A running total of the time that servers were held. */
  busySeconds?: number;
  /** A running total of the times that one was taken. */
  operations?: number;
  /** How many are held now, less the one that serves our poll. Used where there is no `busySeconds`. */
  inUse?: number;
  label?: string;
  /** Absent for a thread. */
  pool?: PoolFacts;
}

/** Plain JSON, since captures store it. */
export interface CompletionReading {
  /** Running totals by class. They never fall. */
  totals: Record<string, number>;
  /** Running totals too, where the application reports response times. */
  responses?: ResponseTotals;
  /** Running totals by class of the time spent executing, where the server reports that apart from waiting. */
  serviceSeconds?: Record<string, number>;
  /** A counter restarted since the last reading, so the requests in between are not all known. */
  restarted?: boolean;
  /** That restart has an ordinary cause, such as a count from zero, and is no sign of several counters. */
  isRestartExplained?: boolean;
  /** The new requests were held back, as in a log's buffer, and are those of this many seconds. */
  lateSeconds?: number;
  /** Requests in flight now, less our poll. */
  inFlight?: number;
  /** By resource id. */
  resources?: Record<string, ResourceReading>;
}

/** Where the count of finished requests comes from. */
export interface CompletionSource {
  /** For people and logs; never holds credentials. */
  readonly description: string;
  /** Settles within its time limit. Rejects with a message that says what is wrong and what to do. */
  poll(): Promise<CompletionReading>;
  /** What is doubtful as of the last poll, such as classes folded into one. */
  warnings(): Warning[];
  close(): void;
}

export interface CompletionSettings {
  /** A URL, `log:FILE` or `tcp`. */
  source: string;
  metric?: string;
  classLabel?: string;
  timeoutSeconds: number;
  /** Where `tcp` finds the kernel's counters. */
  procfs: string;
}
