import type { Analysis } from '../../../shared/analysis.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { findResource } from '../what-if/changes.js';
import { classesOf, requireClasses } from '../what-if/mix.js';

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
  requireClasses(mix, hosts.flatMap(classesOf));
}
