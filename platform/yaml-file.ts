import { dirname, resolve } from 'node:path';
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, type Document, type Node } from 'yaml';
import { InputError, quote } from '../shared/errors.js';
import { formatNumber } from '../shared/format.js';
import { getOrAdd } from '../shared/lists.js';
import { readText } from './files/read-text.js';

const LIMIT_BYTES = 1_000_000;
// Aliases can make a small file a vast or endless tree.
const MAX_VALUES = 20_000;
const MAX_DEPTH = 8;
/** The parser searches the whole document for each. */
const MAX_ALIASES = 200;
/** Lines, separators and brackets, which are counted before the far slower parse. */
const MAX_MARKS = 2 * MAX_VALUES;

/** One value as the user wrote it, and the flag or line that an error names. */
export interface Given {
  text: string;
  place: string;
  /** Where a relative path starts, when it comes from a file: beside that file. */
  directory?: string;
}

/** A value of a YAML file, with its line. Every scalar stays text, and an empty value is null. */
export interface Entry {
  key: string;
  /** The file, the line and the key. */
  place: string;
  directory: string;
  value: string | { items: Entry[] } | { entries: Entry[] } | null;
}

/** `Web.Listen-Address`, `web_listen_address` and `webListenAddress` are one key. */
export function plainKey(key: string): string {
  return key.toLowerCase().replace(/[-_.\s]/g, '');
}

// A mistyped line can turn a URL or a password into a key, so only what looks like a name is shown.
const shown = (key: string): string => (/^[\w. -]{1,60}$/.test(key) ? key : '');

const tooLarge = (place: string, cause: string): InputError =>
  new InputError(`${place}: ${cause}`, 'too-large');

/** YAML 1.1's merge key: `<<: *defaults` adds the entries that the section does not have itself. */
function withMerged(entries: Entry[]): Entry[] {
  const byKey = new Map<string, Entry>();
  for (const entry of entries) {
    if (byKey.has(entry.key)) throw new InputError(`${entry.place}: given twice`);
    byKey.set(entry.key, entry);
  }
  const merge = byKey.get('<<');
  byKey.delete('<<');
  for (const entry of merge ? itemsOf(merge).flatMap(entriesOf) : []) getOrAdd(byKey, entry.key, () => entry);
  return [...byKey.values()];
}

function treeOf(document: Document, path: string, lines: LineCounter): Entry {
  const directory = dirname(resolve(path));
  let values = 0;
  let aliases = 0;

  function entryOf(key: string, at: Node | null, given: unknown, depth: number): Entry {
    const line = `${path} line ${lines.linePos(at?.range?.[0] ?? 0).line}`;
    if (++values > MAX_VALUES) throw tooLarge(line, `more than ${formatNumber(MAX_VALUES)} values`);
    if (isAlias(given) && ++aliases > MAX_ALIASES) throw tooLarge(line, `more than ${MAX_ALIASES} aliases`);
    if (depth > MAX_DEPTH) throw tooLarge(line, 'nested too deeply');
    const entry = { key, directory, place: shown(key) ? `${line}: ${key}` : line };
    const node = isAlias(given) ? given.resolve(document) : given;
    if (node === undefined) throw new InputError(`${line}: a value that starts with * needs quotes`);
    if (isSeq(node)) {
      const items = node.items.map((item) => entryOf(key, item as Node, item, depth + 1));
      return { ...entry, value: { items } };
    }
    if (isMap(node)) {
      const entries = node.items.map(({ key: name, value }) => {
        if (!isScalar(name)) throw new InputError(`${line}: a key must be a plain name`);
        return entryOf(String(name.value).trim(), name, value, depth + 1);
      });
      return { ...entry, value: { entries: withMerged(entries) } };
    }
    const text = isScalar(node) ? String(node.value ?? '').trim() : '';
    const isNull = isScalar(node) && node.type === 'PLAIN' && /^(~|null)$/i.test(text);
    return { ...entry, value: isNull || text === '' ? null : text };
  }

  return entryOf('', document.contents, document.contents, 0);
}

export async function readYamlFile(path: string): Promise<Entry> {
  const text = await readText(path, { limitBytes: LIMIT_BYTES });
  if (text.split(/[\n,[{]|[:-] /, MAX_MARKS + 1).length > MAX_MARKS) {
    throw tooLarge(path, `more than ${formatNumber(MAX_MARKS)} lines, keys and items`);
  }
  const lineCounter = new LineCounter();
  // The parser's own check for repeated keys takes quadratic time.
  const options = { schema: 'failsafe', lineCounter, uniqueKeys: false, prettyErrors: false };
  // Text pasted from a web page has no-break spaces, which YAML does not take for indentation.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), options);
  const [error] = document.errors;
  if (!error) return treeOf(document, path, lineCounter);
  // The parser's own message quotes the line, which may hold a password; its code does not.
  const cause = error.code.toLowerCase().replaceAll('_', ' ');
  throw new InputError(`${path} line ${lineCounter.linePos(error.pos[0]).line}: not valid YAML (${cause})`);
}

export function entriesOf({ value, place }: Entry): Entry[] {
  if (value === null) return [];
  if (typeof value === 'object' && 'entries' in value) return value.entries;
  throw new InputError(`${place}: expected lines of the form "key: value"`);
}

export function givenOf({ value, place, directory }: Entry): Given {
  if (typeof value === 'string') return { text: value, place, directory };
  throw new InputError(`${place}: expected one value; put it in quotes if it starts with [ or {`);
}

/** A list, or one value in its place. */
export function itemsOf(entry: Entry): Entry[] {
  const { value } = entry;
  if (value === null) return [];
  return typeof value === 'object' && 'items' in value ? value.items : [entry];
}

export function unknownKey({ key, place }: Entry, known: readonly string[]): InputError {
  const start = plainKey(key).slice(0, 4);
  const near = known.filter((name) => start && plainKey(name).includes(start));
  const hint =
    near.length > 0
      ? `did you mean ${near.map((name) => quote(name)).join(' or ')}?`
      : `the keys are ${known.join(', ')}`;
  return new InputError(`${place}: not a known key; ${hint}`);
}

/** A section's entries that have a value, by the known spelling of their keys. Any other key is refused. */
export function sectionOf<Key extends string>(
  section: Entry | undefined,
  keys: readonly Key[],
): Partial<Record<Key, Entry>> {
  const found: Partial<Record<Key, Entry>> = {};
  for (const entry of section ? entriesOf(section) : []) {
    const key = keys.find((known) => plainKey(known) === plainKey(entry.key));
    if (!key) throw unknownKey(entry, keys);
    if (found[key]) throw new InputError(`${entry.place}: given twice`);
    if (entry.value !== null) found[key] = entry;
  }
  return found;
}
