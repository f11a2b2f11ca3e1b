import type { ResponseTotals } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';

export interface CompletionReading {
  /** Running totals by class. They never fall. */
  totals: Record<string, number>;
  /** Running totals too, where the application reports response times. */
  responses?: ResponseTotals;
  /** A counter restarted since the last reading, so the requests in between are not all known. */
  restarted?: boolean;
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
