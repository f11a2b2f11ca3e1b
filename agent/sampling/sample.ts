import type { Interval } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';

export interface CollectorStatus {
  name: string;
  up: boolean;
  durationSeconds: number;
  error?: string;
}

/** One look at the host and the application. */
export interface Sample {
  /**
   * The interval that ended at the sample before, now that this one has borne it out. Null for the first two
   * samples, and across a reboot.
   */
  interval: Interval | null;
  /** The completions of this many seconds of the earlier samples' intervals have turned out to be false. */
  retractedSeconds?: number;
  /** The time between this service's samples, where the daemon sets it. */
  paceSeconds?: number;
  /** The completion source is among them, as `completions`. */
  collectors: CollectorStatus[];
  /** What is wrong or doubtful now. */
  warnings: Warning[];
}

export interface NamedSample extends Sample {
  name: string;
}
