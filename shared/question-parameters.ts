// A what-if question as flat text, which URLs and flags share:
// loadFactor=2&mix=browse=0.3&mix=checkout=0.7&servers=cpu=8&speed=disk:sda=2&target=200ms&percentile=95
import { InputError, quote } from './errors.js';
import { parseNumber, parseRate, parseRatio, parseSeconds, splitQuantity } from './units.js';
import type { ResourceChange, WhatIfQuestion } from './what-if.js';

type Parser = (text: string, place: string) => number;

/** `2`, `2x` or `200%`. */
function parseFactor(text: string, place: string): number {
  const quantity = splitQuantity(text);
  if (!quantity || !/^[x×%]?$/i.test(quantity.unit))
    throw new InputError(`${place}: ${quote(text)} is not a factor such as 2 or 0.5`);
  return quantity.unit === '%' ? quantity.value / 100 : quantity.value;
}

const SCALARS = {
  arrivalRate: parseRate,
  loadFactor: parseFactor,
  users: parseNumber,
  thinkSeconds: parseSeconds,
  replicas: parseNumber,
};
const CHANGES = { servers: parseNumber, speed: parseFactor, visits: parseFactor };

const JSON_START = /^\s*[[{]/;

export const QUESTION_PARAMETERS: readonly string[] = [
  ...Object.keys(SCALARS),
  ...Object.keys(CHANGES),
  ...['mix', 'changes', 'target', 'percentile', 'question'],
];

function entriesOf<Table extends object>(table: Table): [keyof Table & string, Table[keyof Table]][] {
  return Object.entries(table) as [keyof Table & string, Table[keyof Table]][];
}

function parseJson(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${place}: ${quote(text)} is not JSON`);
  }
}

/** `NAME=VALUE`, or several with commas between. `NAME:VALUE` is taken too. */
function parsePairs(text: string, parse: Parser, place: string): [string, number][] {
  return text.split(text.includes('=') ? /(?<==\s*[\d.]+[%x]?),/ : ',').map((pair) => {
    const split = pair.includes('=') ? pair.lastIndexOf('=') : pair.lastIndexOf(':');
    if (split < 1) throw new InputError(`${place}: ${quote(pair)} is not NAME=VALUE`);
    return [pair.slice(0, split).trim(), parse(pair.slice(split + 1), place)];
  });
}

/**
 * Reads the question's parameters and ignores others. `question`, `mix`, `changes` and `target` may also hold
 * JSON. The result is not yet checked against the question's schema.
 */
export function questionFromParameters(
  parameters: Pick<URLSearchParams, 'get' | 'getAll'>,
  placeOf: (name: string) => string = (name) => name,
): WhatIfQuestion {
  const single = (name: string): string | null => {
    if (parameters.getAll(name).length > 1) throw new InputError(`${placeOf(name)}: give it only once`);
    return parameters.get(name);
  };
  const json = (name: string): unknown => {
    const text = JSON_START.test(parameters.get(name) ?? '') ? single(name) : null;
    return text === null ? undefined : parseJson(text, placeOf(name));
  };
  const pairs = (name: string, parse: Parser): [string, number][] =>
    parameters.getAll(name).flatMap((text) => parsePairs(text, parse, placeOf(name)));

  for (const name of ['question', 'changes']) {
    const [given, isList] = [json(name), name === 'changes'];
    if (parameters.get(name) !== null && (given === undefined || Array.isArray(given) !== isList)) {
      throw new InputError(`${placeOf(name)}: give a JSON ${isList ? 'array' : 'object'}`);
    }
  }
  const question = { ...(json('question') as WhatIfQuestion) };

  for (const [name, parse] of entriesOf(SCALARS)) {
    const text = single(name);
    if (text !== null) question[name] = parse(text, placeOf(name));
  }
  if (parameters.get('mix') !== null) {
    question.mix = (json('mix') as WhatIfQuestion['mix']) ?? Object.fromEntries(pairs('mix', parseRatio));
  }

  const changes = new Map<string, ResourceChange>();
  for (const [name, parse] of entriesOf(CHANGES)) {
    for (const [resource, value] of pairs(name, parse))
      changes.set(resource, { resource, ...changes.get(resource), [name]: value });
  }
  const added = [...((json('changes') as ResourceChange[]) ?? []), ...changes.values()];
  if (added.length > 0) question.changes = [question.changes ?? [], added].flat();

  const [target, percentile] = [single('target'), single('percentile')];
  if (target !== null) {
    question.target = (json('target') as WhatIfQuestion['target']) ?? {
      responseSeconds: parseSeconds(target, placeOf('target')),
    };
  }
  if (percentile !== null) {
    if (!question.target) throw new InputError(`${placeOf('percentile')} needs ${placeOf('target')}`);
    question.target = {
      ...question.target,
      percentile: parseNumber(percentile.replace(/^p|%$/gi, ''), placeOf('percentile')),
    };
  }
  return question;
}

/** Whether each name would be read back from `NAME=VALUE` as it was, and apart from the others. */
function canWriteAsPairs(names: readonly string[]): boolean {
  const fits = (name: string): boolean =>
    name !== '' && name === name.trim() && !JSON_START.test(name) && !name.includes('=');
  return names.every(fits) && new Set(names).size === names.length;
}

export function parametersFromQuestion(question: WhatIfQuestion): URLSearchParams {
  const { mix = {}, changes = [] } = question;
  const parameters = new URLSearchParams();
  const add = (name: string, value: number | undefined, prefix = ''): void => {
    if (value !== undefined) parameters.append(name, prefix + value);
  };
  for (const [name] of entriesOf(SCALARS)) add(name, question[name]);
  if (canWriteAsPairs(Object.keys(mix))) {
    for (const [name, share] of Object.entries(mix)) add('mix', share, `${name}=`);
  } else parameters.append('mix', JSON.stringify(mix));
  if (canWriteAsPairs(changes.map(({ resource }) => resource))) {
    for (const change of changes) {
      for (const [name] of entriesOf(CHANGES)) add(name, change[name], `${change.resource}=`);
    }
  } else parameters.append('changes', JSON.stringify(changes));
  add('target', question.target?.responseSeconds);
  add('percentile', question.target?.percentile);
  return parameters;
}
