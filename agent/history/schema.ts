import { join } from 'node:path';
import { InputError } from '../../shared/errors.js';
import type { Connection } from './connection.js';
import { DamageError } from './faults.js';

/** "Knee" in ASCII. */
const APPLICATION_ID = 0x4b6e6565;

/**
 * Entry N takes a store from version N to N + 1. Released entries never change; docs/reference/history.md has the rules.
 * In `blocks` the large column comes last, so that the others are read without touching it.
 */
const MIGRATIONS: readonly string[] = [
  `PRAGMA store.application_id = ${APPLICATION_ID};
   CREATE TABLE store.minutes (
     id INTEGER PRIMARY KEY,
     time REAL NOT NULL,
     json TEXT NOT NULL
   );
   CREATE TABLE store.blocks (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     first_time REAL NOT NULL,
     last_time REAL NOT NULL,
     totals TEXT NOT NULL,
     minutes BLOB NOT NULL
   );
   CREATE INDEX store.blocks_by_time ON blocks (first_time, last_time);`,
  `CREATE TABLE store.daily_peaks (day INTEGER PRIMARY KEY, time REAL NOT NULL, throughput REAL NOT NULL);
   CREATE TABLE store.daily_demands (
     day INTEGER NOT NULL,
     resource TEXT NOT NULL,
     time REAL NOT NULL,
     demand_seconds REAL NOT NULL,
     PRIMARY KEY (day, resource)
   );
   CREATE TABLE store.demand_steps (time REAL NOT NULL, resource TEXT NOT NULL, change_ratio REAL NOT NULL);`,
];

export function storePath(dataDir: string): string {
  return join(dataDir, 'history.db');
}

/** 0 for a file that is still empty. Refuses a store that this release would misread. */
export function versionOf(connection: Connection, path: string, known = MIGRATIONS.length): number {
  const version = Number(connection.pragma('user_version'));
  if (connection.pragma('application_id') !== APPLICATION_ID || version < 1) {
    if (connection.rows('SELECT 1 FROM store.sqlite_schema').length === 0) return 0;
    throw new DamageError('it is not a kneepoint history');
  }
  if (version <= known) return version;
  throw new InputError(
    `${path} was written by a newer kneepoint (store version ${version}; this release reads up to ${known}): upgrade, or choose another --data-dir`,
    'history-too-new',
  );
}

/** All steps or none, so that a failed upgrade leaves a store that the older release still opens. */
export function migrate(connection: Connection, path: string, migrations = MIGRATIONS): void {
  const version = versionOf(connection, path, migrations.length);
  if (version === migrations.length) return;
  connection.transaction(() => {
    for (const migration of migrations.slice(version)) connection.exec(migration);
    connection.exec(`PRAGMA store.user_version = ${migrations.length}`);
  });
}
