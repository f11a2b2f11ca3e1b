import { isDeepStrictEqual } from 'node:util';
import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { warning, type Warning } from '../../shared/warning.js';
import { systemClock } from '../clock.js';
import { parseServiceTarget } from '../collectors/service/target.js';
import { hasNamedServices, hasTopLevelService, MAX_SERVICES, settingsByService } from '../config/services.js';
import type { Settings } from '../config/settings.js';
import type { DiscoveredService, SkippedServer } from '../discovery/discover.js';

/** Until then a server that has gone is taken to be down, so that the alerts on its series can fire. */
const FORGET_SECONDS = DAY_SECONDS;

const NO_SERVICES = warning(
  'no-services',
  'No service that can be counted was found. `kneepoint discover` says what runs here and what would help; any other service can be given under "services:" in a --config file.',
);

const tooMany = (names: string[]): Warning =>
  warning(
    'service-not-counted',
    `One agent watches up to ${MAX_SERVICES} services, which leaves out ${listOf(names)}. List those that matter under "services:" in a --config file.`,
  );

/** What one look at the host gave. */
export interface Lineup {
  services: Map<string, Settings>;
  /** By service. */
  caveats: Map<string, Warning[]>;
  /** Of no one service. */
  warnings: Warning[];
}

/** Whether the user has already described this server, under whatever name. */
function isConfiguredAs(
  server: DiscoveredService | SkippedServer,
  name: string,
  settings: Settings,
): boolean {
  const { service, completions } = settings;
  if (name === server.name || ('completions' in server && completions === server.completions)) return true;
  const target = service === undefined ? undefined : parseServiceTarget(service, `services: ${name}`);
  if (target && 'pid' in target && target.pid === server.pid) return true;
  if (target && 'name' in target && target.name.startsWith(server.program)) return true;
  if (isDeepStrictEqual(target, parseServiceTarget(server.service))) return true;
  const port = URL.canParse(completions) && new URL(completions).port;
  return server.addresses.some((at) =>
    at.startsWith('/') ? completions.includes(at) : at.endsWith(`:${port}`),
  );
}

/** Works out which services to watch: those of the settings, and with `discover` those that it has found. */
export class ServiceFinder {
  private readonly found = new Map<string, { service: DiscoveredService; seenAt: number }>();

  async look(settings: Settings): Promise<Lineup> {
    const configured = settingsByService(settings);
    if (!settings.discover) {
      this.found.clear();
      return { services: configured, caveats: new Map(), warnings: [] };
    }
    const { discoverServices } = await import('../discovery/discover.js');
    const known = Array.from(this.found.values(), ({ service }) => service);
    const discovery = await discoverServices({ procfs: settings.procfs, known });
    const now = systemClock.monotonic();
    for (const service of discovery.services) this.found.set(service.name, { service, seenAt: now });
    this.found.forEach(({ seenAt }, name) => now - seenAt > FORGET_SECONDS && this.found.delete(name));

    const isNew = (server: DiscoveredService | SkippedServer): boolean =>
      ![...configured].some(([name, given]) => isConfiguredAs(server, name, given));
    const added = Array.from(this.found.values(), ({ service }) => service).filter(isNew);
    const entries = added.map(({ name, service, completions, completionsMetric }) => {
      return [name, { service, completions, completionsMetric }] as const;
    });
    const services = settingsByService(settings, new Map(entries));
    const left = added.map(({ name }) => name).filter((name) => !services.has(name));
    // A warning about one server starts with its name.
    const about = ({ name }: { name: string }): Warning[] =>
      discovery.warnings.filter(({ message }) => message.split(/:? /, 1)[0] === name);
    const placed = [...discovery.services, ...discovery.skipped.filter((server) => !isNew(server))].flatMap(
      about,
    );
    return {
      services,
      caveats: new Map(added.map((service) => [service.name, about(service)])),
      warnings: [
        ...(services.size === 0 ? [NO_SERVICES] : []),
        ...discovery.warnings.filter((each) => !placed.includes(each)),
        ...(left.length > 0 ? [tooMany(left)] : []),
      ],
    };
  }
}

const isToldNothing = (settings: Settings): boolean =>
  !hasNamedServices(settings) && !hasTopLevelService(settings) && settings.collector === 'linux';

/** Whether a later look may give another lineup or hint. */
export function looksAtHost(settings: Settings): boolean {
  return settings.discover || isToldNothing(settings);
}

/** For a daemon that was told nothing: a sentence on the servers among the processes. It connects to none. */
export async function serversHint(settings: Settings): Promise<string | undefined> {
  if (!isToldNothing(settings)) return undefined;
  const programs = (await import('../discovery/list.js')).listServers(settings.procfs);
  if (programs.length === 0) return undefined;
  return `This host runs ${listOf(programs, 12)}: restart with --discover to count the requests of each.`;
}
