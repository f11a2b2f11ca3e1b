import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import { messageOf } from '../../shared/errors.js';
import { NoSqliteError } from './faults.js';

type Parameter = number | string | Buffer;

/** libsql frees a handle only when the collector gets to it, so handles are used again. */
const idleHandles: Handle[] = [];

interface Handle {
  database: Database.Database;
  statements: Map<string, Database.Statement>;
}

let sqlite: typeof Database | NoSqliteError | undefined;

/** libsql ships a binary for the common platforms only, and throws as it loads on any other. */
export function loadSqlite(): typeof Database {
  try {
    sqlite ??= createRequire(import.meta.url)('libsql') as typeof Database;
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    sqlite = new NoSqliteError(`libsql does not load on ${process.platform}-${process.arch}: ${cause}`);
  }
  if (sqlite instanceof NoSqliteError) throw sqlite;
  return sqlite;
}

/**
 * An SQLite file, known to SQL as `store`. It is attached to a database in memory, since libsql's own
 * `close` keeps a file open and locked for as long as any statement has not been garbage-collected.
 */
export class Connection {
  private readonly handle: Handle;

  /**
   * @param parameters Those of an SQLite URI, such as `mode=ro`.
   * @param lenient Opens a file that is shorter than its header says, or whose schema is damaged.
   */
  constructor(path: string, parameters: string, { lenient = false } = {}) {
    this.handle = idleHandles.pop() ?? { database: new (loadSqlite())(':memory:'), statements: new Map() };
    const uri = `${pathToFileURL(path).href}?${parameters}`;
    try {
      this.exec(`PRAGMA writable_schema = ${lenient}`);
      this.exec(`ATTACH '${uri.replaceAll("'", "''")}' AS store`);
    } catch (error) {
      idleHandles.push(this.handle);
      throw error;
    }
  }

  exec(sql: string): void {
    this.handle.database.exec(sql);
  }

  run(sql: string, ...parameters: Parameter[]): void {
    this.prepared(sql).run(parameters);
  }

  rows<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.prepared(sql).raw().all(parameters) as Row[];
  }

  /** SQLite settles some pragmas as it prepares them, so their statements cannot be kept. */
  pragma(name: string): unknown {
    const [row] = this.handle.database.prepare(`PRAGMA store.${name}`).raw().all() as unknown[][];
    return row?.[0];
  }

  transaction<Result>(work: () => Result): Result {
    this.exec('BEGIN');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } finally {
      this.rollBack();
    }
  }

  close(): void {
    this.rollBack();
    this.exec('DETACH store');
    idleHandles.push(this.handle);
  }

  private rollBack(): void {
    // After some faults, such as a full disk, SQLite has already done so.
    if (this.handle.database.inTransaction) this.exec('ROLLBACK');
  }

  private prepared(sql: string): Database.Statement {
    const statement = this.handle.statements.get(sql) ?? this.handle.database.prepare(sql);
    this.handle.statements.set(sql, statement);
    return statement;
  }
}
