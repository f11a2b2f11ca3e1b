import { posix } from 'node:path';
import { groupBy } from '../../../shared/group-by.js';
import { getOrAdd } from '../../../shared/lists.js';
import { parseAddress } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { bareValue, countOf, parseIni, type IniEntry } from '../system/words.js';
import type { AccessLog, ServerProgram, StatisticsEndpoint, WorkerPool } from './program.js';

const MASTER_TITLE = /^php-fpm[\w.]*: master process \((.*)\)/;
const WORKER_TITLE = /^php-fpm[\w.]*: pool (\S+)/;

type Section = Map<string, string>;

function readEntries(server: ServerProcess, pattern: string, prefix: string): IniEntry[] {
  const expand = (value: string): string =>
    bareValue(value).replace(/\$\{(\w+)(?::-([^}]*))?\}/g, (whole, name: string, fallback = '') => {
      const variable = server.variable(name);
      return variable === null ? whole : variable || fallback;
    });
  return server.files.include(posix.resolve(prefix, pattern), (text) =>
    parseIni(text).flatMap(({ section, key, value }) =>
      key === 'include' ? readEntries(server, expand(value), prefix) : { section, key, value: expand(value) },
    ),
  );
}

/** Each pool's settings by its name. A section may be opened again, as the Docker image does. */
function sectionsOf(entries: readonly IniEntry[]): Map<string, Section> {
  const pools = new Map<string, Section>();
  let name = 'global';
  for (const { section, key, value } of entries) {
    name = section || name;
    if (name.toLowerCase() === 'global') continue;
    getOrAdd(pools, name, (): Section => new Map()).set(key, value.replaceAll('$pool', name));
  }
  return pools;
}

function durationUnitOf(format = ''): AccessLog['durationUnit'] {
  if (/%\{mil+i(?:seconds)?\}d/.test(format)) return 'ms';
  if (/%\{micro(?:seconds)?\}d/.test(format)) return 'us';
  return /%(?:\{seconds\})?d/.test(format) ? 'auto' : undefined;
}

export const phpFpm: ServerProgram = {
  name: 'php-fpm',
  isMaster: ({ title }) => MASTER_TITLE.test(title),
  hasPools: true,
  countingStep: "Set pm.status_path = /status in its pool's configuration.",
  describe(server) {
    const configPath = server.resolve(MASTER_TITLE.exec(server.master.title)?.[1] ?? '');
    // Relative paths start at the prefix that it was built with, whose etc/ holds the config file.
    const prefix = /^(.+)\/etc\/[^/]+$/.exec(configPath ?? '')?.[1] ?? '/usr';
    const sections = sectionsOf(configPath === null ? [] : readEntries(server, configPath, prefix));
    const workersByPool = groupBy(server.master.children, ({ title }) => WORKER_TITLE.exec(title)?.[1]);
    for (const name of workersByPool.keys()) {
      // pm.status_listen runs a pool of its own, for the status page alone.
      const isForStatus = sections.get(name?.replace(/_status$/, '') ?? '')?.has('pm.status_listen');
      if (name !== undefined && !isForStatus) getOrAdd(sections, name, (): Section => new Map());
    }

    const pools: WorkerPool[] = [];
    const statistics: StatisticsEndpoint[] = [];
    const logs: AccessLog[] = [];
    for (const [name, settings] of sections) {
      const pathOf = (text: string): string => posix.resolve(prefix, settings.get('prefix') ?? '', text);
      const addressesOf = (text = '') => parseAddress(/^\d*$|:\d+$/.test(text) ? text : pathOf(text));
      const addresses = addressesOf(settings.get('listen'));
      const workers = workersByPool.get(name) ?? [];
      pools.push({
        name: `php-fpm-${name}`,
        setting: 'pm.max_children',
        // A file that we could not read may have the last word.
        size: server.files.unreadable.size > 0 ? null : countOf(settings.get('pm.max_children')),
        seen: workers.length,
        isFixed: settings.get('pm') === 'static',
        workers,
        addresses,
        connections: 'one-request',
      });
      const path = settings.get('pm.status_path');
      for (const address of path ? [...addressesOf(settings.get('pm.status_listen')), ...addresses] : []) {
        const label = `the status page of its pool ${name}`;
        statistics.push({ scheme: 'fastcgi', address, path, label, isPartial: sections.size > 1 });
      }
      const log = settings.get('access.log');
      if (log) logs.push({ path: pathOf(log), durationUnit: durationUnitOf(settings.get('access.format')) });
    }
    return { addresses: pools.flatMap((pool) => pool.addresses), pools, statistics, logs };
  },
};
