import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Interval } from '../../shared/interval.js';
import { isInRange, type TimeRange } from '../../shared/time-range.js';
import { warning, type Warning } from '../../shared/warning.js';

export type CountingPeriod = TimeRange;

/** From `since` until the next change, this is what history's completions are. */
interface Change {
  since: number;
  counting: string;
}

interface CountingSettings {
  dataDir: string;
  completions: string;
  completionsMetric?: string;
}

const FILE = 'counting.json';
const MAX_CHANGES = 100;

/** Not the URL or path: the same counter may move, and a URL may hold a password. */
function countingOf({ completions, completionsMetric = '' }: CountingSettings): string {
  const kind = /^(tcp$|log:)/i.exec(completions)?.[0].toLowerCase() ?? 'url:';
  return kind + completionsMetric.replace(/\s/g, '');
}

function readChanges(path: string): Change[] {
  try {
    const changes = JSON.parse(readFileSync(path, 'utf8')) as Change[];
    return changes.filter(({ since, counting }) => Number.isFinite(since) && typeof counting === 'string');
  } catch {
    return [];
  }
}

function periodsOf(changes: readonly Change[], counting: string): CountingPeriod[] {
  return changes.flatMap((change, index) =>
    change.counting === counting ? [{ from: change.since, to: changes[index + 1]?.since }] : [],
  );
}

/**
 * Notes in the data directory what is counted from now on, and returns when the same was counted. A demand
 * per connection says nothing of the demand per request, so a forecast must not learn from both.
 */
export function comparablePeriods(settings: CountingSettings, now: number): CountingPeriod[] {
  const path = join(settings.dataDir, FILE);
  const counting = countingOf(settings);
  const changes = readChanges(path).slice(-MAX_CHANGES);
  if (changes.at(-1)?.counting !== counting) {
    changes.push({ since: changes.length === 0 ? 0 : now, counting });
    try {
      writeFileSync(`${path}.new`, JSON.stringify(changes));
      renameSync(`${path}.new`, path);
    } catch {
      // Then history cannot be written either, and warns of it.
    }
  }
  return periodsOf(changes, counting);
}

/** When the same was counted as at `time`. It only reads, so it works beside a running agent. */
export function periodsCountedAsAt(dataDir: string, time: number): CountingPeriod[] {
  const changes = readChanges(join(dataDir, FILE));
  const current = changes.findLast(({ since }) => since < time);
  return current ? periodsOf(changes, current.counting) : [{}];
}

export function isWithin(time: number, periods: readonly CountingPeriod[]): boolean {
  return periods.some((period) => isInRange(time, period));
}

const COUNTING_CHANGED = warning(
  'counting-changed',
  'The completion source counted something else for part of this range, such as connections in place of requests, so that part is left out. To analyze it, end the range before the change.',
);

/** The minutes, without the counts made outside the periods. If there are any, `warnings` hears of it. */
export function* withComparableCounts(
  minutes: Iterable<Interval>,
  periods: readonly CountingPeriod[],
  warnings: Set<Warning>,
): Generator<Interval> {
  for (const minute of minutes) {
    const isOther = minute.completions && !isWithin(minute.time, periods);
    if (isOther) warnings.add(COUNTING_CHANGED);
    yield isOther ? { ...minute, completions: null, responses: undefined } : minute;
  }
}
