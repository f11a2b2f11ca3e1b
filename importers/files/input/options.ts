import type { Capacities } from '../../../shared/capacity.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';
export type DecimalMark = 'point' | 'comma';

/** What a user can say about files whose content does not tell. docs/guides/files.md explains each. */
export interface ImportOptions {
  /** What a measurement table covers, or each row or report of a file with no times. */
  periodSeconds?: number;
  /** `role` is time, throughput, completions, response, class, users, or a resource's id. */
  columns?: { role: string; column: string }[];
  units?: { column: string; unit: string }[];
  /** An IANA name or an offset, for times written without one. */
  timeZone?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** Added to every time in a file, which is named by its path or its last part. */
  shifts?: { file: string; seconds: number }[];
  capacities?: Capacities;
}
