// By memcached's doc/protocol.txt. No client on npm has TLS, Unix sockets and passwords together on Node.js 20.
import { classCounters, PageError, type ParsedPage } from '../formats/format.js';
import type { Endpoint } from './endpoint.js';
import type { OpenClient } from './protocol.js';
import { SocketClient } from './socket.js';

/** The statistics that add up to each class. `cmd_get` counts keys, and `cmd_set` every command that stores. */
const COMMANDS = {
  get: ['cmd_get'],
  set: ['cmd_set'],
  touch: ['cmd_touch'],
  flush: ['cmd_flush'],
  delete: ['delete_hits', 'delete_misses'],
  incr: ['incr_hits', 'incr_misses'],
  decr: ['decr_hits', 'decr_misses'],
};
const REFUSED = 'refuses the login. Put USER:PASSWORD@ in the URL, or check them';

// The binary protocol, the only one of a server with SASL (-S).
const [REQUEST_MAGIC, RESPONSE_MAGIC, HEADER_BYTES] = [0x80, 0x81, 24];
const [QUIT, STAT, SASL_AUTH] = [0x07, 0x10, 0x21];

/** Padded, since a server with SASL waits for a whole binary header before it hangs up. */
const STATS = `${'stats'.padEnd(HEADER_BYTES)}\r\n`;

type Statistics = Map<string, string>;

export const openMemcached: OpenClient = (endpoint) => {
  const client = new SocketClient(endpoint);
  let usesSasl = false;
  return {
    async read() {
      const inText = usesSasl ? null : await askInText(client, endpoint);
      const statistics = inText ?? (await askInBinary(client, endpoint));
      usesSasl = inText === null;
      return pageOf(statistics);
    },
    close: () => client.close(),
  };
};

/** Null when the server hangs up unasked, as one with SASL does. */
async function askInText(client: SocketClient, { user, password }: Endpoint): Promise<Statistics | null> {
  // With an auth file (-Y) the login is a `set`. It is sent only when asked for, or it would store the password.
  const ask = async (login: string): Promise<string> =>
    String(await client.ask(`${login}${STATS}`, (answer) => /(?:^END|ERROR.*)\r\n/m.test(String(answer))));
  let answer = await ask('');
  if (answer.startsWith('CLIENT_ERROR unauthenticated') && password !== undefined) {
    const token = `${user ?? ''} ${password}`;
    answer = await ask(`set auth 0 0 ${Buffer.byteLength(token)}\r\n${token}\r\n`);
  }
  if (answer === '') return null;
  if (answer.startsWith('CLIENT_ERROR')) throw new PageError(REFUSED);
  const lines = answer.endsWith('END\r\n') ? [...answer.matchAll(/^STAT (\S+) (\S+)/gm)] : [];
  return new Map(lines.map(([, name = '', value = '']) => [name, value]));
}

async function askInBinary(client: SocketClient, { user = '', password }: Endpoint): Promise<Statistics> {
  const login = password === undefined ? [] : [packet(SASL_AUTH, 'PLAIN', `\0${user}\0${password}`)];
  const answer = await client.ask(Buffer.concat([...login, packet(STAT), packet(QUIT)]));
  const statistics: Statistics = new Map();
  for (let at = 0; at + HEADER_BYTES <= answer.length && answer[at] === RESPONSE_MAGIC;) {
    if (answer.readUInt16BE(at + 6) !== 0) throw new PageError(REFUSED);
    const keyEnd = at + HEADER_BYTES + answer.readUInt16BE(at + 2);
    const end = at + HEADER_BYTES + answer.readUInt32BE(at + 8);
    statistics.set(answer.toString('utf8', at + HEADER_BYTES, keyEnd), answer.toString('utf8', keyEnd, end));
    at = end;
  }
  return statistics;
}

function packet(opcode: number, key = '', value = ''): Buffer {
  const body = Buffer.from(key + value);
  const header = Buffer.alloc(HEADER_BYTES);
  header.set([REQUEST_MAGIC, opcode, 0, key.length]);
  header.writeUInt32BE(body.length, 8);
  return Buffer.concat([header, body]);
}

function pageOf(statistics: Statistics): ParsedPage {
  const total = (names: string[]): number =>
    names.reduce((sum, name) => sum + Number(statistics.get(name) ?? 0), 0);
  if (!statistics.has('cmd_get') || !(total(['threads']) > 0)) {
    throw new PageError(
      "does not answer with memcached's statistics. Check the port, and whether it wants ?tls=true",
    );
  }
  const counts = Object.entries(COMMANDS).map(([value, names]) => ({ value, count: total(names) }));
  const threads = {
    servers: total(['threads']),
    busySeconds: total(['rusage_user', 'rusage_system']),
    label: 'worker threads',
    pool: { holds: 'part', program: 'memcached', setting: '--threads' },
  } as const;
  return {
    ...classCounters('memcached_commands_total', 'command', counts),
    defaultClassLabel: 'command',
    resources: { 'pool:memcached': threads },
  };
}
