import { InputError } from '../../shared/errors.js';
import type { SchemeDefaults } from './protocols/endpoint.js';
import type { OpenClient } from './protocols/protocol.js';
import type { CompletionSettings, CompletionSource } from './source.js';

interface Scheme extends SchemeDefaults {
  load(): Promise<OpenClient>;
}

const HTTP: Scheme = {
  port: 80,
  isWeb: true,
  hasPath: true,
  load: async () => (await import('./protocols/http.js')).openHttp,
};
const REDIS: Scheme = { port: 6379, load: async () => (await import('./protocols/redis.js')).openRedis };
const POSTGRES: Scheme = {
  port: 5432,
  load: async () => (await import('./protocols/postgres.js')).openPostgres,
};
const MYSQL: Scheme = {
  port: 3306,
  load: async () => (await import('./protocols/mysql.js')).openMysql,
};

/** By the URL's scheme. A port of 0 means that there is no usual one. */
const SCHEMES = new Map<string, Scheme>([
  ['http', HTTP],
  ['https', { ...HTTP, port: 443, isTls: true }],
  ['redis', REDIS],
  ['valkey', REDIS],
  ['rediss', { ...REDIS, isTls: true }],
  ['valkeys', { ...REDIS, isTls: true }],
  ['postgres', POSTGRES],
  ['postgresql', POSTGRES],
  ['mysql', MYSQL],
  ['mariadb', MYSQL],
  ['memcached', { port: 11211, load: async () => (await import('./protocols/memcached.js')).openMemcached }],
  [
    'fastcgi',
    { port: 9000, hasPath: true, load: async () => (await import('./protocols/fastcgi.js')).openFastCgi },
  ],
  ['haproxy', { port: 0, load: async () => (await import('./protocols/socket.js')).openHaproxy }],
  ['uwsgi', { port: 0, load: async () => (await import('./protocols/socket.js')).openUwsgi }],
]);

/** Checks the settings, but does not poll: the application may start later. Loads only the source in use. */
export async function openCompletionSource(settings: CompletionSettings): Promise<CompletionSource> {
  const source = settings.source.trim();
  const classLabel = settings.classLabel?.trim();
  if (classLabel === '') throw new InputError('--class-label: the name is empty');
  const scheme = SCHEMES.get(/^(\w+)(?:\+unix)?:\/\//i.exec(source)?.[1]?.toLowerCase() ?? '');
  if (scheme) {
    const { openServerSource } = await import('./server-source.js');
    return openServerSource({ ...settings, source, classLabel }, scheme, await scheme.load());
  }
  const logPath = /^log:\s*(.+)$/is.exec(source)?.[1];
  if (logPath === undefined && source.toLowerCase() !== 'tcp') {
    // Not quoted: a mistyped URL may hold a password.
    const schemes = [...SCHEMES.keys()].map((name) => `${name}://`).join(', ');
    throw new InputError(`--completions: expected log:FILE, tcp, or a URL that starts with ${schemes}`);
  }
  if (settings.metric !== undefined)
    throw new InputError(
      "--completions-metric needs --completions to be the URL of the application's metrics",
    );
  if (logPath !== undefined) return new (await import('./log/log-source.js')).LogSource(logPath, classLabel);
  if (classLabel !== undefined)
    throw new InputError('--class-label needs --completions to be a URL or log:FILE');
  return new (await import('./tcp-source.js')).TcpSource(settings.procfs);
}
