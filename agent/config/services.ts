import { UNNAMED } from '../captures/frame.js';
import { DEFAULT_SERVICE, serviceDataDir } from '../history/data-dir.js';
import type { ServiceSettings, Settings } from './settings.js';

/** Each has a history file open, and series of its own. */
export const MAX_SERVICES = 100;

export type ServiceEntries = ReadonlyMap<string, Partial<ServiceSettings>>;

/** Only then do series have a `service` label, and routes take `?service=`. */
export function hasNamedServices({ services, discover }: Settings): boolean {
  return discover || services !== undefined;
}

/** Whether the settings outside `services` describe a service, and do not only repeat the default. */
export function hasTopLevelService({ service, completions = 'tcp' }: Partial<Settings>): boolean {
  return service !== undefined || completions.toLowerCase() !== 'tcp';
}

function settingsOf(host: Settings, name: string, entry: Partial<ServiceSettings>): Settings {
  const { completionsMetric, classLabel, service, ...common } = host;
  // A device's limit holds for every service, but a pool is one service's.
  const devices = Object.entries(host.capacities).filter(([id]) => !id.startsWith('pool:'));
  return {
    ...common,
    completions: 'tcp',
    ...entry,
    capacities: { ...Object.fromEntries(devices), ...entry.capacities },
    dataDir: serviceDataDir(host.dataDir, name),
  };
}

/** For each service, the settings that a daemon watching it alone would have. */
export function settingsByService(
  host: Settings,
  discovered: ServiceEntries = new Map(),
): Map<string, Settings> {
  if (!hasNamedServices(host)) return new Map([[UNNAMED, host]]);
  const all = new Map(hasTopLevelService(host) ? [[DEFAULT_SERVICE, host]] : []);
  for (const [name, entry] of [...(host.services ?? []), ...discovered]) {
    if (!all.has(name) && all.size < MAX_SERVICES) all.set(name, settingsOf(host, name, entry));
  }
  return all;
}
