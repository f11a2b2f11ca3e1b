import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { userInfo } from 'node:os';
import { createConnection, type Connection, type RowDataPacket } from 'mysql2/promise';
import { isLoopback } from '../../servers/system/addresses.js';
import { classCounters, type ParsedPage } from '../formats/format.js';
import type { Endpoint } from './endpoint.js';
import { CLOSED } from './faults.js';
import { RunningStatements, type ThreadRow } from './mysql-threads.js';
import type { Fault, OpenClient } from './protocol.js';
import { addressOf } from './socket.js';

const GRANT = 'CREATE USER kneepoint@localhost IDENTIFIED BY …';

const FAULTS: Fault[] = [
  [
    /^ER_ACCESS_DENIED|^ER_NOT_SUPPORTED_AUTH/,
    `refuses the login. Put USER:PASSWORD@ in the URL, for a user made by ${GRANT}; add ?tls=true if it must use TLS`,
  ],
  [/^ER_HOST_NOT_PRIVILEGED/, `has no user for this host. Make one by ${GRANT}`],
  [/^ER_HOST_IS_BLOCKED/, 'has blocked this host after failed connections. Run mysqladmin flush-hosts'],
  [/^ER_CON_COUNT_ERROR|^ER_USER_LIMIT_REACHED/, 'has no connection left. It is read again when one is free'],
  [/insecure transport|^PUBLIC_KEY_RETRIEVAL/, 'wants TLS. Add ?tls=true'],
  [/^HANDSHAKE_NO_SSL_SUPPORT/, 'does not speak TLS. Give it a certificate, or leave tls out'],
  [
    /^HANDSHAKE_SSL_ERROR/,
    "fails the TLS handshake. Check that its certificate is current and for this host's name, and name its authority in ?ca-file=PATH. The one that MySQL makes itself names no host, and needs ?tls=verify-ca as well",
  ],
  [/^PROTOCOL_CONNECTION_LOST|closed state/, CLOSED],
];

const STATUS = String.raw`SHOW GLOBAL STATUS WHERE Variable_name LIKE 'Com\_%' OR Variable_name IN ('Threads_running', 'Threads_connected')`;
const SETTINGS = "SHOW GLOBAL VARIABLES WHERE Variable_name IN ('max_connections', 'event_scheduler')";

/** Our own statements, pings, and the steps of a prepared statement, which also counts under its own kind. */
const NOT_COUNTED =
  /^(?:show_(?:status|variables|processlist)|admin_commands|stmt_\w+|(?:prepare|execute|dealloc)_sql|execute_immediate)$/;

interface VariableRow {
  Variable_name: string;
  Value: string;
}

async function login(
  { host, socketPath, user, password, tls }: Endpoint,
  stream: Socket,
): Promise<Connection> {
  await once(stream, 'connect');
  const { checkServerIdentity, ...files } = tls ?? {};
  const ssl = tls && { ...files, verifyIdentity: !checkServerIdentity };
  return createConnection({
    stream,
    host,
    // At a Unix socket MySQL wants the password plain.
    socketPath,
    user: user ?? userInfo().username,
    password,
    ssl,
    // Without TLS, MySQL's caching_sha2_password wants the password under a key that the server sends.
    // Over a network, someone in between could send their own.
    allowPublicKeyRetrieval: isLoopback(stream.remoteAddress ?? ''),
    connectTimeout: 0,
  });
}

/** MySQL or MariaDB, by its global status. */
export const openMysql: OpenClient = (endpoint) => {
  let socket: Socket | undefined;
  let connection: Connection | undefined;
  const statements = new RunningStatements();
  const query = async <Row>(sql: string): Promise<Row[]> =>
    (await connection?.query<(Row & RowDataPacket)[]>(sql))?.[0] ?? [];
  return {
    faults: FAULTS,
    async read() {
      if (!connection || socket?.destroyed) {
        const stream = (socket = connect(addressOf(endpoint)));
        connection = (await login(endpoint, stream)).on('error', () => stream.destroy());
      }
      const variables = new Map(
        (await Promise.all([STATUS, SETTINGS].map(query<VariableRow>)))
          .flat()
          .map((row) => [row.Variable_name.toLowerCase(), row.Value]),
      );
      const threads = {
        running: Number(variables.get('threads_running') ?? 0),
        connected: Number(variables.get('threads_connected') ?? 0),
        hasEventScheduler: variables.get('event_scheduler') === 'ON',
      };
      const nowSeconds = performance.now() / 1000;
      const inFlight = await statements.count(
        threads,
        () => query<ThreadRow>('SHOW PROCESSLIST'),
        nowSeconds,
      );
      return {
        ...pageOf(variables, inFlight),
        warnings: statements.warnings(endpoint.description, nowSeconds),
      };
    },
    close() {
      // The polite end first, or the server logs an aborted connection. A server that hangs never answers it.
      connection?.end().catch(() => {});
      socket?.destroy();
      socket = connection = undefined;
    },
  };
};

function pageOf(variables: Map<string, string>, inFlight: number): ParsedPage {
  const kinds = [...variables]
    .filter(([name, count]) => name.startsWith('com_') && Number(count) > 0)
    .map(([name, count]) => ({ value: name.slice('com_'.length), count: Number(count) }))
    .filter(({ value }) => !NOT_COUNTED.test(value));
  const servers = Number(variables.get('max_connections'));
  const pool = { holds: 'request', program: 'mysql', setting: 'max_connections' } as const;
  return {
    ...classCounters('mysql_statements_total', 'kind', kinds),
    defaultClassLabel: 'kind',
    inFlight,
    resources: servers ? { 'pool:connections': { servers, inUse: inFlight, pool } } : undefined,
  };
}
