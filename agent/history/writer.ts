import { accessSync, constants, existsSync } from 'node:fs';
import { HOUR_SECONDS } from '../../shared/units.js';
import { Connection } from './connection.js';
import { decodeMinute, packLines } from './encoding.js';
import { DamageError } from './faults.js';
import { migrate, versionOf } from './schema.js';
import { totalsOf } from './totals.js';

export interface EncodedMinute {
  time: number;
  line: string;
}

/** Keeps packing and reading brief and small on a host with hundreds of devices. */
const MAX_BLOCK_BYTES = 256_000;

const hourOf = (time: number): number => Math.floor(time / HOUR_SECONDS);

// With a write-ahead log, `synchronous = NORMAL` survives any crash whole, and waits for the disk only at
// a checkpoint (sqlite.org/wal.html). The disk may be the very resource that is saturated.
const SETTINGS = `
  PRAGMA store.journal_mode = WAL;
  PRAGMA store.synchronous = NORMAL;
  PRAGMA store.journal_size_limit = 1000000;
  PRAGMA wal_autocheckpoint = 200;`;

/** Opens or creates the store, checks it and brings it to this release's version. */
export function openWriter(path: string): Connection {
  // SQLite would quietly open it read-only.
  if (existsSync(path)) accessSync(path, constants.W_OK);
  const connection = new Connection(path, 'mode=rwc');
  try {
    connection.exec('PRAGMA busy_timeout = 1000; PRAGMA store.cache_size = 64');
    if (versionOf(connection, path) === 0) connection.exec('PRAGMA store.auto_vacuum = FULL');
    if (connection.pragma('quick_check(1)') !== 'ok') throw new DamageError("it fails SQLite's check");
    connection.exec(SETTINGS);
    migrate(connection, path);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

export function insertBlock(
  connection: Connection,
  lines: readonly string[],
  packed = packLines(lines),
): void {
  const minutes = lines.map(decodeMinute);
  const times = minutes.map(({ time }) => time);
  connection.run(
    'INSERT INTO store.blocks (first_time, last_time, totals, minutes) VALUES (?, ?, ?, ?)',
    Math.min(...times),
    Math.max(...times),
    JSON.stringify(totalsOf(minutes)),
    packed,
  );
}

function packLooseMinutes(connection: Connection): void {
  const rows = connection.rows<[Buffer]>('SELECT CAST(json AS BLOB) FROM store.minutes ORDER BY time');
  insertBlock(connection, rows.map(String));
  connection.exec('DELETE FROM store.minutes');
}

/** A minute is first a row of its own. When the hour changes, the rows become one compressed block. */
export function appendMinutes(connection: Connection, minutes: readonly EncodedMinute[]): void {
  connection.transaction(() => {
    for (const { time, line } of minutes) {
      const [looseTime = null, looseBytes = 0] =
        connection.rows<[number | null, number]>(
          'SELECT min(time), total(octet_length(json)) FROM store.minutes',
        )[0] ?? [];
      if (looseTime !== null && (hourOf(looseTime) !== hourOf(time) || looseBytes > MAX_BLOCK_BYTES)) {
        packLooseMinutes(connection);
      }
      connection.run('INSERT INTO store.minutes (time, json) VALUES (?, ?)', time, line);
    }
  });
}

export function deleteBefore(connection: Connection, time: number): void {
  connection.transaction(() => {
    connection.run('DELETE FROM store.blocks WHERE first_time < ? AND last_time < ?', time, time);
    connection.run('DELETE FROM store.minutes WHERE time < ?', time);
  });
}
