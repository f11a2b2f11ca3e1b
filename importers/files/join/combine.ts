import { sum, sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import {
  totalCompletions,
  type Interval,
  type ResourceUsage,
  type ResponseTotals,
} from '../../../shared/interval.js';
import { Agreement } from './agreement.js';
import type { Slot } from './grid.js';
import { withLength } from './resample.js';
import { lengthOf, MAX_SLACK_SECONDS, OVERLAP_SHARE, overlapSeconds, type Span } from './spans.js';

/** A recording or a group of logs, as the join sees it. */
export interface Feed {
  path: string;
  range: Span;
  /** Each class that it counts, with its total; empty when it counts none. */
  classTotals: Map<string, number>;
  /** Logs hold different requests, so they add up; two series with one name say the same thing twice. */
  isLog: boolean;
  during(span: Span): Interval | null;
}

/** A file this small a share of the requests may start late or end early without voiding the others. */
const MINOR_SHARE = 0.01;

type Part = { feed: Feed; interval: Interval };

function joinResources(parts: readonly Part[], seconds: number, agreement: Agreement): Interval['resources'] {
  const found = new Map<string, { feed: Feed; usage: ResourceUsage }>();
  for (const { feed, interval } of parts) {
    for (const [id, usage] of Object.entries(interval.resources)) {
      const first = found.get(id);
      if (first?.usage.busySeconds == null) found.set(id, { feed, usage });
      else if (usage.busySeconds !== null) {
        const shares: [number, number] = [
          first.usage.busySeconds / first.usage.servers,
          usage.busySeconds / usage.servers,
        ];
        agreement.note(quote(id), [first.feed, feed], shares, seconds, true);
      }
    }
  }
  return Object.fromEntries([...found].map(([id, { usage }]) => [id, usage]));
}

function joinCompletions(parts: readonly Part[], seconds: number, agreement: Agreement): Map<string, number> {
  const counts = new Map<string, number>();
  const givers = new Map<string, Feed>();
  for (const { feed, interval } of parts) {
    for (const [name, count] of Object.entries(interval.completions ?? {})) {
      const [giver, earlier = 0] = [givers.get(name), counts.get(name)];
      if (giver && !feed.isLog)
        agreement.note('the requests', [giver, feed], [earlier, count], seconds, false);
      else counts.set(name, earlier + count);
      givers.set(name, giver ?? feed);
    }
  }
  return counts;
}

/** For each feed, the others that run beside it with a part of the requests: a slot needs them all. */
function partnersOf(feeds: readonly Feed[]): Map<Feed, Feed[]> {
  const totalOf = (feed: Feed): number => sum([...feed.classTotals.values()]);
  const minorTotal = MINOR_SHARE * sumOf(feeds, totalOf);
  const major = feeds.filter((feed) => feed.classTotals.size > 0 && totalOf(feed) >= minorTotal);
  return new Map(
    feeds.map((feed) => {
      const tolerance = major.includes(feed) ? OVERLAP_SHARE * lengthOf(feed.range) : 0;
      return [
        feed,
        major.filter((other) => other !== feed && overlapSeconds(other.range, feed.range) > tolerance),
      ];
    }),
  );
}

/** Logs count the requests that they timed; the mean in a series stands for all of them. */
function joinResponses(parts: readonly Part[], completions: number | null): ResponseTotals | null {
  const timed = parts.flatMap(({ interval }) => interval.responses ?? []);
  const timedCount = sumOf(timed, ({ count }) => count);
  if (timedCount === 0 || !completions) return null;
  const areFromLogs = parts.every(({ feed, interval }) => feed.isLog || !interval.responses);
  const count = areFromLogs ? timedCount : completions;
  const scaled = (total: keyof ResponseTotals): number =>
    (count * sumOf(timed, (part) => part[total] ?? 0)) / timedCount;
  const upstreamSeconds = scaled('upstreamSeconds');
  return { count, sumSeconds: scaled('sumSeconds'), ...(upstreamSeconds > 0 && { upstreamSeconds }) };
}

/** One interval for each slot, from every feed that covers it. */
export function combine(feeds: readonly Feed[], slots: readonly Slot[]): Interval[] {
  const agreement = new Agreement();
  const partners = partnersOf(feeds);
  const intervals = slots.map((slot): Interval => {
    const { seconds } = slot;
    const parts = feeds.flatMap((feed) => {
      const isNear =
        slot.to > feed.range.from - MAX_SLACK_SECONDS && slot.from < feed.range.to + MAX_SLACK_SECONDS;
      const interval = isNear && feed.during(slot);
      return interval ? [{ feed, interval: withLength(interval, seconds) }] : [];
    });
    const counting = parts.filter(({ interval }) => interval.completions);
    const counts = joinCompletions(counting, seconds, agreement);
    const isAccountedFor = (feed: Feed): boolean =>
      counting.some((part) => part.feed === feed) ||
      (!feed.isLog && [...feed.classTotals.keys()].some((name) => counts.has(name)));
    const isWhole =
      counting.length > 0 && counting.every(({ feed }) => partners.get(feed)?.every(isAccountedFor));
    const joined: Interval = {
      time: slot.to,
      seconds,
      completions: isWhole ? Object.fromEntries(counts) : null,
      resources: joinResources(parts, seconds, agreement),
    };
    const responses = joinResponses(parts, totalCompletions(joined));
    if (responses) joined.responses = responses;
    const signals = parts.flatMap(({ interval }) => Object.entries(interval.signals ?? {}));
    if (signals.length > 0) joined.signals = Object.fromEntries(signals.reverse());
    return joined;
  });
  agreement.check();
  return intervals;
}
