import { InputError } from '../../shared/errors.js';
import { SERVE_OPTIONS, type Option } from './options.js';
import type { Settings } from './settings.js';
import type { Given } from '../../platform/yaml-file.js';
import {
  entriesOf,
  givenOf,
  itemsOf,
  plainKey,
  readYamlFile,
  unknownKey,
  type Entry,
} from '../../platform/yaml-file.js';

const PLURALS: Record<string, string> = { capacity: 'capacities', 'web.allowed-host': 'web.allowed-hosts' };
const OPTIONS = new Map(
  SERVE_OPTIONS.flatMap((option) =>
    [option.name, PLURALS[option.name] ?? option.name].map((key) => [plainKey(key), option] as const),
  ),
);

const isSection = ({ value }: Entry): boolean => typeof value === 'object' && !!value && 'entries' in value;

/** `web: {listen-address: ...}` is the same as `web.listen-address: ...`. */
function* optionsIn(section: Entry, prefix = ''): Generator<[Option, Entry]> {
  for (const entry of entriesOf(section)) {
    const key = prefix + plainKey(entry.key);
    const option = OPTIONS.get(key);
    if (option) {
      yield [option, entry];
    } else if (
      (isSection(entry) || entry.value === null) &&
      [...OPTIONS.keys()].some((name) => name.startsWith(key))
    ) {
      yield* optionsIn(entry, key);
    } else {
      const names = SERVE_OPTIONS.map(({ name }) => name);
      throw unknownKey(entry, names);
    }
  }
}

function valuesOf(option: Option, entry: Entry): Given[] {
  if (!option.repeatable) return entry.value === null ? [] : [givenOf(entry)];
  return itemsOf(entry).flatMap((item) => {
    if (option.name !== 'capacity' || !isSection(item)) return [givenOf(item)];
    // A map from resource to one limit or several.
    return entriesOf(item)
      .flatMap(itemsOf)
      .map((limit) => ({ ...givenOf(limit), text: `${limit.key}=${givenOf(limit).text}` }));
  });
}

export async function readConfigFile(path: string): Promise<Partial<Settings>> {
  const settings: Partial<Settings> = {};
  const seen = new Set<Option>();
  for (const [option, entry] of optionsIn(await readYamlFile(path))) {
    if (seen.has(option)) throw new InputError(`${entry.place}: ${option.name} is given twice`);
    seen.add(option);
    for (const given of valuesOf(option, entry)) Object.assign(settings, option.read(given, settings));
  }
  return settings;
}
