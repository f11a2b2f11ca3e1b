import { getOrAdd } from '../../shared/lists.js';
import type { Fields, Layout } from './format.js';
import type { TextFormat } from './text-formats.js';

/** The fields lie near a line's start, and a pattern must not crawl through megabytes. */
const MAX_SEARCHED_LENGTH = 16_384;
const MAX_ADDED_FIELDS = 40;
const TOKEN = String.raw`[\s|]+(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^\s|]+)`;
const PAIR = /[\s"|,]([A-Za-z_]\w{0,40})[=:](?!\/)/g;
const POSITION = /^field(\d+)$/;

/** Named groups cost a dictionary for each match, so they are numbered once. */
function withNumberedGroups({ source }: RegExp): { numbered: RegExp; groups: Map<string, number> } {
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
  return new RegExp(
    place
      ? String.raw`^(?:${TOKEN}(?=[\s|])){${Number(place) - 1}}[\s|]+"?([^\s"|,]*)`
      : String.raw`[\s"|,]${name.replace(/\W/g, '')}[=:] ?"?([^\s"|,]*)`,
  );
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
  const { numbered, groups } = withNumberedGroups(format.pattern);
  const restGroup = groups.get('rest');
  const addedPatterns = new Map<string, RegExp>();
  const split = (line: string): Fields | null => {
    const match = numbered.exec(
      line.length > MAX_SEARCHED_LENGTH ? line.slice(0, MAX_SEARCHED_LENGTH) : line,
    );
    if (!match) return null;
    return (name) => {
      const group = groups.get(name);
      if (group !== undefined) return match[group] ?? '';
      if (restGroup === undefined) return '';
      const pattern = getOrAdd(addedPatterns, name, () => addedFieldPattern(name));
      return pattern.exec(match[restGroup] ?? '')?.[1] ?? '';
    };
  };
  const added = restGroup ? sample.flatMap((line) => addedFieldNames(split(line)?.('rest') ?? '')) : [];
  return {
    format,
    names: [...new Set([...groups.keys(), ...added])].filter((name) => name !== 'rest'),
    split,
  };
}
