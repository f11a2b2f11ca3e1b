import type { LoadPoint } from '../../../analyzer/models/scalability/index.js';
import type { Interval } from '../../../shared/interval.js';
import type { DateOrder } from './options.js';

/** How far a file's times can be trusted in a join. */
export interface Timing {
  /**
   * `local` times had no zone and were read as UTC; `guessed` ones had a label that several zones share.
   * `relative` ones have no date, and can be joined only with their like; `none` are made up.
   */
  clock: 'absolute' | 'local' | 'guessed' | 'relative' | 'none';
  /** When the date reads in two orders: the date as written, and what the second order adds. */
  dateDoubt?: { text: string; orders: DateOrder[]; otherShiftSeconds: number };
  /** The offset from UTC that the file's times were written with. */
  offsetSeconds?: number;
}

/** Figures for spans of time, oldest first: a capture, sysstat output or a time series. */
export interface Recording {
  kind: 'recording';
  path: string;
  timing: Timing;
  intervals: Interval[];
  host?: string;
}

/** One class's requests, in the bins that had any, oldest first. */
export interface RequestBins {
  starts: Float64Array;
  counts: Float64Array;
  /** The requests that had a response time, and the sum of those. */
  timedCounts: Float64Array;
  responseSeconds: Float64Array;
}

/** Single requests, counted: an access log or a table with a row for each. */
export interface RequestLog {
  kind: 'requests';
  path: string;
  timing: Timing;
  binSeconds: number;
  classes: Map<string, RequestBins>;
  count: number;
  from: number;
  to: number;
}

export type TimedSource = Recording | RequestLog;

/** What one file held. */
export type Source =
  | TimedSource
  | { kind: 'table'; path: string; interval: Interval }
  | { kind: 'load-test'; path: string; points: LoadPoint[] };
