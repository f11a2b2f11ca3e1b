import { sumOf } from '../../../shared/arithmetic.js';
import { firstIndex } from '../../../shared/bisect.js';
import { DEFAULT_CLASS, type Interval, type ResponseTotals } from '../../../shared/interval.js';
import { itemAt, type NonEmpty } from '../../../shared/lists.js';
import type { RequestLog } from '../input/source.js';

import { hull, lengthOf, MAX_SLACK_SECONDS, MIN_COVERAGE, overlapSeconds, type Span } from './spans.js';

/** A log, and the time from its first request to its last. */
export type SpannedLog = RequestLog & Span;

/** Logs that follow each other in time, as rotated files do. */
export interface LogGroup {
  /** The class of the requests that have none of their own. */
  className: string;
  logs: NonEmpty<SpannedLog>;
  /** When the logs were being written. */
  covered: Span[];
  count: number;
}

interface ClassTotals {
  name: string;
  count: number;
  timedCount: number;
  responseSeconds: number;
  upstreamSeconds: number;
}

/** The requests of each log's classes during a span. A bin that the span cuts counts in proportion. */
export function requestsIn(logs: readonly SpannedLog[], span: Span): ClassTotals[] {
  const found: ClassTotals[] = [];
  for (const { tracks, binSeconds } of logs.filter((log) => overlapSeconds(log, span) > 0)) {
    for (const { className: name, starts, counts, timedCounts, responseSeconds, upstreamSeconds } of tracks) {
      const totals = { name, count: 0, timedCount: 0, responseSeconds: 0, upstreamSeconds: 0 };
      const firstBin = firstIndex(starts.length, (at) => itemAt(starts, at) + binSeconds > span.from);
      for (let bin = firstBin; bin < starts.length; bin++) {
        const from = itemAt(starts, bin);
        if (from >= span.to) break;
        const share = overlapSeconds({ from, to: from + binSeconds }, span) / binSeconds;
        totals.count += itemAt(counts, bin) * share;
        totals.timedCount += itemAt(timedCounts, bin) * share;
        totals.responseSeconds += itemAt(responseSeconds, bin) * share;
        totals.upstreamSeconds += itemAt(upstreamSeconds, bin) * share;
      }
      found.push(totals);
    }
  }
  return found;
}

/** How much of a span the covered times hold, when each is stretched at both ends. */
function coveredSeconds(covered: readonly Span[], span: Span, slackSeconds: number): number {
  const first = firstIndex(covered.length, (at) => itemAt(covered, at).to + slackSeconds > span.from);
  const end = firstIndex(covered.length, (at) => itemAt(covered, at).from - slackSeconds >= span.to);
  return sumOf(covered.slice(first, end), ({ from, to }) =>
    overlapSeconds({ from: from - slackSeconds, to: to + slackSeconds }, span),
  );
}

/** The group's requests during a span, or null if its logs were not being written then. */
export function requestsDuring({ className, logs, covered, count }: LogGroup, span: Span): Interval | null {
  // A log was open beyond its first and last requests: probably for one mean gap, perhaps for three.
  const slackSeconds = Math.min(MAX_SLACK_SECONDS, (3 * lengthOf(hull(logs))) / count);
  const length = lengthOf(span);
  const mostSeconds = coveredSeconds(covered, span, slackSeconds);
  if (mostSeconds < MIN_COVERAGE * length) return null;
  const likelySeconds = coveredSeconds(covered, span, slackSeconds / 3);

  const classOf = (own: string): string => (own === DEFAULT_CLASS ? className : own);
  const completions = new Map(logs[0].tracks.map((track) => [classOf(track.className), 0]));
  const responses: ResponseTotals = { count: 0, sumSeconds: 0 };
  for (const totals of requestsIn(logs, span)) {
    const name = classOf(totals.name);
    completions.set(name, (completions.get(name) ?? 0) + totals.count);
    responses.count += totals.timedCount;
    responses.sumSeconds += totals.responseSeconds;
    if (totals.upstreamSeconds > 0)
      responses.upstreamSeconds = (responses.upstreamSeconds ?? 0) + totals.upstreamSeconds;
  }
  return {
    time: span.to,
    seconds: mostSeconds >= length ? length : Math.max(likelySeconds, MIN_COVERAGE * length),
    completions: Object.fromEntries(completions),
    resources: {},
    ...(responses.count > 0 && { responses }),
  };
}
