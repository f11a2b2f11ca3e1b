import { accessSync, constants, statSync } from 'node:fs';
import type { Interval } from '../../shared/interval.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import { isInRange, type TimeRange } from '../../shared/time-range.js';
import { Connection } from './connection.js';
import { decodeMinute, parseStored, unpackLines } from './encoding.js';
import { DamageError } from './faults.js';
import { selectLongRecord, type LongRecord } from './long-record.js';
import { versionOf } from './schema.js';
import { meanThroughputs, totalsOf, type Total } from './totals.js';

export interface ReadOptions extends TimeRange {
  /** Minutes that are not on disk yet. */
  unsaved?: readonly Interval[];
  /** Hears of each part that cannot be read. Unless it throws, reading goes on with the next. */
  onFault(error: unknown): void;
}

interface Contents {
  blocks: [id: number, firstTime: number][];
  loose: Interval[];
}

/** Each query holds native memory until the garbage collector frees it, so they are few. */
const BLOCKS_PER_QUERY = 96;

const byTime = (a: Interval, b: Interval): number => a.time - b.time;

/** Changes nothing on disk and needs no right to write. Null while the store is still empty. */
function openReader(path: string): Connection | null {
  accessSync(path, constants.R_OK);
  // With no log the file is all there is, and `immutable` keeps SQLite from creating one.
  const hasLog = statSync(`${path}-wal`, { throwIfNoEntry: false })?.size;
  const connection = new Connection(path, hasLog ? 'mode=ro' : 'immutable=1');
  let version = 0;
  try {
    connection.exec('PRAGMA busy_timeout = 1000; PRAGMA store.cache_size = 16');
    version = versionOf(connection, path);
  } finally {
    if (version === 0) connection.close();
  }
  return version > 0 ? connection : null;
}

/** One read of a store, in memory for a block at a time. No transaction stays open between blocks. */
class StoreReader {
  private readonly connection: Connection | null;

  constructor(
    path: string,
    private readonly options: ReadOptions,
  ) {
    this.connection = this.attempt(() => openReader(path)) ?? null;
  }

  /** Both tables at one instant, since the writer moves minutes from one to the other. */
  contents(): Contents {
    const { from = -Number.MAX_VALUE, to = Number.MAX_VALUE, unsaved = [] } = this.options;
    const { connection } = this;
    const [blocks = [], lines = []] =
      this.attempt(() =>
        connection?.transaction((): [Contents['blocks'], [string][]] => [
          connection.rows(
            'SELECT id, first_time FROM store.blocks WHERE last_time > ? AND first_time <= ? ORDER BY first_time',
            from,
            to,
          ),
          connection.rows('SELECT CAST(json AS BLOB) FROM store.minutes ORDER BY id'),
        ]),
      ) ?? [];
    const saved = lines.flatMap(([line]) => this.attempt(() => decodeMinute(String(line))) ?? []);
    const loose = [...saved, ...unsaved].filter(({ time }) => isInRange(time, this.options));
    return { blocks, loose: loose.sort(byTime) };
  }

  *minutes(id: number): Generator<Interval> {
    try {
      for (const [packed] of this.connection?.rows<[Buffer]>(
        'SELECT minutes FROM store.blocks WHERE id = ?',
        id,
      ) ?? []) {
        for (const line of unpackLines(packed)) {
          const minute = decodeMinute(line);
          if (isInRange(minute.time, this.options)) yield minute;
        }
      }
    } catch (error) {
      this.options.onFault(error);
    }
  }

  *totals(ids: number[]): Generator<Total> {
    const sql = `SELECT CAST(totals AS BLOB) FROM store.blocks
      WHERE id IN (SELECT value FROM json_each(?)) ORDER BY first_time`;
    for (const [json] of this.attempt(() => this.connection?.rows<[Buffer]>(sql, JSON.stringify(ids))) ??
      []) {
      const totals = this.attempt(() => checkedTotals(parseStored(String(json)))) ?? [];
      yield* totals.filter(([time]) => isInRange(time, this.options));
    }
  }

  longRecord(): LongRecord {
    const { connection } = this;
    return (
      this.attempt(() => connection && selectLongRecord(connection)) ?? { peaks: [], demands: [], steps: [] }
    );
  }

  close(): void {
    this.connection?.close();
  }

  private attempt<Result>(read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      this.options.onFault(error);
      return undefined;
    }
  }
}

function checkedTotals(totals: unknown): Total[] {
  const isTotal = (total: unknown): boolean =>
    Array.isArray(total) && total.length >= 3 && total.every(Number.isFinite);
  if (Array.isArray(totals) && totals.every(isTotal)) return totals;
  throw new DamageError("a block's totals are not numbers");
}

/** Oldest first, even where a step of the clock made blocks overlap. */
export function* readMinutes(path: string, options: ReadOptions): Generator<Interval> {
  const reader = new StoreReader(path, options);
  try {
    const { blocks, loose: waiting } = reader.contents();
    for (const [index, [id]] of blocks.entries()) {
      const nextTime = blocks[index + 1]?.[1] ?? Infinity;
      for (const minute of reader.minutes(id)) {
        if (minute.time > nextTime) {
          waiting.push(minute);
          continue;
        }
        while (waiting[0] && waiting[0].time < minute.time) yield* waiting.splice(0, 1);
        yield minute;
      }
      waiting.sort(byTime);
    }
    yield* waiting;
  } finally {
    reader.close();
  }
}

/** Five-minute means, oldest first. */
export function readThroughputs(path: string, options: ReadOptions): ThroughputPoint[] {
  const reader = new StoreReader(path, options);
  function* totals(): Generator<Total> {
    const { blocks, loose } = reader.contents();
    while (blocks.length > 0) yield* reader.totals(blocks.splice(0, BLOCKS_PER_QUERY).map(([id]) => id));
    yield* totalsOf(loose);
  }
  try {
    return meanThroughputs(totals());
  } finally {
    reader.close();
  }
}

export function readLongRecord(path: string, options: Pick<ReadOptions, 'onFault'>): LongRecord {
  const reading = new StoreReader(path, options);
  try {
    return reading.longRecord();
  } finally {
    reading.close();
  }
}
