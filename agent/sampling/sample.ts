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
  /** Since the sample before; null for the first, and across a reboot. */
  interval: Interval | null;
  /** The completion source is among them, as `completions`. */
  collectors: CollectorStatus[];
  /** What is wrong or doubtful now. */
  warnings: Warning[];
}

export interface Sampler {
  /** Never rejects: a failure shows in `collectors` and `warnings`. */
  sample(): Promise<Sample>;
  close(): Promise<void>;
}
