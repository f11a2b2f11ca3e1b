import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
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

export interface CountingSettings {
  completions: string;
  completionsMetric?: string;
}

const FILE = 'counting.json';
const MAX_CHANGES = 100;
/** What was counted in a period whose counts turned out to be false. */
const RETRACTED = 'retracted';

/** Schemes that count the same thing. Every other is its own kind. */
const KINDS: [scheme: RegExp, kind: string][] = [
  [/^https?:/, 'url:'],
  [/^(redis|valkey)/, 'redis:'],
  [/^postgres/, 'postgres:'],
  [/^(mysql|mariadb)/, 'mysql:'],
];

/** Not the URL or path: the same counter may move, and a URL may hold a password. */
function countingOf({ completions, completionsMetric = '' }: CountingSettings): string {
  const scheme = /^(tcp$|[a-z]+(?=[:+]).)/i.exec(completions)?.[0].toLowerCase().replace('+', ':') ?? 'url:';
  const kind = KINDS.find(([pattern]) => pattern.test(scheme))?.[1] ?? scheme;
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
 * The record of what was counted when. A demand per connection says nothing of the demand per request, so a
 * forecast must not learn from both.
 */
export class CountingLog {
  private readonly path: string;
  private readonly changes: Change[];
  private isSaved = true;

  constructor(dataDir: string) {
    this.path = join(dataDir, FILE);
    this.changes = readChanges(this.path).slice(-MAX_CHANGES);
  }

  /** Notes what is counted from now on, and returns when the same was counted. */
  note(settings: CountingSettings, now: number): CountingPeriod[] {
    const counting = countingOf(settings);
    if (this.changes.at(-1)?.counting !== counting) {
      this.add(this.changes.length === 0 ? 0 : now, counting);
    }
    return periodsOf(this.changes, counting);
  }

  /** Keeps forecasts from learning from a period. */
  retract(from: number, to: number): void {
    const current = this.changes.at(-1);
    if (!current) return;
    this.add(from, RETRACTED);
    this.add(to, current.counting);
  }

  private add(since: number, counting: string): void {
    this.changes.push({ since: Math.max(since, this.changes.at(-1)?.since ?? 0), counting });
    this.isSaved = false;
  }

  /** Throws when the file cannot be written, and leaves the old one whole. */
  save(): void {
    if (this.changes.length === 0 || (this.isSaved && existsSync(this.path))) return;
    const draft = `${this.path}.new`;
    try {
      writeFileSync(draft, JSON.stringify(this.changes), { flush: true });
      renameSync(draft, this.path);
      this.isSaved = true;
    } finally {
      if (statSync(draft, { throwIfNoEntry: false })?.isFile()) rmSync(draft);
    }
  }
}

/** When the same was counted as at `time`. It only reads, so it works beside a running agent. */
export function periodsCountedAsAt(dataDir: string, time: number): CountingPeriod[] {
  const changes = readChanges(join(dataDir, FILE));
  const current = changes.findLast(({ since, counting }) => since < time && counting !== RETRACTED);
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
