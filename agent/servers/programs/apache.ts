import { posix } from 'node:path';
import { parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { countOf } from '../system/words.js';
import { readApacheConfig, type ApacheConfig, type ApacheDirective } from './apache-config.js';
import type { AccessLog, ServerProgram, StatisticsEndpoint, WorkerPool } from './program.js';

/** The defaults of mpm_common in httpd 2.4. */
const PREFORK = { serverLimit: 256, maxRequestWorkers: 256 };
const THREADED = { serverLimit: 16, threadsPerChild: 25, threadLimit: 64, maxRequestWorkers: 400 };
const MPMS = ['mpm_prefork', 'mpm_worker', 'mpm_event'];

const named = (config: ApacheConfig, ...names: string[]): ApacheDirective[] =>
  config.directives.filter(({ name }) => names.includes(name));
const virtualHostOf = ({ within }: ApacheDirective): ApacheDirective | undefined =>
  within.find(({ name }) => name === 'virtualhost');
const portOf = (address: Address): number | undefined => ('port' in address ? address.port : undefined);

/** httpd lowers MaxRequestWorkers to what ServerLimit allows, and to whole processes. NaN if a number is not plain. */
function sizeOf(config: ApacheConfig, isPrefork: boolean): { size: number; threads: number } {
  const setting = (usual: number, ...names: string[]): number => {
    const text = named(config, ...names).at(-1)?.args[0];
    return text === undefined ? usual : (countOf(text) ?? NaN);
  };
  const usual = isPrefork ? PREFORK : THREADED;
  const threads = isPrefork
    ? 1
    : Math.min(
        setting(THREADED.threadsPerChild, 'threadsperchild'),
        setting(THREADED.threadLimit, 'threadlimit'),
      );
  const wanted = Math.floor(setting(usual.maxRequestWorkers, 'maxrequestworkers', 'maxclients') / threads);
  return {
    size: threads * Math.min(Math.max(1, wanted), setting(usual.serverLimit, 'serverlimit')),
    threads,
  };
}

function poolOf(server: ServerProcess, config: ApacheConfig, addresses: Address[]): WorkerPool {
  const { master, files } = server;
  const isPrefork = config.modules.has('mpm_prefork');
  const { size, threads } = sizeOf(config, isPrefork);
  const isKnown = files.unreadable.size === 0 && size > 0;
  // Piped loggers and the daemons of mod_cgid and mod_wsgi are children too.
  const children = master.children.filter(({ title }) => title === master.title);
  const workers = children.filter(({ threadCount }) => isPrefork || threadCount > 1);
  // A threaded child also has a main thread and a listener.
  const seenThreads = isPrefork ? 1 : Math.max(1, (workers[0]?.threadCount ?? 0) - 2);
  const threadsPerWorker = isKnown ? threads : seenThreads;
  const keepAlive = named(config, 'keepalive').map(({ args }) => args[0]?.toLowerCase());
  const closes = isKnown && keepAlive.at(-1) === 'off';
  return {
    name: 'apache',
    setting: 'MaxRequestWorkers',
    size: isKnown ? size : null,
    seen: workers.length * threadsPerWorker,
    workers,
    threadsPerWorker,
    addresses,
    connections: config.modules.has('mpm_event') ? 'shared' : closes ? 'one-request' : 'holds-worker',
  };
}

function statisticsOf(config: ApacheConfig, addresses: Address[]): StatisticsEndpoint[] {
  const portsOf = (host: ApacheDirective | undefined): unknown[] =>
    host?.args.flatMap((text) => parseAddress(text)).map(portOf) ?? [];
  const secure = named(config, 'sslengine').filter(({ args }) => args[0]?.toLowerCase() === 'on');
  const securePorts = [443, ...secure.flatMap((directive) => portsOf(virtualHostOf(directive)))];
  return named(config, 'sethandler').flatMap((handler) => {
    const path = handler.within.find(({ name }) => name === 'location')?.args[0];
    if (handler.args[0] !== 'server-status' || !path?.startsWith('/')) return [];
    const host = virtualHostOf(handler);
    // A request by IP address goes to the first virtual host on its port.
    const reaches = (port: unknown): boolean =>
      !host || named(config, 'virtualhost').find((other) => portsOf(other).includes(port)) === host;
    return addresses
      .filter((address) => !securePorts.includes(portOf(address)) && reaches(portOf(address)))
      .map((address) => ({ scheme: 'http', address, path: `${path}?auto`, label: 'its server-status page' }));
  });
}

function logsOf(config: ApacheConfig): AccessLog[] {
  const formats = new Map(
    named(config, 'logformat').map(({ args: [format, nickname] }) => [nickname, format]),
  );
  return named(config, 'customlog', 'globallog', 'transferlog').flatMap(({ args: [path, nickname] }) => {
    if (path === undefined || /^\||\$\{/.test(path)) return [];
    const format = formats.get(nickname) ?? nickname ?? '';
    const durationUnit = /%D|%\{us\}T/.test(format) ? 'us' : format.includes('%{ms}T') ? 'ms' : undefined;
    return { path: posix.resolve(config.serverRoot, path), durationUnit };
  });
}

export const apache: ServerProgram = {
  name: 'apache',
  serviceNameOf: ({ name }) => (name.includes('httpd') ? 'apache-httpd' : 'apache2'),
  // BusyBox has an httpd too, whose options are -h, -p and a bare -f.
  isMaster: ({ name, args }) =>
    /^(?:apache2|httpd2?(?:[-.](?:prefork|worker|event))?|\/usr\/sbin\/(?:apach|httpd))$/.test(name) &&
    !args.includes('-p'),
  hasPools: true,
  countingStep: 'Enable mod_status, with a <Location /server-status> that allows local requests.',
  describe(server) {
    let config = readApacheConfig(server);
    if (!MPMS.some((mpm) => config.modules.has(mpm))) {
      // The MPM is compiled in, or its LoadModule is hidden from us.
      const hasThreads = server.master.children.some(({ threadCount }) => threadCount > 2);
      config = readApacheConfig(server, [hasThreads ? 'mpm_event' : 'mpm_prefork']);
    }
    const addresses = named(config, 'listen').flatMap(({ args }) => parseAddress(args[0]));
    return {
      addresses,
      pools: [poolOf(server, config, addresses)],
      statistics: statisticsOf(config, addresses),
      logs: logsOf(config),
    };
  },
};
