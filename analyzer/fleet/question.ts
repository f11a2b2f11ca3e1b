import type { Analysis } from '../../shared/analysis.js';
import { InputError, quote } from '../../shared/errors.js';
import type { WhatIfQuestion } from '../../shared/what-if.js';
import { listOf } from '../analysis/headline.js';
import { findResource } from '../what-if/changes.js';

function classesOf({ classes }: Analysis): string[] {
  return classes.map(({ name }) => name);
}

/** Hosts differ in their devices and classes, and each takes the part of a question that it has. */
export function questionFor(
  host: Analysis,
  { mix = {}, changes = [], replicas }: WhatIfQuestion,
): WhatIfQuestion {
  const ids = host.resources.map(({ id }) => id.toLowerCase());
  const shares = Object.entries(mix).filter(([name, share]) => share > 0 && classesOf(host).includes(name));
  return {
    mix: shares.length > 0 ? Object.fromEntries(shares) : undefined,
    changes: changes.filter(({ resource }) => ids.includes(resource.toLowerCase())),
    replicas,
  };
}

/** Refuses a resource or a class that no host has. */
export function checkQuestion(hosts: readonly Analysis[], { mix = {}, changes = [] }: WhatIfQuestion): void {
  const resources = new Map(
    hosts.flatMap((host) => host.resources.map((resource) => [resource.id, resource])),
  );
  for (const { resource } of changes) findResource([...resources.values()], resource);
  const classes = [...new Set(hosts.flatMap(classesOf))];
  const unknown = Object.keys(mix).find((name) => !classes.includes(name));
  if (unknown === undefined) return;
  const known = listOf(
    classes.map((name) => quote(name, 40)),
    40,
  );
  throw new InputError(`mix: there is no class ${quote(unknown)}; the classes are ${known}`, 'unknown-class');
}
