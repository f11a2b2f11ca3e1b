import type { Capacities } from '../../shared/capacity.js';
import type { Warning } from '../../shared/warning.js';
import type { ServiceTarget } from '../collectors/service/target.js';
import type { CompletionReading } from '../completions/source.js';

/** The name of the service in a run that watches only one. */
export const UNNAMED = '';

/** With the frames and the host's files, these two are all that the intervals depend on. */
export interface HostSettings {
  collector: 'linux' | 'systeminformation';
  clockTicksPerSecond: number;
  sysfs: string;
}

export interface ServiceSettings {
  service?: ServiceTarget;
  capacities: Capacities;
}

/** What one service's sample takes from outside the host's files. */
export interface Frame {
  time: number;
  monotonic: number;
  /** Null when the poll failed, or when a capture has no completions. */
  reading: CompletionReading | null;
  pollError?: string;
  sourceWarnings: Warning[];
}
