import type { Analysis } from '../../../shared/analysis.js';
import { InputError, quote } from '../../../shared/errors.js';
import { listOf } from '../analysis/headline.js';

/** The request classes seen in the current window or in the fit. */
export function classesOf({ mix, classes, resources }: Analysis): string[] {
  const fitted = resources.flatMap(({ classDemandSeconds = {} }) => Object.keys(classDemandSeconds));
  return [...new Set([...Object.keys(mix), ...classes.map(({ name }) => name), ...fitted])];
}

/** Refuses a mix that names a class outside `classes`. */
export function requireClasses(mix: Record<string, number>, classes: readonly string[]): void {
  const unknown = Object.keys(mix).find((name) => !classes.includes(name));
  if (unknown === undefined) return;
  const names = [...new Set(classes)].map((name) => quote(name, 40));
  throw new InputError(
    `mix: there is no class ${quote(unknown)}; the classes are ${listOf(names, 40)}`,
    'unknown-class',
  );
}
