import { basename } from 'node:path';
import { wordsOf } from '../../../platform/files/words.js';
import type { Fields } from '../../../platform/logs/format.js';
import type { Input } from './input.js';
import type { ImportOptions } from './options.js';

/** Whether a flag's `NAME` or `FILE:NAME` means one of these names in this file. Notes the match. */
export function isNamedBy(reference: string, input: Input, names: readonly string[]): boolean {
  const file = [input.path, basename(input.path)].find((file) => reference.startsWith(`${file}:`));
  const wanted = file ? reference.slice(file.length + 1) : reference;
  const matches = names.some((name) => name === wanted || (wordsOf(name) || name) === wordsOf(wanted));
  if (matches) input.matchedNames.add(reference);
  return matches;
}

/** The fields that `--column` gives this role. */
export function fieldsStatedAs(
  role: string,
  names: readonly string[],
  input: Input,
  options: ImportOptions,
): string[] {
  const references = (options.columns ?? []).filter((stated) => stated.role === role);
  return references.flatMap(({ column }) => names.find((name) => isNamedBy(column, input, [name])) ?? []);
}

export function unitStatedFor(name: string, input: Input, options: ImportOptions): string | undefined {
  return options.units?.findLast(({ column }) => isNamedBy(column, input, [name]))?.unit;
}

export interface RowFilter {
  /** The fields that it looks at. */
  names: string[];
  keeps(fields: Fields): boolean;
}

export const FILTERED_OUT = 'by --where';

/** The conditions of `--where` on the fields that this file has. */
export function rowFilter(names: readonly string[], input: Input, options: ImportOptions): RowFilter {
  const conditions = (options.filters ?? []).flatMap(({ column, accepts }) => {
    const name = names.find((name) => isNamedBy(column, input, [name]));
    return name === undefined ? [] : { name, accepts };
  });
  return {
    names: conditions.map(({ name }) => name),
    keeps: (fields) => conditions.every(({ name, accepts }) => accepts(fields(name))),
  };
}
