import { sumOf } from '../../shared/arithmetic.js';
import { median } from '../../shared/statistics.js';
import { findServers, type FoundServer } from './find.js';
import { findForkedWorkers } from './forked-workers.js';
import type { WorkerPool } from './programs/program.js';
import { isSameAddress, type Address } from './system/addresses.js';
import { readProcessTrees, type HostProcess } from './system/processes.js';
import { ServerProcess } from './system/server-process.js';

/** The largest are measured: at light load some have served no request yet, and at full load all have. */
const MEASURED_WORKERS = 3;
const MAX_POOLS = 64;

/** TCP ports, and the paths of Unix sockets. */
export type Entrances = (number | string)[];

export interface SurveyedPool extends Omit<WorkerPool, 'workers' | 'addresses'> {
  program: string;
  masterPid: number;
  entrances: Entrances;
  memory?: WorkerMemory;
}

export interface WorkerMemory {
  workers: number;
  /** Of one worker, with the pages that it still shares with its master. */
  anonymousBytes: number;
  /** Of all workers, so that a shared page counts once for each. */
  totalAnonymousBytes: number;
  masterAnonymousBytes: number;
  /** Of one worker alone, where we may look. */
  privateBytes?: number;
}

/** All that leaves this folder for a capture: numbers, the table's own words, and the names of pools and sockets. */
export interface PoolSurvey {
  pools: SurveyedPool[];
  /** Of a service with no pool: where its application takes requests, when that is clear. */
  entrances: Entrances;
}

function entrancesOf(addresses: readonly Address[]): Entrances {
  return [...new Set(addresses.map((address) => ('port' in address ? address.port : address.path)))];
}

function memoryOf(master: HostProcess, workers: readonly HostProcess[]): WorkerMemory | undefined {
  if (workers.length === 0) return undefined;
  const largest = workers.toSorted((a, b) => b.anonymousBytes - a.anonymousBytes).slice(0, MEASURED_WORKERS);
  const measured = largest.flatMap((worker) => {
    const kilobytes = /^Private_Dirty:\s+(\d+)/m.exec(worker.read('smaps_rollup') ?? '')?.[1];
    return kilobytes === undefined ? [] : 1024 * Number(kilobytes);
  });
  return {
    workers: workers.length,
    anonymousBytes: median(largest.map(({ anonymousBytes }) => anonymousBytes)),
    totalAnonymousBytes: sumOf(workers, ({ anonymousBytes }) => anonymousBytes),
    masterAnonymousBytes: master.anonymousBytes,
    privateBytes: measured.length > 0 ? median(measured) : undefined,
  };
}

function surveyed(
  program: string,
  master: HostProcess,
  { workers, addresses, ...pool }: WorkerPool,
): SurveyedPool {
  return {
    ...pool,
    name: pool.name.replace(/[^\w.-]/g, '_').slice(0, 64),
    program,
    masterPid: master.pid,
    entrances: entrancesOf(addresses),
    memory: memoryOf(master, workers),
  };
}

function poolsOf({ program, master }: FoundServer): PoolSurvey {
  const server = new ServerProcess(master);
  const { pools = [], addresses } = program.describe(server);
  // At an address that it does not listen on, a busy pool would look idle.
  const confirm = (named: readonly Address[]): Address[] => {
    const listeners = named.flatMap((address) => server.listenersAt(address));
    const isElsewhere = listeners.length === 0 && pools.length <= 1;
    return (isElsewhere ? server.ownListeners() : listeners).map(({ address }) => address);
  };
  return {
    pools: pools.map((pool) =>
      surveyed(program.name, master, { ...pool, addresses: confirm(pool.addresses) }),
    ),
    entrances: entrancesOf(confirm(addresses)),
  };
}

/**
 * Where a program that we do not know listens. Where its descriptors are hidden, `isSure` only if one port
 * is left: opened by its user, not a known server's, and on its command line if any of them is.
 */
function listenersOfUnknown(
  unknown: HostProcess,
  servers: readonly FoundServer[],
): { addresses: Address[]; isSure: boolean } {
  const server = new ServerProcess(unknown);
  if (server.openFiles())
    return { addresses: server.ownListeners().map(({ address }) => address), isSure: true };
  const taken = servers.flatMap(
    ({ program, master }) => program.describe(new ServerProcess(master)).addresses,
  );
  const numbers = unknown.title.match(/\d+/g)?.map(Number) ?? [];
  const left = server
    .listeners()
    .filter(
      ({ address, uid }) =>
        uid === undefined || (uid === unknown.uid && !taken.some((named) => isSameAddress(address, named))),
    )
    .map(({ address }) => address);
  const mentioned = left.filter((address) =>
    'port' in address ? numbers.includes(address.port) : unknown.title.includes(address.path),
  );
  if (mentioned.length > 0) return { addresses: mentioned, isSure: entrancesOf(mentioned).length === 1 };
  const ports = left.filter((address) => 'port' in address);
  return { addresses: ports, isSure: unknown.uid !== 0 && entrancesOf(ports).length === 1 };
}

function surveyUnknown(others: readonly HostProcess[], servers: readonly FoundServer[]): PoolSurvey {
  const forked = findForkedWorkers(others);
  const largest = others.toSorted((a, b) => b.anonymousBytes - a.anonymousBytes)[0];
  const application = forked?.master ?? largest;
  if (!application) return { pools: [], entrances: [] };
  const { addresses, isSure } = listenersOfUnknown(application, servers);
  const sure = isSure ? addresses : [];
  if (!forked || (forked.isAssumed && addresses.length === 0))
    return { pools: [], entrances: entrancesOf(sure) };
  const { master, workers, isAssumed } = forked;
  const pool: WorkerPool = {
    name: 'workers',
    setting: 'the number of workers',
    size: null,
    seen: workers.length,
    isFixed: true,
    isAssumed,
    workers,
    addresses: sure,
    connections: 'one-request',
  };
  return { pools: [surveyed(master.name, master, pool)], entrances: [] };
}

/** The pools of workers among a service's processes. */
export function surveyPools(procfs: string, pids: readonly number[]): PoolSurvey {
  const { servers, others } = findServers(readProcessTrees(procfs, pids));
  const described = servers.filter(({ program }) => program.hasPools).map(poolsOf);
  if (described.length === 0) return surveyUnknown(others, servers);
  const pools = described.flatMap((server) => server.pools).slice(0, MAX_POOLS);
  // Two servers of one program are told apart by where they listen, which outlasts a restart.
  const named = pools.map((pool, index) => {
    if (pools.every((other) => other === pool || other.name !== pool.name)) return pool;
    const place = String(pool.entrances[0] ?? index + 1).replace(/^.*\/|\.sock\w*$|[^\w.-]/g, '');
    const isShared = pools.some((other) => other !== pool && String(other.entrances[0]).includes(place));
    return { ...pool, name: `${pool.name}-${isShared ? index + 1 : place}` };
  });
  return {
    pools: named,
    entrances: pools.length > 0 ? [] : described.flatMap(({ entrances }) => entrances),
  };
}
