import { posix } from 'node:path';
import { EVERY_HOST, parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import {
  bareValue,
  countOf,
  lastOption,
  logicalLines,
  optionValues,
  parseIni,
  splitWords,
} from '../system/words.js';
import type { ServerDescription, ServerProgram } from './program.js';

type Setting = [key: string, value: string];

interface Protocol {
  scheme: string;
  label: string;
  usualPort: number;
  /** Where the same server speaks another protocol. */
  foreignPort?: number;
}

/**
 * A database gives its statistics where it takes requests. Where its configuration is hidden, that is the one
 * port that is surely its own, or the usual port among several: another may speak a different protocol.
 */
function describeDatabase(
  server: ServerProcess,
  named: readonly Address[],
  { scheme, label, usualPort, foreignPort }: Protocol,
): ServerDescription {
  const own = server
    .ownListeners()
    .flatMap(({ address }) => ('port' in address && address.port !== foreignPort ? address : []));
  const ports = new Set(own.map(({ port }) => port));
  const likely = own.filter(({ port }) => ports.size === 1 || port === usualPort);
  const isListening = named.some((address) => server.listenersAt(address).length > 0);
  const addresses = isListening ? [...named] : likely;
  return { addresses, statistics: addresses.map((address) => ({ scheme, address, label })) };
}

function redisLike(name: string): ServerProgram {
  return {
    name,
    isMaster: ({ name: own, title }) => own === `${name}-server` && !title.includes('[sentinel]'),
    countingStep: `Give ${name}://USER:PASSWORD@HOST:PORT as its completions.`,
    describe(server) {
      // Its title is `redis-server 127.0.0.1:6379`, unless set-proc-title is off.
      const words = splitWords(server.master.title);
      const inTitle = words.slice(1, 2).filter((word) => /:\d+$|^unixsocket:/.test(word));
      const config = words.find((word) => word.endsWith('.conf'));
      const lines = logicalLines(config === undefined ? null : server.read(config)).map(splitWords);
      const setting = (key: string): string | undefined =>
        lastOption(words, `--${key}`) ?? lines.findLast(([first]) => first?.toLowerCase() === key)?.[1];
      const port = setting('port') && `${setting('bind') ?? '*'}:${setting('port')}`;
      const named = [...inTitle, port, setting('unixsocket')].flatMap((text) =>
        parseAddress(text?.replace(/^unixsocket:/, '').replace(/^::\*/, '[::]')),
      );
      return describeDatabase(server, named, { scheme: 'redis', label: 'its INFO command', usualPort: 6379 });
    },
  };
}

export const redis = redisLike('redis');
export const valkey = redisLike('valkey');

export const memcached: ServerProgram = {
  name: 'memcached',
  isMaster: ({ name }) => name === 'memcached',
  countingStep: 'Give memcached://HOST:PORT as its completions.',
  describe(server) {
    const { args } = server.master;
    const socket = lastOption(args, '-s', '--unix-socket');
    const usualPort = 11211;
    const port = countOf(lastOption(args, '-p', '--port')) ?? usualPort;
    const hosts = optionValues(args, '-l', '--listen').flatMap((list) => list.split(','));
    const named = socket
      ? [{ path: socket }]
      : (hosts.length > 0 ? hosts : [EVERY_HOST]).flatMap((host) =>
          /:.*:/.test(host) && !host.startsWith('[') ? { host, port } : parseAddress(host, port),
        );
    return describeDatabase(server, named, { scheme: 'memcached', label: 'its stats command', usualPort });
  },
};

function readPostgresConfig(server: ServerProcess, pattern: string): Setting[] {
  return server.files.include(pattern, (text, path) =>
    logicalLines(text).flatMap((line): Setting[] => {
      const [, key, value = ''] = /^(\w+)\s*=?\s*(.*)/.exec(line.trim()) ?? [];
      if (!key?.startsWith('include')) return key ? [[key.toLowerCase(), bareValue(value)]] : [];
      const files = key === 'include_dir' ? '*.conf' : '';
      return readPostgresConfig(server, posix.resolve(posix.dirname(path), bareValue(value), files));
    }),
  );
}

export const postgres: ServerProgram = {
  name: 'postgres',
  // A backend's title starts with `postgres: `.
  isMaster: ({ program }) => program === 'postgres' || program === 'postmaster',
  countingStep: 'Give postgres://USER:PASSWORD@HOST:PORT as its completions, for a role in pg_monitor.',
  describe(server) {
    const { args } = server.master;
    const given = (key: string): string | undefined =>
      optionValues(args, '-c')
        .findLast((text) => text.startsWith(`${key}=`))
        ?.slice(key.length + 1) ?? lastOption(args, `--${key}`, `--${key.replaceAll('_', '-')}`);
    // It runs in its data directory.
    const dataDirectory = lastOption(args, '-D')?.match(/^\/.*/)?.[0] ?? '.';
    const paths = [
      given('config_file') ?? `${dataDirectory}/postgresql.conf`,
      `${dataDirectory}/postgresql.auto.conf`,
    ];
    const config = new Map(
      paths.flatMap((path) => server.resolve(path) ?? []).flatMap((path) => readPostgresConfig(server, path)),
    );
    const setting = (key: string, flag: string): string | undefined =>
      lastOption(args, flag) ?? given(key) ?? config.get(key);
    const usualPort = 5432;
    const usual = config.size > 0 ? (server.variable('PGPORT') ?? String(usualPort)) : undefined;
    const port = countOf(setting('port', '-p') ?? usual);
    const listOf = (text: string): string[] => text.split(',').map((item) => item.trim());
    // The Unix socket comes first, since peer authentication there needs no password.
    const named = [
      ...listOf(setting('unix_socket_directories', '-k') ?? '/run/postgresql,/tmp').map((directory) => ({
        path: posix.join(directory, `.s.PGSQL.${port}`),
      })),
      ...listOf(setting('listen_addresses', '-h') ?? 'localhost').flatMap((host) =>
        parseAddress(`[${host}]:${port}`),
      ),
    ];
    return describeDatabase(server, named, { scheme: 'postgres', label: 'pg_stat_database', usualPort });
  },
};

/** The sections that the server reads. Those of clients, which may hold a password, are passed over. */
const MYSQL_SECTION = /^(?:mysqld|server|mariadbd?|client-server)(?:-[\d.]+)?$/i;

function readMysqlConfig(server: ServerProcess, pattern: string): Setting[] {
  return server.files.include(pattern, (text) =>
    parseIni(text).flatMap(({ section, key, value }): Setting[] => {
      const [, isDirectory, target] = /^!include(dir)?\s+(.+)/.exec(key) ?? [];
      if (target !== undefined) return readMysqlConfig(server, isDirectory ? `${target}/*.cnf` : target);
      return MYSQL_SECTION.test(section) ? [[key.replaceAll('_', '-'), bareValue(value)]] : [];
    }),
  );
}

function mysqlLike(name: string, program: string): ServerProgram {
  return {
    name,
    isMaster: (candidate) => candidate.name === program,
    countingStep: 'Give mysql://USER:PASSWORD@HOST:PORT as its completions.',
    describe(server) {
      const { args } = server.master;
      const only = args.includes('--no-defaults') ? [] : optionValues(args, '--defaults-file');
      const usual = ['/etc/my.cnf', '/etc/mysql/my.cnf', ...optionValues(args, '--defaults-extra-file')];
      const paths = only.length > 0 || args.includes('--no-defaults') ? only : usual;
      const config = new Map(
        paths.flatMap((path) => server.resolve(path) ?? []).flatMap((path) => readMysqlConfig(server, path)),
      );
      const setting = (key: string, ...flags: string[]): string | undefined =>
        lastOption(args, `--${key}`, ...flags) ?? config.get(key);
      const usualPort = 3306;
      const port = setting('port', '-P') ?? (server.files.unreadable.size === 0 ? usualPort : '');
      // The Unix socket comes first, since the unix_socket plugin there needs no password.
      const named = [setting('socket'), `[${setting('bind-address') ?? '*'}]:${port}`].flatMap((text) =>
        parseAddress(text),
      );
      // MySQL opens the X Protocol's port before its own, so for a moment that is its only one.
      const foreignPort = Number(setting('mysqlx-port') ?? 33_060);
      return describeDatabase(server, named, {
        scheme: 'mysql',
        label: 'SHOW GLOBAL STATUS',
        usualPort,
        foreignPort,
      });
    },
  };
}

export const mysql = mysqlLike('mysql', 'mysqld');
export const mariadb = mysqlLike('mariadb', 'mariadbd');
