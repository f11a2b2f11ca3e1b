import { firstIndex } from '../../../shared/bisect.js';
import { DEFAULT_CLASS, type Interval } from '../../../shared/interval.js';
import type { RequestLog } from '../source.js';
import type { LogGroup } from './log-groups.js';
import { hull, lengthOf, MAX_SLACK_SECONDS, MIN_COVERAGE, overlapSeconds, type Span } from './spans.js';

interface ClassTotals {
  name: string;
  count: number;
  timedCount: number;
  responseSeconds: number;
}

/** The requests of each log's classes during a span. A bin that the span cuts counts in proportion. */
export function requestsIn(logs: readonly RequestLog[], span: Span): ClassTotals[] {
  const found: ClassTotals[] = [];
  for (const { classes, binSeconds } of logs.filter((log) => overlapSeconds(log, span) > 0)) {
    for (const [name, { starts, counts, timedCounts, responseSeconds }] of classes) {
      const totals = { name, count: 0, timedCount: 0, responseSeconds: 0 };
      const firstBin = firstIndex(starts.length, (at) => starts[at]! + binSeconds > span.from);
      for (let bin = firstBin; starts[bin]! < span.to; bin++) {
        const share =
          overlapSeconds({ from: starts[bin]!, to: starts[bin]! + binSeconds }, span) / binSeconds;
        totals.count += counts[bin]! * share;
        totals.timedCount += timedCounts[bin]! * share;
        totals.responseSeconds += responseSeconds[bin]! * share;
      }
      found.push(totals);
    }
  }
  return found;
}

/** How much of a span the covered times hold, when each is stretched at both ends. */
function coveredSeconds(covered: readonly Span[], span: Span, slackSeconds: number): number {
  let seconds = 0;
  const first = firstIndex(covered.length, (at) => covered[at]!.to + slackSeconds > span.from);
  for (let at = first; at < covered.length && covered[at]!.from - slackSeconds < span.to; at++) {
    const { from, to } = covered[at]!;
    seconds += overlapSeconds({ from: from - slackSeconds, to: to + slackSeconds }, span);
  }
  return seconds;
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
  const completions = new Map([...logs[0]!.classes.keys()].map((own) => [classOf(own), 0]));
  const responses = { count: 0, sumSeconds: 0 };
  for (const totals of requestsIn(logs, span)) {
    const name = classOf(totals.name);
    completions.set(name, (completions.get(name) ?? 0) + totals.count);
    responses.count += totals.timedCount;
    responses.sumSeconds += totals.responseSeconds;
  }
  return {
    time: span.to,
    seconds: mostSeconds >= length ? length : Math.max(likelySeconds, MIN_COVERAGE * length),
    completions: Object.fromEntries(completions),
    resources: {},
    ...(responses.count > 0 && { responses }),
  };
}
