import { mkdirSync, statSync } from 'node:fs';
import { messageOf } from '../../shared/errors.js';
import { loadSqlite, type Connection } from './connection.js';
import { salvage, setAside } from './damage.js';
import { isDamage, isDiskFault } from './faults.js';
import { lockDataDir } from './lock.js';
import { storePath } from './schema.js';
import { openWriter } from './writer.js';

export interface Damage {
  cause: string;
  asidePath: string;
  salvagedMinutes: number;
  time: number;
}

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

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
