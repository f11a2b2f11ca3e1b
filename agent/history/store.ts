import { accessSync, constants, existsSync, mkdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../shared/errors.js';
import { Connection, loadSqlite } from './connection.js';
import { salvage, setAside } from './damage.js';
import { isBusy, isDamage, isDiskFault } from './faults.js';
import { storePath } from './schema.js';
import { openWriter } from './writer.js';

export interface Damage {
  cause: string;
  asidePath: string;
  salvagedMinutes: number;
  time: number;
}

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

/**
 * Makes this process the directory's one writer, until it closes the result. Node.js has no file locks, so
 * this is an open transaction on an empty SQLite file: the kernel ends it with the process, however that dies.
 */
function lockDataDir(dataDir: string): Connection {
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

/** The writer's hold on a data directory: it opens the store when it can, and replaces a damaged one. */
export class Store {
  readonly path: string;
  /** The last time that a file was set aside. */
  damage: Damage | null = null;
  private lock: Connection | null = null;
  private connection: Connection | null = null;
  private inode: number | undefined;
  private needsSalvage = false;

  constructor(private readonly dataDir: string) {
    this.path = storePath(dataDir);
  }

  /** Throws when the store cannot be written now; a later call tries afresh. */
  write(work: (connection: Connection) => void): void {
    try {
      this.attempt(work);
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.replace(error);
      this.attempt(work);
    }
  }

  /** Sets the file aside. The next write starts a new one with what can be saved. */
  replace(cause: unknown): void {
    if (!this.lock) return;
    this.closeConnection();
    const asidePath = setAside(this.path);
    this.damage = { cause: messageOf(cause), asidePath, salvagedMinutes: 0, time: Date.now() / 1000 };
    this.needsSalvage = true;
  }

  close(): void {
    this.closeConnection();
    this.lock?.close();
    this.lock = null;
  }

  private attempt(work: (connection: Connection) => void): void {
    try {
      work(this.open());
    } catch (error) {
      // On a full disk the store stays open, since opening it again would itself need room.
      if (!isDiskFault(error)) this.closeConnection();
      throw error;
    }
  }

  private open(): Connection {
    // Someone removed or swapped the file, and writes to the open one would go nowhere.
    if (this.inode !== undefined && inodeOf(this.path) !== this.inode) this.close();
    if (this.connection) return this.connection;
    loadSqlite();
    mkdirSync(this.dataDir, { recursive: true });
    this.lock ??= lockDataDir(this.dataDir);
    this.connection = openWriter(this.path);
    this.inode = inodeOf(this.path);
    if (this.damage && this.needsSalvage) {
      this.needsSalvage = false;
      this.damage.salvagedMinutes = salvage(this.damage.asidePath, this.connection);
    }
    return this.connection;
  }

  private closeConnection(): void {
    const { connection } = this;
    this.connection = null;
    this.inode = undefined;
    connection?.close();
  }
}
