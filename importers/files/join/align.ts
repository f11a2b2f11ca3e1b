import { basename } from 'node:path';
import { FixedOffsetZone } from 'luxon';
import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { formatTime } from '../../../shared/format.js';
import { isNonEmpty } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { ImportOptions } from '../input/options.js';
import { type TimedSource, type Warn } from '../input/source.js';
import { describeOrders } from '../time/date-order.js';
import { findTimeZone } from '../time/time-reader.js';
import { hull, lengthOf, overlapSeconds, rangeOf, type Span } from './spans.js';

const moved = ({ from, to }: Span, seconds: number): Span => ({ from: from + seconds, to: to + seconds });

function shift(source: TimedSource, seconds: number): void {
  if (source.kind === 'recording') {
    for (const interval of source.intervals) interval.time += seconds;
    return;
  }
  for (const bins of source.tracks) bins.starts = bins.starts.map((start) => start + seconds);
}

/** Every doubtful date is read the other way round if that brings the files far closer together. */
function settleDates(sources: readonly TimedSource[], warn: Warn): void {
  const doubtful = sources.filter(({ timing }) => timing.dateDoubt);
  const [first] = doubtful;
  if (!first?.timing.dateDoubt) return;
  const otherShift = ({ timing }: TimedSource): number => timing.dateDoubt?.otherShiftSeconds ?? 0;
  const asRead = lengthOf(hull(sources.map(rangeOf)));
  const otherWay = lengthOf(hull(sources.map((source) => moved(rangeOf(source), otherShift(source)))));
  if (otherWay < asRead) for (const source of doubtful) shift(source, otherShift(source));
  if (Math.max(asRead, otherWay) > 2 * Math.min(asRead, otherWay)) return;

  const { text, orders } = first.timing.dateDoubt;
  const { readings, flags } = describeOrders(orders);
  warn(
    'ambiguous-date',
    `${first.path}: ${quote(text)} could be ${readings}, and was read as starting at ${formatTime(rangeOf(first).from)}. Settle it with ${flags}.`,
  );
}

/** Times with no zone are taken to be on the clock of the other files, which most likely share their host. */
function settleZones(sources: readonly TimedSource[], warn: Warn): void {
  const local = sources.filter(({ timing }) => timing.clock === 'local');
  const others = sources.filter(({ timing }) => timing.clock !== 'local');
  const guessed = sources.find(({ timing }) => timing.clock === 'guessed');
  const advice = 'Settle it with --time-zone, as in --time-zone Europe/Berlin.';
  if (guessed && sources.some(({ timing }) => timing.clock !== 'guessed')) {
    warn(
      'assumed-time-zone',
      `${guessed.path} has a zone label that may not show summer time, or that several zones share. ${advice}`,
    );
  }
  if (!isNonEmpty(local) || others.length === 0) return;
  const sharedSeconds = (offset: number): number =>
    sumOf(local, (source) => overlapSeconds(moved(rangeOf(source), -offset), hull(others.map(rangeOf))));
  const written = others.map(({ timing }) => timing.offsetSeconds).find(Boolean) ?? 0;
  const offset = sharedSeconds(written) >= sharedSeconds(0) / 2 ? written : 0;
  for (const source of local) shift(source, -offset);
  warn(
    'assumed-time-zone',
    `${local[0].path} has times with no zone, which were read as UTC${offset ? FixedOffsetZone.instance(offset / 60).formatOffset(0, 'short') : ''}. ${advice}`,
  );
}

/** Times of day with no date, as in sar's text without its first line, lie on the day that the other files cover. */
function settleDays(sources: readonly TimedSource[], options: ImportOptions, warn: Warn): void {
  const dated = sources.filter(({ timing }) => timing.clock !== 'none' && timing.clock !== 'relative');
  if (dated.length === 0) return;
  const known = hull(dated.map(rangeOf));
  const zoneSeconds =
    options.timeZone === undefined ? null : 60 * findTimeZone(options.timeZone).offset(known.from * 1000);
  const offset = zoneSeconds ?? dated.map(({ timing }) => timing.offsetSeconds).find(Boolean) ?? 0;
  for (const source of sources.filter(({ timing }) => timing.clock === 'relative' && timing.isTimeOfDay)) {
    const own = moved(rangeOf(source), -offset);
    const firstDay = Math.floor((known.from - own.to) / DAY_SECONDS);
    const [best, next] = [0, 1, 2, 3]
      .map((days) => (firstDay + days) * DAY_SECONDS)
      .map((dayStart) => ({ dayStart, shared: overlapSeconds(moved(own, dayStart), known) }))
      .sort((a, b) => b.shared - a.shared);
    const advice = 'keep the line that has the date (for sysstat, the first line, which starts with "Linux")';
    if (!best || !next || next.shared >= best.shared / 2) {
      throw new InputError(
        `${source.path} has times of day with no date, and the other files do not tell the day; ${advice}, or check --time-zone`,
      );
    }
    shift(source, best.dayStart - (zoneSeconds ?? 0));
    source.timing.clock = zoneSeconds === null ? 'local' : 'absolute';
    const day = formatTime(own.from + offset + best.dayStart).slice(0, 10);
    warn(
      'assumed-date',
      `${source.path} has no date, and was taken to start on ${day}, like the other files. To be sure, ${advice}.`,
    );
  }
}

/** Moves the files' times onto one clock. */
export function align(sources: readonly TimedSource[], options: ImportOptions, warn: Warn): void {
  settleDays(sources, options, warn);
  const timeless = sources.find(({ timing }) => timing.clock === 'none' || timing.clock === 'relative');
  const dated = sources.find(
    (source) =>
      source !== timeless && (source.timing.clock !== 'relative' || timeless?.timing.clock === 'none'),
  );
  if (timeless && dated) {
    throw new InputError(
      `${timeless.path} has no dates and times, so it cannot be joined with ${dated.path}; export it with them (for sysstat, set S_TIME_FORMAT=ISO and give iostat -t or vmstat -t, and an interval)`,
    );
  }
  settleDates(sources, warn);
  settleZones(sources, warn);
  for (const { file, seconds } of options.shifts ?? []) {
    const named = sources.filter(({ path }) => path === file || basename(path) === file);
    if (named.length === 0) throw new InputError(`--shift: ${quote(file)} is not one of the files`);
    for (const source of named) shift(source, seconds);
  }
}
