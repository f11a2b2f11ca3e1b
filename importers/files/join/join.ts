import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { formatSeconds } from '../../../shared/format.js';
import type { Interval } from '../../../shared/interval.js';
import { adjacentPairs, isNonEmpty, type NonEmpty } from '../../../shared/lists.js';
import { type Recording, type TimedSource, type Warn } from '../input/source.js';
import { combine, type Feed } from './combine.js';
import { chooseSlots } from './grid.js';
import { warnOfLag } from './lag.js';
import { groupLogs } from './log-groups.js';
import { requestsDuring, type LogGroup } from './log-requests.js';
import { during } from './resample.js';
import { describeSpan, hull, lengthOf, overlapSeconds, rangeOf, rangeOfIntervals } from './spans.js';

const NOTABLE_LOSS_SHARE = 0.1;

const hasUsage = ({ resources }: Interval): boolean => Object.keys(resources).length > 0;
const secondsOf = (intervals: readonly Interval[]): number => sumOf(intervals, ({ seconds }) => seconds);

function feedOfRecording(recording: Recording): Feed {
  const classTotals = new Map<string, number>();
  for (const { completions } of recording.intervals) {
    for (const [name, count] of Object.entries(completions ?? {}))
      classTotals.set(name, (classTotals.get(name) ?? 0) + count);
  }
  return {
    path: recording.path,
    range: rangeOf(recording),
    classTotals,
    isLog: false,
    during: (span) => during(recording.intervals, span),
  };
}

function feedOfLogs(group: LogGroup): Feed {
  const classTotals = new Map([[group.className, group.count]]);
  return {
    path: group.logs[0].path,
    range: hull(group.logs),
    classTotals,
    isLog: true,
    during: (span) => requestsDuring(group, span),
  };
}

/** A series and a log of the same time count the same requests, and the log is the better witness. */
function preferLogs(recording: Recording, groups: readonly LogGroup[], warn: Warn): Recording {
  const rival = groups.find(({ logs }) => overlapSeconds(hull(logs), rangeOf(recording)) > 0);
  if (!rival || !recording.intervals.some(({ completions }) => completions)) return recording;
  warn(
    'completions-replaced',
    `The requests were taken from ${rival.logs[0].path}, and those in ${recording.path} were left out. Give only one of them to choose.`,
  );
  recording.notes?.withdraw(/^(throughput|completions)/, `${rival.logs[0].path} has the requests`);
  return {
    ...recording,
    intervals: recording.intervals.map((interval) => ({ ...interval, completions: null })),
  };
}

function refuseSeveralHosts(recordings: readonly Recording[]): void {
  const [first, ...rest] = recordings.flatMap(({ host, path }) => (host ? { host, path } : []));
  const other = rest.find(({ host }) => host.split('.')[0] !== first?.host.split('.')[0]);
  if (!first || !other) return;
  throw new InputError(
    `${first.path} is from host ${quote(first.host)} and ${other.path} from ${quote(other.host)}; analyze one host at a time`,
  );
}

function refuseNoOverlap(
  usage: NonEmpty<Feed>,
  traffic: NonEmpty<Feed>,
  sources: readonly TimedSource[],
): never {
  const describe = (feeds: NonEmpty<Feed>): string =>
    `${feeds[0].path}${feeds.length > 1 ? ` and ${feeds.length - 1} more` : ''} (${describeSpan(hull(feeds.map(({ range }) => range)))})`;
  const flags = [
    sources.some(({ timing }) => timing.clock === 'local' || timing.clock === 'guessed') &&
      'give the zone of the times that have none with --time-zone',
    sources.some(({ timing }) => timing.dateDoubt) && 'give --date-order',
    'move a file with --shift FILE=2h',
  ];
  throw new InputError(
    `the utilizations in ${describe(usage)} and the requests in ${describe(traffic)} share no whole interval; if they are of the same time, ${flags.filter(Boolean).join(', or ')}`,
  );
}

/** Recordings that follow each other need no common steps, and a capture's intervals stay as they were. */
function followEachOther(recordings: readonly Recording[]): boolean {
  const ranges = recordings.map(rangeOf).sort((a, b) => a.from - b.from);
  return adjacentPairs(ranges).every(([earlier, later]) => later.from >= earlier.to - 1e-3);
}

/** One series from several files whose times are on one clock. */
export function joinByTime(sources: readonly TimedSource[], warn: Warn): Interval[] {
  const groups = groupLogs(
    sources.filter((source) => source.kind === 'requests'),
    warn,
  );
  const recordings = sources
    .filter((source) => source.kind === 'recording')
    .map((recording) => preferLogs(recording, groups, warn));
  refuseSeveralHosts(recordings);
  const feeds = [...recordings.map(feedOfRecording), ...groups.map(feedOfLogs)];
  const intervals =
    groups.length === 0 && followEachOther(recordings)
      ? recordings
          .toSorted((a, b) => rangeOf(a).from - rangeOf(b).from)
          .flatMap((recording) => recording.intervals)
      : combine(feeds, chooseSlots(recordings, groups));

  const usage = feeds.filter((_, index) => recordings[index]?.intervals.some(hasUsage));
  const traffic = feeds.filter(({ classTotals }) => classTotals.size > 0);
  if (usage.length === 0) {
    warn(
      'no-utilizations',
      'The files hold no utilizations, so no resource can be judged. Add sysstat output or a CSV of utilizations for the same time, or name a column with --column cpu=NAME.',
    );
  }
  if (!isNonEmpty(usage) || !isNonEmpty(traffic)) return intervals;
  const areApart =
    usage.some((feed) => !traffic.includes(feed)) || traffic.some((feed) => !usage.includes(feed));
  if (!areApart) return intervals;

  const whole = intervals.filter((interval) => interval.completions && hasUsage(interval));
  if (whole.length === 0) refuseNoOverlap(usage, traffic, sources);
  const measured = intervals.filter(hasUsage);
  const trafficRange = hull(traffic.map(({ range }) => range));
  const longest = Math.max(secondsOf(measured), lengthOf(trafficRange));
  if (secondsOf(whole) < (1 - NOTABLE_LOSS_SHARE) * longest) {
    const span = describeSpan(rangeOfIntervals(whole));
    warn(
      'partial-overlap',
      `Only ${formatSeconds(secondsOf(whole))} of ${formatSeconds(longest)} have both requests and utilizations (${span}); the rest was left out. If the files should cover the same time, check --time-zone.`,
    );
  }
  warnOfLag(measured, traffic, usage[0].path, warn);
  return whole;
}
