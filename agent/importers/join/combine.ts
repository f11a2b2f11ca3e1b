import { sum } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { formatPercent, formatRate } from '../../../shared/format.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import type { Slot } from './grid.js';
import { withLength } from './resample.js';
import { overlapSeconds, type Span } from './spans.js';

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

/** Two files' figures for one thing, added up over the time that both cover. */
class Agreement {
  private readonly pairs = new Map<
    string,
    { what: string; paths: string; sums: [number, number]; seconds: number; isShare: boolean }
  >();

  note(what: string, feeds: [Feed, Feed], values: [number, number], seconds: number, isShare: boolean): void {
    const paths = `${feeds[0].path} and ${feeds[1].path}`;
    const pair = this.pairs.get(what + paths) ?? { what, paths, sums: [0, 0], seconds: 0, isShare };
    pair.sums = [pair.sums[0] + values[0], pair.sums[1] + values[1]];
    pair.seconds += seconds;
    this.pairs.set(what + paths, pair);
  }

  check(): void {
    for (const { what, paths, sums, seconds, isShare } of this.pairs.values()) {
      const [a, b] = sums.map((total) => total / seconds) as [number, number];
      if (Math.abs(a - b) <= 0.1 * Math.max(a, b) + (isShare ? 0.05 : 0)) continue;
      const format = isShare ? formatPercent : formatRate;
      const advice = isShare
        ? 'give the files of one host'
        : 'if they are classes, name them with --column throughput:CLASS=FILE:NAME';
      throw new InputError(
        `${paths} both give ${what} for the same time, and disagree (${format(a)} and ${format(b)}); ${advice}`,
      );
    }
  }
}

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
      const giver = givers.get(name);
      if (giver && !feed.isLog)
        agreement.note('the requests', [giver, feed], [counts.get(name)!, count], seconds, false);
      else counts.set(name, (counts.get(name) ?? 0) + count);
      givers.set(name, giver ?? feed);
    }
  }
  return counts;
}

/** One interval for each slot, from every feed that covers it. */
export function combine(feeds: readonly Feed[], slots: readonly Slot[]): Interval[] {
  const agreement = new Agreement();
  const totalOf = (feed: Feed): number => sum([...feed.classTotals.values()]);
  const minor = MINOR_SHARE * sum(feeds.map(totalOf));
  const major = feeds.filter((feed) => feed.classTotals.size > 0 && totalOf(feed) >= minor);
  // Files that run side by side each hold a part of the requests, so a slot needs them all.
  const partners = new Map(
    feeds.map((feed) => [
      feed,
      major.filter(
        (other) =>
          other !== feed &&
          (!major.includes(feed) ||
            overlapSeconds(other.range, feed.range) > 0.1 * (feed.range.to - feed.range.from)) &&
          overlapSeconds(other.range, feed.range) > 0,
      ),
    ]),
  );

  const intervals = slots.map((slot): Interval => {
    const { seconds } = slot;
    const parts = feeds.flatMap((feed) => {
      const interval = slot.to > feed.range.from - 60 && slot.from < feed.range.to + 60 && feed.during(slot);
      return interval ? [{ feed, interval: withLength(interval, seconds) }] : [];
    });
    const counting = parts.filter(({ interval }) => interval.completions);
    const counts = joinCompletions(counting, seconds, agreement);
    const isAccountedFor = (feed: Feed): boolean =>
      counting.some((part) => part.feed === feed) ||
      (!feed.isLog && [...feed.classTotals.keys()].some((name) => counts.has(name)));
    const isWhole =
      counting.length > 0 && counting.every(({ feed }) => partners.get(feed)!.every(isAccountedFor));
    const joined: Interval = {
      time: slot.to,
      seconds,
      completions: isWhole ? Object.fromEntries(counts) : null,
      resources: joinResources(parts, seconds, agreement),
    };

    const timed = parts.flatMap(({ interval }) => interval.responses ?? []);
    const timedCount = sum(timed.map(({ count }) => count));
    const total = totalCompletions(joined);
    if (timedCount > 0 && total) {
      const count = parts.every(({ feed, interval }) => feed.isLog || !interval.responses)
        ? timedCount
        : total;
      joined.responses = {
        count,
        sumSeconds: (count * sum(timed.map(({ sumSeconds }) => sumSeconds))) / timedCount,
      };
    }
    const signals = parts.flatMap(({ interval }) => Object.entries(interval.signals ?? {}));
    if (signals.length > 0) joined.signals = Object.fromEntries(signals.reverse());
    return joined;
  });
  agreement.check();
  return intervals;
}
