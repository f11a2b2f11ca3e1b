import { Socket } from 'node:net';
import { userInfo } from 'node:os';
import { unescape } from 'node:querystring';
import type { Duplex } from 'node:stream';
import pg from 'pg';
import { sumOf } from '../../../shared/arithmetic.js';
import { classCounters, PageError, type ParsedPage } from '../formats/format.js';
import type { Endpoint } from './endpoint.js';
import { CLOSED } from './faults.js';
import type { Fault, OpenClient } from './protocol.js';

const GRANT = 'CREATE ROLE kneepoint LOGIN IN ROLE pg_monitor';

/** By the SQLSTATE codes of PostgreSQL's manual, appendix A. */
const FAULTS: Fault[] = [
  [/^28P01/, 'refuses the login. Check the user and the password'],
  [
    /^28000 .*(?:no encryption|SSL off)/,
    'has no line in pg_hba.conf for us without TLS. Add one, or add ?sslmode=require',
  ],
  [/^28000 .*pg_hba/, 'has no line in pg_hba.conf for this user and address. Add one'],
  [/^28000 .*certificate/i, 'wants a client certificate. Give it as ?cert-file=PATH&key-file=PATH'],
  [
    /^28000/,
    `does not let this user in. Make a role of the agent's user name, as in ${GRANT}, or put USER:PASSWORD@ in the URL`,
  ],
  [/^3D000/, 'has no such database. Name one that the user may connect to, as in postgres://HOST/DATABASE'],
  [/^42501/, `denies this user the database or its statistics. Grant CONNECT, to a role made by ${GRANT}`],
  [/^53300/, 'has no connection left. It is read again when one is free'],
  [/^57P0/, 'is starting or stopping. It is read again when it is ready'],
  [
    /Unknown authenticationOk/,
    'asks for a login by GSSAPI or SSPI. Give this user a password or peer line in pg_hba.conf',
  ],
  [/does not support SSL/, 'does not speak TLS. Set ssl = on, or leave sslmode out'],
  [/Connection terminated|not queryable/, CLOSED],
];

// One statement, so one transaction per poll. The times are there from version 14, and are read so that they may be missing.
// Before that, sessions are counted instead, which is costlier. A replica's sender is always active, and is no client.
const STATISTICS = `
  SELECT datname AS name, datname = current_database() AS ours, (xact_commit + xact_rollback)::float8 AS transactions,
    (to_jsonb(d) ->> 'active_time')::float8 AS active_ms,
    (to_jsonb(d) ->> 'idle_in_transaction_time')::float8 AS idle_in_transaction_ms,
    current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
      - coalesce(current_setting('reserved_connections', true)::int, 0) AS slots,
    CASE WHEN current_setting('server_version_num')::int < 140000 THEN
      (SELECT count(*)::int FROM pg_stat_activity
        WHERE backend_type = 'client backend' AND state <> 'idle' AND pid <> pg_backend_pid()) END AS working
  FROM pg_stat_database d WHERE datname IS NOT NULL`;

interface DatabaseRow {
  name: string;
  ours: boolean;
  transactions: number;
  active_ms: number | null;
  idle_in_transaction_ms: number | null;
  slots: number;
  working: number | null;
}

function newClient(
  { url, host, port, socketPath, user, password, tls }: Endpoint,
  socket: Socket,
): pg.Client {
  // A socket's name holds its port, and libpq's form of address gives only the folder.
  const [, folder = socketPath, socketPort = port] = /^(.*)\/\.s\.PGSQL\.(\d+)$/.exec(socketPath ?? '') ?? [];
  return new pg.Client({
    host: folder ?? host,
    port: Number(socketPort),
    user: user ?? userInfo().username,
    // A function, so that the library looks for no password in the environment or in ~/.pgpass.
    password: () => {
      if (password !== undefined) return password;
      throw new PageError(`wants a password. Put USER:PASSWORD@ in the URL, for a role made by ${GRANT}`);
    },
    database: unescape(url.pathname.slice(1)) || 'postgres',
    ssl: socketPath === undefined && tls ? { ...tls, host } : false,
    application_name: 'kneepoint',
    stream: () => socket,
  });
}

/** pg throws from its socket's listener on a message that it does not know, which would end the whole process. */
function containErrors(stream: Duplex): void {
  const emit = stream.emit.bind(stream);
  stream.emit = (event: string, ...values: unknown[]) => {
    try {
      return emit(event, ...values);
    } catch (error) {
      stream.destroy(error as Error);
      return true;
    }
  };
}

/** PostgreSQL, by pg_stat_database. */
export const openPostgres: OpenClient = (endpoint) => {
  let session: { client: pg.Client; socket: Socket } | undefined;
  return {
    faults: FAULTS,
    async read() {
      if (!session || session.socket.destroyed) {
        const socket = new Socket();
        session = { client: newClient(endpoint, socket).on('error', () => socket.destroy()), socket };
        const { connection } = session.client;
        containErrors(socket);
        connection.once('sslconnect', () => containErrors(connection.stream));
        await session.client.connect();
      }
      return pageOf((await session.client.query<DatabaseRow>(STATISTICS)).rows);
    },
    close() {
      // The polite end first, which keeps a complaint out of the server's log. A server that hangs never answers it.
      session?.client.end().catch(() => {});
      session?.socket.destroy();
      session = undefined;
    },
  };
};

function pageOf(rows: DatabaseRow[]): ParsedPage {
  const databases = rows.map(({ name, ours, transactions, active_ms }) => ({
    value: name,
    count: transactions,
    sumSeconds: active_ms === null ? undefined : active_ms / 1000,
    countsPolls: ours,
  }));
  const page = classCounters('postgres_transaction_seconds_count', 'database', databases);
  const [first] = rows;
  if (!first) return page;
  // An idle connection holds a slot too, but an application's pool keeps as many at any load.
  const heldMilliseconds = sumOf(rows, (row) => (row.active_ms ?? 0) + (row.idle_in_transaction_ms ?? 0));
  const use = first.working === null ? { busySeconds: heldMilliseconds / 1000 } : { inUse: first.working };
  const pool = { holds: 'request', program: 'postgres', setting: 'max_connections' } as const;
  return {
    ...page,
    inFlight: first.working ?? undefined,
    resources: { 'pool:connections': { servers: first.slots, ...use, pool } },
  };
}
