import type { Capacities } from '../../../shared/capacity.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';
export type DecimalMark = 'point' | 'comma';

export const ROLES = [
  'time',
  'throughput',
  'completions',
  'response',
  'class',
  'users',
  'weight',
  'series',
  'value',
  'ignore',
];

/** What a user can say about files whose content does not tell. docs/guides/files.md explains each. */
export interface ImportOptions {
  /** What a measurement table covers, or each row or report of a file with no times. */
  periodSeconds?: number;
  /** `role` is one of ROLES, or a resource's id. */
  columns?: { role: string; column: string }[];
  units?: { column: string; unit: string }[];
  /** Only the rows, lines and series whose field is accepted count. */
  filters?: { column: string; accepts: (value: string) => boolean }[];
  /** Each request in a file, which is named as for `shifts`, counts this many times. */
  weights?: { file: string; weight: number }[];
  /** Splits the lines of a log in an unknown format, by named groups. */
  logPattern?: RegExp;
  /** An IANA name or an offset, for times written without one. */
  timeZone?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** Added to every time in a file, which is named by its path or its last part. */
  shifts?: { file: string; seconds: number }[];
  capacities?: Capacities;
  /** Of a capture that holds several. */
  service?: string;
}
