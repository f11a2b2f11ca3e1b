import { accessSync, constants, existsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../shared/errors.js';
import { Connection } from './connection.js';
import { isBusy } from './faults.js';

/**
 * Makes this process the directory's one writer, until it closes the result. Node.js has no file locks, so
 * this is an open transaction on an empty SQLite file: the kernel ends it with the process, however that dies.
 */
export function lockDataDir(dataDir: string): Connection {
  const path = join(dataDir, 'history.lock');
  if (existsSync(path)) {
    // SQLite would quietly open it read-only, and then lock nothing.
    accessSync(path, constants.W_OK);
    if (statSync(path).size > 0) truncateSync(path);
  } else {
    accessSync(dataDir, constants.W_OK);
  }
  let lock: Connection | undefined;
  try {
    lock = new Connection(path, 'mode=rwc');
    lock.exec('PRAGMA store.journal_mode = MEMORY; BEGIN EXCLUSIVE');
    return lock;
  } catch (error) {
    lock?.close();
    if (!isBusy(error)) throw error;
    throw new InputError(
      `${dataDir} is in use by another kneepoint agent: stop that one, or choose another --data-dir`,
      'history-in-use',
    );
  }
}
