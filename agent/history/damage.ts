import { existsSync, renameSync } from 'node:fs';
import { Connection } from './connection.js';
import { decodeMinute, unpackLines } from './encoding.js';
import { isDamage, isDiskFault } from './faults.js';
import { LONG_TABLES } from './long-record.js';
import { appendMinutes, insertBlock } from './writer.js';

/** Over 20 years of hours: a bound for when the ids themselves are damaged. */
const MAX_BLOCKS = 200_000;

/** Renames the store and its log, never over an earlier one. Returns the new path. */
export function setAside(path: string): string {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  let aside = `${path}.damaged-${stamp}`;
  for (let copy = 2; existsSync(aside); copy++) aside = `${path}.damaged-${stamp}-${copy}`;
  // The log goes first: left behind by a crash, it would be taken for the new store's.
  for (const ending of ['-wal', '-shm', '']) {
    if (existsSync(path + ending)) renameSync(path + ending, aside + ending);
  }
  return aside;
}

function unlessDamaged<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (!isDamage(error)) throw error;
    return undefined;
  }
}

/** Each id is tried on its own, since a scan would stop at the first bad page. */
function blockIds(source: Connection): number[] {
  const idOf = (sql: string): number => Number(unlessDamaged(() => source.rows(sql)[0]?.[0])) || 0;
  const last = idOf('SELECT seq FROM store.sqlite_sequence') || idOf('SELECT max(id) FROM store.blocks');
  const first = Math.max(last - MAX_BLOCKS, idOf('SELECT min(id) FROM store.blocks'));
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function copyBlock(source: Connection, target: Connection, id: number): number {
  const [packed] = source.rows<[Buffer]>('SELECT minutes FROM store.blocks WHERE id = ?', id)[0] ?? [];
  if (!packed) return 0;
  const lines = [...unpackLines(packed)];
  insertBlock(target, lines, packed);
  return lines.length;
}

function copyLooseMinutes(source: Connection, target: Connection): number {
  const minutes = source
    .rows<[Buffer]>('SELECT CAST(json AS BLOB) FROM store.minutes ORDER BY id')
    .map(String)
    .flatMap((line) => unlessDamaged(() => ({ time: decodeMinute(line).time, line })) ?? []);
  appendMinutes(target, minutes);
  return minutes.length;
}

function copyLongRecord(source: Connection, target: Connection): void {
  const tables = source.rows<[string]>("SELECT name FROM store.sqlite_schema WHERE type = 'table'").flat();
  for (const table of LONG_TABLES.filter((name) => tables.includes(name))) {
    for (const row of unlessDamaged(() => source.rows<(number | string)[]>(`SELECT * FROM store.${table}`)) ??
      []) {
      target.run(`INSERT OR IGNORE INTO store.${table} VALUES (${row.map(() => '?').join()})`, ...row);
    }
  }
}

/** Copies what can still be read from a damaged store, and returns how many minutes that was. */
export function salvage(damagedPath: string, target: Connection): number {
  const parameters = existsSync(`${damagedPath}-wal`) ? 'mode=ro' : 'immutable=1';
  const source = unlessDamaged(() => new Connection(damagedPath, parameters, { lenient: true }));
  if (!source) return 0;
  let count = 0;
  try {
    unlessDamaged(() => copyLongRecord(source, target));
    for (const id of blockIds(source)) count += unlessDamaged(() => copyBlock(source, target, id)) ?? 0;
    return count + (unlessDamaged(() => copyLooseMinutes(source, target)) ?? 0);
  } catch (error) {
    // A disk that is failing or full ends the rescue with what it has.
    if (!isDiskFault(error)) throw error;
    return count;
  } finally {
    source.close();
  }
}
