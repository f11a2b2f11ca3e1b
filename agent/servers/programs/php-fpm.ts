import { posix } from 'node:path';
import { groupBy } from '../../../shared/group-by.js';
import { getOrAdd } from '../../../shared/lists.js';
import { parseAddress } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { bareValue, countOf, parseIni } from '../system/words.js';
import type { AccessLog, ServerProgram, StatisticsEndpoint, WorkerPool } from './program.js';

const MASTER_TITLE = /^php-fpm[\w.]*: master process \((.*)\)/;
const WORKER_TITLE = /^php-fpm[\w.]*: pool (\S+)/;
/** As in PHP-FPM's fpm_conf.c. */
const MAX_INCLUDE_DEPTH = 5;

type Section = Map<string, string>;

/** Each pool's settings by its name. A section may be opened again, as the Docker image does. */
function readPools(server: ServerProcess, configPath: string, prefix: string): Map<string, Section> {
  const pools = new Map<string, Section>();
  let current = 'global';
  function load(path: string, depth: number): void {
    for (const { section, key, value } of parseIni(server.files.read(path))) {
      current = section || current;
      const text = bareValue(value)
        .replace(/\$\{(\w+)(?::-([^}]*))?\}/g, (whole, name: string, fallback?: string) => {
          const variable = server.variable(name);
          return variable === null ? whole : variable || (fallback ?? '');
        })
        .replaceAll('$pool', current);
      if (key === 'include' && depth < MAX_INCLUDE_DEPTH) {
        for (const included of server.files.glob(posix.resolve(prefix, text))) load(included, depth + 1);
      } else if (current.toLowerCase() !== 'global') {
        getOrAdd(pools, current, (): Section => new Map()).set(key, text);
      }
    }
  }
  load(configPath, 0);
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
    const sections = configPath === null ? new Map<string, Section>() : readPools(server, configPath, prefix);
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
