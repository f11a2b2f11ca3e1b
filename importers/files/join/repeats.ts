import { sum, sumOf } from '../../../shared/arithmetic.js';
import { firstIndex } from '../../../shared/bisect.js';
import { formatNumber } from '../../../shared/format.js';
import { groupBy } from '../../../shared/group-by.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import { type RequestBins, type RequestLog, type Warn } from '../input/source.js';
import { describeSpan, lengthOf, overlapSeconds, rangeOfTracks, type Span } from './spans.js';

/** A file's lines from one point in time onward. Files that were joined into one make several. */
interface Pass {
  log: RequestLog;
  tracks: RequestBins[];
  range: Span;
}

type Totals = Map<number, { count: number; fingerprint: number }>;

/** Two logs of different requests may share a second's first line and count, but not this often. */
const MIN_IDENTICAL_SHARE = 0.8;
const MIN_BINS = 3;
const MAX_COMPARED_BINS = 3600;
/** Independent counts differ by the root of their sum (Poisson); the same requests, seen twice, by far less. */
const ECHO = { binSeconds: 30, minBins: 8, varianceShare: 0.2, totalShare: 0.03 };

/** The totals of each bin of this length that lies wholly inside the span. */
function totalsIn({ tracks }: Pass, span: Span, binSeconds: number): Totals {
  const totals: Totals = new Map();
  for (const { starts, counts, fingerprints } of tracks) {
    const first = firstIndex(starts.length, (at) => itemAt(starts, at) > span.from);
    for (let index = first; index < starts.length && itemAt(starts, index) < span.to; index++) {
      const from = Math.floor(itemAt(starts, index) / binSeconds) * binSeconds;
      if (from <= span.from || from + binSeconds >= span.to) continue;
      const bin = getOrAdd(totals, from, () => ({ count: 0, fingerprint: 0 }));
      bin.count += itemAt(counts, index);
      bin.fingerprint += itemAt(fingerprints, index);
    }
  }
  return totals;
}

function areIdentical(a: Totals, b: Totals): boolean {
  const identical = [...a].filter(
    ([from, bin]) => b.get(from)?.count === bin.count && b.get(from)?.fingerprint === bin.fingerprint,
  );
  return identical.length >= Math.max(MIN_BINS, MIN_IDENTICAL_SHARE * Math.max(a.size, b.size));
}

function haveSameCounts(a: Totals, b: Totals): boolean {
  const pairs = [...a].map(([from, { count }]) => [count, b.get(from)?.count ?? 0] as const);
  const total = sumOf(pairs, sum);
  // Two load generators at one steady rate agree too.
  const spread = sumOf(pairs, ([x, y]) => (x + y - total / pairs.length) ** 2);
  return (
    pairs.length >= ECHO.minBins &&
    spread > ECHO.varianceShare * total &&
    Math.abs(sumOf(pairs, ([x, y]) => x - y)) <= (ECHO.totalShare * total) / 2 &&
    sumOf(pairs, ([x, y]) => (x - y) ** 2) <= ECHO.varianceShare * total
  );
}

/** Takes a span's requests out of a pass, and returns how many they were. */
function remove({ tracks }: Pass, span: Span): number {
  let removed = 0;
  for (const track of tracks) {
    const { starts } = track;
    const isOutside = (_: number, index: number): boolean =>
      itemAt(starts, index) < span.from || itemAt(starts, index) >= span.to;
    removed += sum(track.counts);
    for (const [key, column] of Object.entries(track)) {
      if (column instanceof Float64Array) Object.assign(track, { [key]: column.filter(isOutside) });
    }
    removed -= sum(track.counts);
  }
  return removed;
}

function settle(kept: Pass, other: Pass, warn: Warn): void {
  const span = {
    from: Math.max(kept.range.from, other.range.from),
    to: Math.min(kept.range.to, other.range.to),
  };
  const compare = (test: (a: Totals, b: Totals) => boolean, leastSeconds: number): boolean => {
    const binSeconds = Math.max(leastSeconds, kept.log.binSeconds, other.log.binSeconds);
    const start = { from: span.from, to: Math.min(span.to, span.from + MAX_COMPARED_BINS * binSeconds) };
    return test(totalsIn(kept, start, binSeconds), totalsIn(other, start, binSeconds));
  };
  const [path, keptPath] = [other.log.path, kept.log.path];
  const isCopy = compare(areIdentical, 1);
  if (!isCopy && (kept.log === other.log || !compare(haveSameCounts, ECHO.binSeconds))) return;
  // Two replicas behind a balancer also have equal counts, but they share a format.
  if (!isCopy && kept.log.notes.format === other.log.notes.format) {
    const message = `${keptPath} and ${path} have nearly the same number of requests at all times, and were added up. If they log the same requests twice, as a proxy and its application do, give only one.`;
    warn('duplicate-requests', message);
    return;
  }
  // Two programs stamp a request at different moments, so one log starts a little before the other.
  const isAll = !isCopy && lengthOf(span) > 0.95 * lengthOf(other.range);
  const removed = remove(other, isAll ? other.range : span);
  const source = kept.log === other.log ? 'its own earlier lines' : keptPath;
  other.log.notes.dropRows(`the same requests as in ${source}`, removed);
  if (isCopy) {
    warn(
      'duplicate-file',
      `${path} repeats ${source} from ${describeSpan(span)}; those ${formatNumber(removed)} requests were counted once. Give each line once.`,
    );
  } else {
    warn(
      'duplicate-requests',
      `${path} and ${keptPath} have the same number of requests at all times, so they log the same requests, which were counted once, from ${keptPath}. Give only one to choose.`,
    );
  }
}

/** The logs, less what a copy, an overlapping rotation or a second log of the same requests would count twice. */
export function withoutRepeats(logs: readonly RequestLog[], warn: Warn): RequestLog[] {
  const hasBins = ({ starts }: RequestBins): boolean => starts.length > 0;
  // Of two alike, the longer is kept whole, or else the one with durations.
  const worthOf = ({ tracks, range }: Pass): number =>
    lengthOf(range) * (tracks.some(({ timedCounts }) => timedCounts.some(Boolean)) ? 1.05 : 1);
  const passes = logs
    .flatMap((log) =>
      [...groupBy(log.tracks, ({ pass }) => pass).values()].map((tracks) => ({
        log,
        tracks,
        range: rangeOfTracks(tracks, log.binSeconds),
      })),
    )
    .sort((a, b) => worthOf(b) - worthOf(a));
  passes.forEach((pass, index) => {
    for (const earlier of passes.slice(0, index)) {
      if (overlapSeconds(earlier.range, pass.range) > MIN_BINS) settle(earlier, pass, warn);
    }
  });
  return logs
    .map((log) => ({ ...log, tracks: log.tracks.filter(hasBins) }))
    .filter(({ tracks }) => tracks.length > 0);
}
