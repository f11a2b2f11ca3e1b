import { existsSync, renameSync } from 'node:fs';
import { Connection } from './connection.js';
import { decodeMinute, unpackLines } from './encoding.js';
import { isDamage } from './faults.js';
import { appendMinutes, insertBlock } from './writer.js';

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

/** From the table or else its index, as either may be the damaged one. */
function blockIds(source: Connection): number[] {
  const list = (how: string): [number][] | undefined =>
    unlessDamaged(() => source.rows(`SELECT id FROM store.blocks ${how}`));
  return (list('NOT INDEXED') ?? list('INDEXED BY blocks_by_time') ?? []).flat();
}

function copyBlock(source: Connection, target: Connection, id: number): number {
  const [packed] = source.rows<[Buffer]>('SELECT minutes FROM store.blocks WHERE id = ?', id)[0] ?? [];
  if (!packed) return 0;
  const lines = unpackLines(packed);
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

/** Copies what can still be read from a damaged store, and returns how many minutes that was. */
export function salvage(damagedPath: string, target: Connection): number {
  const parameters = existsSync(`${damagedPath}-wal`) ? 'mode=ro' : 'immutable=1';
  const source = unlessDamaged(() => new Connection(damagedPath, parameters));
  if (!source) return 0;
  try {
    let count = 0;
    for (const id of blockIds(source)) count += unlessDamaged(() => copyBlock(source, target, id)) ?? 0;
    return count + (unlessDamaged(() => copyLooseMinutes(source, target)) ?? 0);
  } finally {
    source.close();
  }
}
