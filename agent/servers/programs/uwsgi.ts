import { sumOf } from '../../../shared/arithmetic.js';
import { parseAddress } from '../system/addresses.js';
import type { HostProcess } from '../system/processes.js';
import type { ServerProcess } from '../system/server-process.js';
import { countOf } from '../system/words.js';
import type { AccessLog, ServerProgram, WorkerPool } from './program.js';
import { readUwsgiOptions, type UwsgiOptions } from './uwsgi-options.js';

/** Each of these has a worker serve many requests at once. */
const EVENT_LOOPS = ['async', 'gevent', 'asyncio', 'tornado', 'coroae'];
const CLOSING_SOCKETS = [
  'socket',
  'uwsgi-socket',
  'http-socket',
  'https-socket',
  'fastcgi-socket',
  'scgi-socket',
];
const KEEP_ALIVE_SOCKETS = ['http11-socket', 'http'];

const isUwsgi = ({ name, program }: HostProcess): boolean =>
  /^uwsgi(?:-core|_\w+)?$/.test(program) || /^uwsgi(?:-core)?$/.test(name);

/** The emperor serves nothing: it starts one master, a vassal, for each config file. */
const isEmperor = (candidate: HostProcess): boolean =>
  candidate.args.some((word) => /^--emperor(?:=|$)/.test(word)) ||
  candidate.children.some((child) => child.title !== candidate.title && /^--\w+$/.test(child.args[1] ?? ''));

function poolsOf(server: ServerProcess, options: UwsgiOptions): WorkerPool[] {
  if (options.all(...EVENT_LOOPS).length > 0) return [];
  const { master } = server;
  const given = (...names: string[]): number | null => {
    const value = options.all(...names).at(-1);
    return value === undefined && options.isWhole ? 1 : countOf(value);
  };
  const [processes, threads] = [given('processes', 'workers'), given('threads')];
  // Without a master, the first process is a worker too.
  const workers = master.children.length > 0 ? master.children : [master];
  const threadsIn = (worker: HostProcess): number => threads ?? Math.max(1, worker.workingThreadCount());
  // Mules, spoolers and the HTTP router are children too, and look like workers.
  // Where no number is given, all count: a hidden environment may give one.
  const isGiven = options.all('processes', 'workers').length > 0;
  const seen = sumOf(isGiven ? workers.slice(0, processes ?? undefined) : workers, threadsIn);
  const hasOneProcess = processes === 1 && threads !== 1;
  const closing = options.all(...CLOSING_SOCKETS);
  const keepsAlive = closing.length === 0 || options.all('http11-socket').length > 0;
  return [
    {
      name: 'uwsgi',
      setting: hasOneProcess ? 'threads' : (threads ?? 1) === 1 ? 'processes' : 'processes × threads',
      size: processes && threads && processes * threads,
      seen,
      isAssumed: !options.isWhole,
      workers: hasOneProcess ? [] : workers,
      threadsPerWorker: threads ?? undefined,
      addresses: (keepsAlive ? options.all(...CLOSING_SOCKETS, ...KEEP_ALIVE_SOCKETS) : closing).flatMap(
        (text) => parseAddress(text),
      ),
      connections: keepsAlive ? 'shared' : 'one-request',
    },
  ];
}

function logsOf(server: ServerProcess, options: UwsgiOptions): AccessLog[] {
  if (options.isOn('disable-logging')) return [];
  const loggers = options.all('req-logger').length > 0 ? options.all('req-logger') : options.all('logger');
  const named =
    loggers.map((logger) => /^(?:\w+ )?file:(.+)/.exec(logger)?.[1]).find(Boolean) ??
    options.all('logto', 'logto2', 'daemonize', 'daemonize2').at(-1);
  const path = named === undefined ? server.outputFile(2) : server.resolve(named);
  const format = options.all('log-format', 'logformat').at(-1);
  const durationUnit = format === undefined ? 'auto' : /%\(msecs\)/.test(format) ? 'ms' : undefined;
  return path ? [{ path, durationUnit, isGeneralOutput: !options.isWhole }] : [];
}

export const uwsgi: ServerProgram = {
  name: 'uwsgi',
  isMaster: (candidate) => isUwsgi(candidate) && !isEmperor(candidate),
  hasPools: true,
  countingStep: 'Add stats = 127.0.0.1:1717 to its configuration, or logto = FILE without disable-logging.',
  describe(server) {
    const options = readUwsgiOptions(server);
    const scheme = options.isOn('stats-http') ? 'http' : 'uwsgi';
    return {
      addresses: options.all(...CLOSING_SOCKETS, ...KEEP_ALIVE_SOCKETS).flatMap((text) => parseAddress(text)),
      pools: poolsOf(server, options),
      statistics: options
        .all('stats', 'stats-server')
        .flatMap((text) => parseAddress(text))
        .map((address) => ({ scheme, address, label: 'its stats server' })),
      logs: logsOf(server, options),
    };
  },
};
