import { connect, type Socket } from 'node:net';
import { userInfo } from 'node:os';
import { createConnection, type Connection, type RowDataPacket } from 'mysql2/promise';
import { classCounters, type ParsedPage } from '../formats/format.js';
import type { Endpoint } from './endpoint.js';
import { CLOSED } from './faults.js';
import type { Fault, OpenClient } from './protocol.js';
import { addressOf } from './socket.js';

const GRANT = 'CREATE USER kneepoint@localhost IDENTIFIED BY …, which needs no privilege';

const FAULTS: Fault[] = [
  [
    /^ER_ACCESS_DENIED|^ER_NOT_SUPPORTED_AUTH/,
    `refuses the login. Put USER:PASSWORD@ in the URL, for a user made by ${GRANT}; add ?tls=true if it must use TLS`,
  ],
  [/^ER_HOST_NOT_PRIVILEGED/, `has no user for this host. Make one by ${GRANT}`],
  [/^ER_HOST_IS_BLOCKED/, 'has blocked this host after failed connections. Run mysqladmin flush-hosts'],
  [/^ER_CON_COUNT_ERROR|^ER_USER_LIMIT_REACHED/, 'has no connection left. It is read again when one is free'],
  [/insecure transport/, 'wants TLS. Add ?tls=true'],
  [/^HANDSHAKE_NO_SSL_SUPPORT/, 'does not speak TLS. Give it a certificate, or leave tls out'],
  [
    /^HANDSHAKE_SSL_ERROR/,
    "fails the TLS handshake. Check that its certificate is current and for this host's name, and name its authority in ?ca-file=PATH",
  ],
  [/^PROTOCOL_CONNECTION_LOST|closed state/, CLOSED],
];

const STATUS = String.raw`SHOW GLOBAL STATUS WHERE Variable_name LIKE 'Com\_%' OR Variable_name = 'Threads_running'`;
const LIMIT = "SHOW GLOBAL VARIABLES LIKE 'max_connections'";

/** Our own two statements, pings, and the steps of a prepared statement, which also counts under its own kind. */
const NOT_COUNTED =
  /^(?:show_status|show_variables|admin_commands|stmt_\w+|(?:prepare|execute|dealloc)_sql|execute_immediate)$/;

function login({ host, user, password, tls }: Endpoint, stream: Socket): Promise<Connection> {
  const { checkServerIdentity, ...files } = tls ?? {};
  const ssl = tls && { ...files, verifyIdentity: !checkServerIdentity };
  return createConnection({
    stream,
    host,
    user: user ?? userInfo().username,
    password,
    ssl,
    connectTimeout: 0,
  });
}

/** MySQL or MariaDB, by its global status. */
export const openMysql: OpenClient = (endpoint) => {
  let socket: Socket | undefined;
  let connection: Connection | undefined;
  return {
    faults: FAULTS,
    async read() {
      if (!connection || socket?.destroyed) {
        const stream = (socket = connect(addressOf(endpoint)));
        connection = (await login(endpoint, stream)).on('error', () => stream.destroy());
      }
      const answers = await Promise.all(
        [STATUS, LIMIT].map((sql) => connection?.query<RowDataPacket[]>(sql)),
      );
      const rows = answers.flatMap((answer) => answer?.[0] ?? []);
      return pageOf(new Map(rows.map((row) => [String(row.Variable_name).toLowerCase(), Number(row.Value)])));
    },
    close() {
      // The polite end first, or the server logs an aborted connection. A server that hangs never answers it.
      connection?.end().catch(() => {});
      socket?.destroy();
      socket = connection = undefined;
    },
  };
};

function pageOf(variables: Map<string, number>): ParsedPage {
  const kinds = [...variables]
    .filter(([name, count]) => name.startsWith('com_') && count > 0)
    .map(([name, count]) => ({ value: name.slice('com_'.length), count }))
    .filter(({ value }) => !NOT_COUNTED.test(value));
  const inFlight = Math.max(0, (variables.get('threads_running') ?? 0) - 1);
  const servers = variables.get('max_connections');
  const pool = { holds: 'request', program: 'mysql', setting: 'max_connections' } as const;
  return {
    ...classCounters('mysql_statements_total', 'kind', kinds),
    defaultClassLabel: 'kind',
    inFlight,
    resources: servers ? { 'pool:connections': { servers, inUse: inFlight, pool } } : undefined,
  };
}
