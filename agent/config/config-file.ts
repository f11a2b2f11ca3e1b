import {
  entriesOf,
  givenOf,
  itemsOf,
  plainKey,
  readYamlFile,
  unknownKey,
  type Entry,
  type Given,
} from '../../platform/yaml-file.js';
import { InputError } from '../../shared/errors.js';
import { SERVE_OPTIONS, SERVICE_OPTIONS, type Option } from './options.js';
import { MAX_SERVICES } from './services.js';
import type { Settings } from './settings.js';

const PLURALS: Record<string, string> = { capacity: 'capacities', 'web.allowed-host': 'web.allowed-hosts' };
/** A name is also that of a folder, in which each byte may take three characters. */
const MAX_NAME_BYTES = 80;

const isSection = ({ value }: Entry): boolean => typeof value === 'object' && !!value && 'entries' in value;

/** `web: {listen-address: ...}` is the same as `web.listen-address: ...`. */
function* optionsIn(entries: Entry[], options: readonly Option[], prefix = ''): Generator<[Option, Entry]> {
  const names = options.map(({ name }) => name);
  for (const entry of entries) {
    const key = prefix + plainKey(entry.key);
    const option = options.find(
      ({ name }) => key === plainKey(name) || key === plainKey(PLURALS[name] ?? name),
    );
    if (option) {
      yield [option, entry];
    } else if (
      (isSection(entry) || entry.value === null) &&
      names.some((name) => plainKey(name).startsWith(key))
    ) {
      yield* optionsIn(entriesOf(entry), options, key);
    } else {
      throw unknownKey(entry, options === SERVE_OPTIONS ? [...names, 'services'] : names);
    }
  }
}

function valuesOf(option: Option, entry: Entry): Given[] {
  // A list of services gets the advice of a repeated --service.
  if (!option.repeatable && option.name !== 'service') return entry.value === null ? [] : [givenOf(entry)];
  return itemsOf(entry).flatMap((item) => {
    if (option.name !== 'capacity' || !isSection(item)) return [givenOf(item)];
    // A map from resource to one limit or several.
    return entriesOf(item)
      .flatMap(itemsOf)
      .map((limit) => ({ ...givenOf(limit), text: `${limit.key}=${givenOf(limit).text}` }));
  });
}

function settingsIn(entries: Entry[], options: readonly Option[]): Partial<Settings> {
  const settings: Partial<Settings> = {};
  const seen = new Set<Option>();
  for (const [option, entry] of optionsIn(entries, options)) {
    if (seen.has(option)) throw new InputError(`${entry.place}: ${option.name} is given twice`);
    seen.add(option);
    for (const given of valuesOf(option, entry)) Object.assign(settings, option.read(given, settings));
  }
  return settings;
}

function servicesIn(section: Entry): Settings['services'] {
  if (section.value !== null && !isSection(section)) {
    throw new InputError(
      `${section.place}: expected each service's name as a key, with its settings below it`,
    );
  }
  const entries = entriesOf(section);
  if (entries.length > MAX_SERVICES) {
    throw new InputError(`${section.place}: more than the limit of ${MAX_SERVICES}`, 'too-large');
  }
  const services = entries.map((entry) => {
    if (!/^\P{C}+$/u.test(entry.key) || Buffer.byteLength(entry.key) > MAX_NAME_BYTES) {
      throw new InputError(
        `${entry.place}: a service's name is 1 to ${MAX_NAME_BYTES} bytes of printable text`,
      );
    }
    if (SERVICE_OPTIONS.some(({ name }) => name === entry.key) && !isSection(entry)) {
      throw new InputError(`${entry.place}: belongs below a service's name, not directly below "services:"`);
    }
    return [entry.key, settingsIn(entriesOf(entry), SERVICE_OPTIONS)] as const;
  });
  return services.length > 0 ? new Map(services) : undefined;
}

export async function readConfigFile(path: string): Promise<Partial<Settings>> {
  const entries = entriesOf(await readYamlFile(path));
  const section = entries.find(({ key }) => plainKey(key) === 'services');
  const settings = settingsIn(
    entries.filter((entry) => entry !== section),
    SERVE_OPTIONS,
  );
  const services = section && servicesIn(section);
  return services ? { ...settings, services } : settings;
}
