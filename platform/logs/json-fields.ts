import type { Fields } from './format.js';

const MAX_DEPTH = 4;
const MAX_NAMES = 2000;

type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

/** The object that a line holds, after any prefix of syslog's or a container runtime's. */
export function parseJsonLine(line: string): Json | null {
  const start = line.indexOf('{');
  if (start < 0 || !/\}[\s,]*$/.test(line.slice(-8))) return null;
  try {
    return JSON.parse(line.slice(start, line.lastIndexOf('}') + 1)) as Json;
  } catch {
    return null;
  }
}

/** `a.b` is a key of that name, or the key `b` inside `a`. */
function valueAt(value: unknown, name: string): unknown {
  if (!isObject(value)) return undefined;
  if (Object.hasOwn(value, name)) return value[name];
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
    const inner = valueAt(value[name.slice(0, dot)], name.slice(dot + 1));
    if (inner !== undefined) return inner;
  }
  return undefined;
}

export function jsonFields(record: unknown): Fields {
  return (name) => {
    const value = valueAt(record, name);
    return value === undefined || typeof value === 'object' ? '' : String(value);
  };
}

/** The dotted names of the records' plain values. */
export function jsonNames(records: readonly unknown[]): string[] {
  const names = new Set<string>();
  const visit = (value: unknown, path: string[]): void => {
    if (names.size >= MAX_NAMES || Array.isArray(value)) return;
    if (!isObject(value)) names.add(path.join('.'));
    else if (path.length < MAX_DEPTH)
      for (const [key, inner] of Object.entries(value)) visit(inner, [...path, key]);
  };
  for (const record of records) visit(record, []);
  return [...names];
}
