import { posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../shared/errors.js';
import { groupBy } from '../../shared/group-by.js';
import { warning, type Warning } from '../../shared/warning.js';
import { findServers, type FoundServer } from '../servers/find.js';
import { formatAddress } from '../servers/system/addresses.js';
import { readProcessTrees, type HostProcess } from '../servers/system/processes.js';
import { ServerProcess } from '../servers/system/server-process.js';
import type { Listener } from '../servers/system/sockets.js';
import { findLogs } from './logs.js';
import { Reach } from './reach.js';
import { chooseCounting, type Counting, type Obstacle, type SurveyedServer } from './sources.js';
import { ServiceTargets } from './target.js';

/** On a busy host, loading a client and a first answer were seen to take over 3 s. */
const DEFAULT_TIMEOUT_SECONDS = 10;

interface DiscoveredServer {
  /** Its program's name, with its port or socket where several run. */
  name: string;
  program: string;
  pid: number;
  addresses: string[];
  /** As `--service` takes it. */
  service: string;
}

export type DiscoveredService = DiscoveredServer & Counting;
export type SkippedServer = DiscoveredServer & Obstacle;

export interface Discovery {
  services: DiscoveredService[];
  skipped: SkippedServer[];
  /** TCP listeners of no server that was recognized. Nothing connects to them. */
  unrecognized: string[];
  warnings: Warning[];
}

export interface DiscoveryOptions {
  procfs: string;
  /** For each poll. */
  timeoutSeconds?: number;
  /** From an earlier look. Each keeps its name, and is not polled again while it runs. */
  known?: readonly DiscoveredService[];
}

type Surveyed = SurveyedServer & { listeners: Listener[]; addresses: string[] };

function survey({ program, master }: FoundServer, processes: readonly HostProcess[]): Surveyed {
  const family = new Set(master.family());
  const isSoleUser = processes.every((other) => other.uid !== master.uid || family.has(other));
  const server = new ServerProcess(master, isSoleUser);
  const { addresses, statistics = [], logs = [] } = program.describe(server);
  const named = [...addresses, ...statistics.map(({ address }) => address)];
  const listeners = [...named.flatMap((address) => server.listenersAt(address)), ...server.ownListeners()];
  return {
    program,
    server,
    statistics,
    logs: findLogs(server, logs),
    listeners,
    addresses: [...new Set(listeners.map(({ address }) => formatAddress(address)))],
  };
}

/** The lines of two servers in one file cannot be told apart. */
function withoutSharedLogs(all: readonly Surveyed[]): Surveyed[] {
  const writers = groupBy(
    all.flatMap(({ logs }) => logs),
    ({ located }) => located,
  );
  return all.map((one) => ({
    ...one,
    logs: one.logs.filter(({ located }) => writers.get(located)?.length === 1),
  }));
}

/** History is kept by name, so a name holds nothing that a restart changes. */
function newName(surveyed: Surveyed, isAlone: boolean, taken: ReadonlySet<string>): string {
  const { program, server, addresses } = surveyed;
  const base = program.serviceNameOf?.(server.master) ?? program.name;
  const [address = ''] = addresses.toSorted((a, b) => Number(a.startsWith('/')) - Number(b.startsWith('/')));
  const place =
    /:(\d+)$/.exec(address)?.[1] ??
    posix
      .parse(address)
      .name.replace(/[^\w.-]/g, '')
      .slice(0, 40);
  const first = (isAlone && !taken.has(base)) || !place ? base : `${base}-${place}`;
  let name = first;
  for (let count = 2; taken.has(name); count++) name = `${first}-${count}`;
  return name;
}

/** What was found in an earlier look: the same process, or after a restart the same program in its place. */
function matchKnown(
  all: readonly Surveyed[],
  known: readonly DiscoveredService[],
): Map<Surveyed, DiscoveredService> {
  const matches = new Map<Surveyed, DiscoveredService>();
  const left = new Set(known);
  const tests = [
    (one: Surveyed, old: DiscoveredService): boolean => old.pid === one.server.master.pid,
    (one: Surveyed, old: DiscoveredService): boolean =>
      old.addresses.some((at) => one.addresses.includes(at)),
    (one: Surveyed): boolean => all.every((other) => other === one || other.program !== one.program),
  ];
  for (const isSame of tests) {
    for (const one of all.filter((candidate) => !matches.has(candidate))) {
      const old = [...left].find((service) => service.program === one.program.name && isSame(one, service));
      if (old && left.delete(old)) matches.set(one, old);
    }
  }
  return matches;
}

function limitWarnings(all: readonly Surveyed[], processes: readonly HostProcess[]): Warning[] {
  const hidden = all.filter(({ server }) => !server.openFiles()).map(({ program }) => program.name);
  const messages = [
    !processes.some(({ pid }) => pid === 1) &&
      "Other users' processes are hidden (procfs has hidepid), so their servers were not found. Run as root, or in the group that the mount's gid names.",
    hidden.length > 0 &&
      `This user may not see the open files, working directory or environment of ${[...new Set(hidden)].join(', ')}, so only command lines and readable config files were used. Run as root to see the rest.`,
  ];
  return messages.flatMap((message) => (message ? warning('discovery-limited', message) : []));
}

/**
 * Finds the servers on this host and a way to count each. It connects only to a server that it recognized, where
 * that server listens, to read its statistics once. docs/guides/discovery.md has the rules.
 */
export async function discoverServices(options: DiscoveryOptions): Promise<Discovery> {
  const { procfs, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, known = [] } = options;
  const trees = readProcessTrees(procfs);
  const processes = trees.flatMap((tree) => tree.family());
  if (processes.length === 0) {
    throw new InputError(
      `discovery needs Linux's procfs, and ${procfs} shows no process: check --path.procfs`,
    );
  }
  const found = findServers(trees).servers.sort((a, b) => a.master.pid - b.master.pid);
  const surveyed: Surveyed[] = [];
  // Reading is synchronous, and a daemon has scrapes to answer meanwhile.
  for (const one of found) surveyed.push(await setImmediate(survey(one, processes)));
  const all = withoutSharedLogs(surveyed);
  const [reach, targets, matches] = [new Reach(), new ServiceTargets(processes), matchKnown(all, known)];
  const taken = new Set(known.map(({ name }) => name));

  const results = await Promise.all(
    all.map(async (one): Promise<DiscoveredService | SkippedServer> => {
      const { program, server, addresses } = one;
      const old = matches.get(one);
      const isAlone = all.every((other) => other === one || other.program !== program);
      const name = old?.name ?? newName(one, isAlone, taken);
      taken.add(name);
      const { pid } = server.master;
      const identity = { name, program: program.name, pid, addresses, service: targets.of(server.master) };
      if (old?.pid === pid) return { ...old, ...identity };
      return { ...identity, ...(await chooseCounting(one, reach, { procfs, timeoutSeconds })) };
    }),
  );

  const services = results.filter((result) => 'completions' in result);
  const skipped = results.filter((result) => 'reason' in result);
  const claimed = new Set(all.flatMap(({ listeners }) => listeners.map(({ inode }) => inode)));
  const strangers = reach.listeners.filter(({ address, inode }) => 'port' in address && !claimed.has(inode));
  return {
    services,
    skipped,
    unrecognized: [...new Set(strangers.map(({ address }) => formatAddress(address)))],
    warnings: [
      ...skipped.map(({ name, reason, step }) =>
        warning('service-not-counted', `${name} is not watched. ${reason} ${step}`),
      ),
      ...services.flatMap(({ name, caveat }) =>
        caveat ? warning('service-counted-poorly', `${name}: ${caveat}`) : [],
      ),
      ...limitWarnings(all, processes),
    ],
  };
}
