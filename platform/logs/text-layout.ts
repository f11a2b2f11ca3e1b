import { getOrAdd } from '../../shared/lists.js';
import type { Fields, Layout } from './format.js';
import type { TextFormat } from './text-formats.js';

/** The fields lie near a line's start, and a pattern must not crawl through megabytes. */
const MAX_SEARCHED_LENGTH = 16_384;
const MAX_ADDED_FIELDS = 40;
const TOKEN = String.raw`[\s|]+(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^\s|]+)`;
const PAIR = /[\s"|,]([A-Za-z_]\w{0,40})[=:](?!\/)/g;
const POSITION = /^field(\d+)$/;
const REST = '(?<rest>.*)';

type FieldReader = (match: RegExpExecArray) => string | undefined;

const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

/** Named groups cost a dictionary for each match, so they are numbered once. */
function withNumberedGroups(source: string): { numbered: RegExp; groups: Map<string, number> } {
  const groups = new Map<string, number>();
  let count = 0;
  const numbered = source.replace(
    /\\.|\[(?:\\.|[^\]\\])*\]|\((?!\?)|\(\?<(\w+)>/g,
    (token, name?: string) => {
      if (!token.startsWith('(')) return token;
      count++;
      if (name) groups.set(name, count);
      return '(';
    },
  );
  return { numbered: new RegExp(numbered), groups };
}

/** What an operator added after the status goes by its key, as in `rt=0.1`, or by its place: `field1`, `field2`. */
function addedFieldPattern(name: string): RegExp {
  const place = POSITION.exec(name)?.[1];
  return place
    ? new RegExp(String.raw`(?:${TOKEN}(?=[\s|])){${Number(place) - 1}}[\s|]+"?([^\s"|,]*)`, 'y')
    : new RegExp(String.raw`[\s"|,]${name.replace(/\W/g, '')}[=:] ?"?([^\s"|,]*)`, 'g');
}

function addedFieldNames(rest: string): string[] {
  const tokens = (rest.match(new RegExp(TOKEN, 'g')) ?? []).slice(0, MAX_ADDED_FIELDS);
  // A referrer's query has pairs too.
  const pairs = tokens.filter((token) => !/^\W+https?:/.test(token)).join('');
  return [
    ...tokens.map((_, index) => `field${index + 1}`),
    ...Array.from(pairs.matchAll(PAIR), ([, key = '']) => key),
  ];
}

export function isPositional(name: string): boolean {
  return POSITION.test(name);
}

export function textLayout(format: TextFormat, sample: readonly string[]): Layout {
  // The rest is searched where it lies, and only for the fields that are asked for.
  const { source } = format.pattern;
  const hasRest = source.endsWith(REST);
  const { numbered, groups } = withNumberedGroups(hasRest ? source.slice(0, -REST.length) : source);
  const readers = new Map<string, FieldReader>();
  const readerOf = (name: string): FieldReader => {
    const group = groups.get(name);
    if (group !== undefined) return (match) => match[group];
    if (!hasRest) return () => undefined;
    const pattern = addedFieldPattern(name);
    return (match) => {
      pattern.lastIndex = endOf(match);
      return pattern.exec(match.input)?.[1];
    };
  };
  const addReader = (name: string): FieldReader => getOrAdd(readers, name, () => readerOf(name));
  const split = (line: string): Fields | null => {
    const match = numbered.exec(
      line.length > MAX_SEARCHED_LENGTH ? line.slice(0, MAX_SEARCHED_LENGTH) : line,
    );
    return match && ((name) => (readers.get(name) ?? addReader(name))(match) ?? '');
  };
  const added = (hasRest ? sample : []).flatMap((line) => {
    const match = numbered.exec(line.slice(0, MAX_SEARCHED_LENGTH));
    return match ? addedFieldNames(match.input.slice(endOf(match))) : [];
  });
  return {
    format,
    names: [...new Set([...groups.keys(), ...added])],
    split,
  };
}
