import { InputError, quote } from '../../shared/errors.js';
import { plainKey } from '../../platform/yaml-file.js';

/** Turns what a person wrote into what the schema takes. What it cannot mend, it leaves for the schema to refuse. */
export type Reader = (value: unknown, place: string) => unknown;

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function cleanName(name: string): string {
  return name.trim().normalize('NFC');
}

export const text: Reader = (value) =>
  typeof value === 'string' || typeof value === 'number' ? cleanName(String(value)) : value;

/** A number, or text with a unit. A negative one is left for the schema, whose message is the clearer. */
export function quantity(parse: (text: string, place: string) => number): Reader {
  return (value, place) => {
    if (typeof value !== 'string') return value;
    const written = value.normalize('NFKC').trim();
    return /^[-−]/.test(written) ? -parse(written.slice(1), place) : parse(written, place);
  };
}

export function listOf(item: Reader): Reader {
  return (value, place) =>
    Array.isArray(value) ? value.map((each, index) => item(each, `${place}[${index}]`)) : value;
}

/** A map from the user's own names; anything else goes to `item` as it is. */
export function mapOr(item: Reader): Reader {
  return (value, place) => {
    if (!isMap(value)) return item(value, place);
    const entries = new Map<string, unknown>();
    for (const [key, each] of Object.entries(value)) {
      const name = cleanName(key);
      if (name === '__proto__') throw new InputError(`${place}: ${quote(name)} is a reserved word`);
      if (entries.has(name)) throw new InputError(`${place}: ${quote(name)} is given twice`);
      entries.set(name, item(each, `${place}.${name}`));
    }
    return Object.fromEntries(entries);
  };
}

/** A list of things with names, or a map from their names. */
export function namedListOf(item: Reader): Reader {
  const withName = ([name, fields]: [string, unknown]): unknown =>
    isMap(fields) ? { name, ...fields } : fields;
  return (value, place) => listOf(item)(isMap(value) ? Object.entries(value).map(withName) : value, place);
}

/** `thinkSeconds`, `think_time` and `Think` are one key. */
function keyStem(key: string): string {
  return plainKey(key).replace(/(seconds|time)$/, '');
}

export function objectOf(fields: Record<string, Reader>): Reader {
  const byStem = new Map(Object.entries(fields).map((field) => [keyStem(field[0]), field]));
  return (value, place) => {
    if (!isMap(value)) return value;
    const read: Record<string, unknown> = {};
    const prefix = place && `${place}: `;
    for (const [written, each] of Object.entries(value)) {
      if (written === '$schema') continue;
      const [key, readField] = byStem.get(keyStem(written)) ?? [];
      if (!key || !readField) {
        throw new InputError(
          `${prefix}${quote(written)} is not a known key; the keys are ${Object.keys(fields).join(', ')}`,
        );
      }
      if (key in read) throw new InputError(`${prefix}${key} is given twice`);
      if (each !== null && each !== '') read[key] = readField(each, place ? `${place}.${key}` : key);
    }
    return read;
  };
}
