import type { LoadPoint } from '../../../analyzer/models/scalability/index.js';
import type { Interval } from '../../../shared/interval.js';
import type { Warning } from '../../../shared/warning.js';
import type { ReadingNotes } from './notes.js';
import type { DateOrder } from './options.js';

export type Warn = (code: string, message: string) => void;

/** How far a file's times can be trusted in a join. */
export interface Timing {
  /**
   * `local` times had no zone and were read as UTC; `guessed` ones had a label that several zones share.
   * `relative` ones have no date, and can be joined only with their like; `none` are made up.
   */
  clock: 'absolute' | 'local' | 'guessed' | 'relative' | 'none';
  /** When the date reads in two orders: the date as written, and what the second order adds. */
  dateDoubt?: { text: string; orders: DateOrder[]; otherShiftSeconds: number };
  /** The `relative` times are times of day, counted from some midnight. */
  isTimeOfDay?: boolean;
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
  notes?: ReadingNotes;
}

/**
 * What a bin adds up: its requests, those that had a response time, the sums of those times and of their part
 * upstream, and hashes of some of its lines.
 */
export const BIN_TOTALS = [
  'counts',
  'timedCounts',
  'responseSeconds',
  'upstreamSeconds',
  'fingerprints',
] as const;

/** One class's requests, in the bins that had any, oldest first. */
export interface RequestBins extends Record<(typeof BIN_TOTALS)[number], Float64Array> {
  className: string;
  /** Rises where the file goes back in time and starts over. */
  pass: number;
  starts: Float64Array;
}

/** Single requests, counted: an access log or a table with a row for each. */
export interface RequestLog {
  kind: 'requests';
  path: string;
  notes: ReadingNotes;
  timing: Timing;
  binSeconds: number;
  tracks: RequestBins[];
}

/** A capture of several named services. */
export interface ServiceRecordings {
  kind: 'services';
  path: string;
  services: { name: string; intervals: Interval[]; warnings: Warning[] }[];
}

export type TimedSource = Recording | RequestLog;

/** What one file held. */
export type Source =
  | TimedSource
  | ServiceRecordings
  | { kind: 'table'; path: string; interval: Interval }
  | { kind: 'load-test'; path: string; points: LoadPoint[] };
