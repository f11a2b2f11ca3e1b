import type { Capacities } from '../../shared/capacity.js';
import type { Warning } from '../../shared/warning.js';
import type { ServiceTarget } from '../collectors/service/target.js';
import type { CompletionReading } from '../completions/source.js';

/** With the frames and the host's files, all that the intervals depend on. A capture's first line holds it. */
export interface HostSettings {
  collector: 'linux' | 'systeminformation';
  clockTicksPerSecond: number;
  service?: ServiceTarget;
  capacities: Capacities;
  sysfs: string;
}

/** What a sample takes from outside the host's files. */
export interface Frame {
  time: number;
  monotonic: number;
  /** Null when the poll failed, or when a capture has no completions. */
  reading: CompletionReading | null;
  pollError?: string;
  sourceWarnings: Warning[];
}
