import type { Interval } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { type RequestBins, type TimedSource } from '../input/source.js';

/** A stretch of wall-clock time, in seconds since 1970. */
export interface Span {
  from: number;
  to: number;
}

/** A span that a file covers less of than this counts as not covered. */
export const MIN_COVERAGE = 0.9;

/** Spans that share no more than this of their length follow each other. */
export const OVERLAP_SHARE = 0.1;

/** The longest that a log is taken to have been open before its first request and after its last. */
export const MAX_SLACK_SECONDS = 60;

export function lengthOf({ from, to }: Span): number {
  return to - from;
}

export function overlapSeconds(a: Span, b: Span): number {
  return Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from));
}

/** Where the clock was set back, an interval's measured length would reach into the one before. */
export function spanAt(intervals: readonly Interval[], index: number): Span {
  const { time, seconds } = itemAt(intervals, index);
  return { from: Math.max(time - seconds, intervals[index - 1]?.time ?? -Infinity), to: time };
}

export function rangeOfIntervals(intervals: readonly Interval[]): Span {
  return { from: spanAt(intervals, 0).from, to: itemAt(intervals, -1).time };
}

export function rangeOfTracks(tracks: readonly RequestBins[], binSeconds: number): Span {
  return hull(tracks.map(({ starts }) => ({ from: itemAt(starts, 0), to: itemAt(starts, -1) + binSeconds })));
}

export function rangeOf(source: TimedSource): Span {
  return source.kind === 'requests'
    ? rangeOfTracks(source.tracks, source.binSeconds)
    : rangeOfIntervals(source.intervals);
}

export function hull(spans: readonly Span[]): Span {
  return spans.reduce((a, b) => ({ from: Math.min(a.from, b.from), to: Math.max(a.to, b.to) }));
}

export function describeSpan({ from, to }: Span): string {
  const text = (time: number): string => new Date(time * 1000).toISOString().slice(0, 19).replace('T', ' ');
  return `${text(from)} to ${text(to)} UTC`;
}
