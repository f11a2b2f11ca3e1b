import { createClient } from '@redis/client';
import { classCounters, PageError, type ParsedPage } from '../formats/format.js';
import type { Endpoint } from './endpoint.js';
import { CLOSED } from './faults.js';
import type { Fault, OpenClient } from './protocol.js';
import { addressOf, serverNameOf } from './socket.js';

const GRANT = 'ACL SETUSER kneepoint on >PASSWORD +info';

const FAULTS: Fault[] = [
  [/^NOAUTH/, `wants a password. Put USER:PASSWORD@ in the URL, for a user made by ${GRANT}`],
  [/^WRONGPASS|^ERR invalid password/, 'refuses the login. Check the user and the password'],
  [/^ERR (?:AUTH|Client sent AUTH)/, 'has no password. Leave it out of the URL'],
  [/^NOPERM|^ERR unknown command/, `does not let this user run INFO. Allow it, as in ${GRANT}`],
  [/^DENIED/, 'is in protected mode. Connect over loopback, or give it a password'],
  [/^(?:LOADING|BUSY)/, 'is loading its data or running a long script. It is read again when it is ready'],
  [/^ERR max number of clients/, 'has no connection left. Raise maxclients'],
  [/Socket closed|client is closed/, CLOSED],
];

function newClient(endpoint: Endpoint) {
  const { user: username, password, tls } = endpoint;
  const secure = tls && { ...tls, tls: true as const, servername: serverNameOf(endpoint) };
  const socket = { ...addressOf(endpoint), ...secure, reconnectStrategy: false as const, connectTimeout: 0 };
  // Version 2 of the protocol and no client name, so that it sends nothing but AUTH and INFO.
  const client = createClient({ socket, username, password, RESP: 2, disableClientInfo: true });
  // The next command fails with the same error.
  return client.on('error', () => {});
}

/** Redis or Valkey, by INFO. */
export const openRedis: OpenClient = (endpoint) => {
  let client: ReturnType<typeof newClient> | undefined;
  return {
    faults: FAULTS,
    async read() {
      if (!client?.isReady) await (client = newClient(endpoint)).connect();
      // Before version 7, INFO takes one section.
      const sections = await Promise.all([client.info('commandstats'), client.info('cpu')]);
      return parseInfo(sections.join('\n'));
    },
    close() {
      if (client?.isOpen) client.destroy();
      client = undefined;
    },
  };
};

function parseInfo(info: string): ParsedPage {
  if (!/^# Commandstats/im.test(info))
    throw new PageError('has no INFO commandstats. Connect to Redis itself, not to a proxy');
  const commands = [...info.matchAll(/^cmdstat_([^:]+):calls=(\d+),usec=(\d+)/gm)]
    .map(([, value = '', calls, microseconds]) => ({
      value,
      count: Number(calls),
      serviceSeconds: Number(microseconds) / 1e6,
    }))
    .filter(({ value }) => value !== 'info');
  const cpuSeconds = (suffix: string): number =>
    ['user', 'sys'].reduce(
      (sum, mode) => sum + Number(new RegExp(`^used_cpu_${mode}${suffix}:([\\d.]+)`, 'm').exec(info)?.[1]),
      0,
    );
  // One thread runs all commands. Before version 6.2 only the whole process's time is given.
  const busySeconds = cpuSeconds('_main_thread') || cpuSeconds('');
  return {
    ...classCounters('redis_commands_total', 'command', commands),
    defaultClassLabel: 'command',
    resources: busySeconds > 0 ? { thread: { servers: 1, busySeconds, label: 'main thread' } } : undefined,
  };
}
