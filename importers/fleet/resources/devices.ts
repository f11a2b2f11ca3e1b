import type { Capacities } from '../../../shared/capacity.js';
import { type SeriesByKey } from '../../prometheus/batch-query.js';
import { labelOf } from '../../prometheus/matrix.js';
import { matcher, oneOf, type Matcher } from '../../prometheus/promql.js';
import { isEverActive } from './reading.js';

/** The devices that have a declared limit, and so are read whatever their kind. */
export function declaredDevices(capacities: Capacities, kind: 'disk' | 'network'): string[] {
  const ids = Object.keys(capacities).filter((id) => id.startsWith(`${kind}:`));
  return [...new Set(ids.map((id) => id.slice(kind.length + 1).replace(/:[rt]x$/, '')))];
}

/** An expression over every device but those of a pattern, and over the declared ones in any case. */
export function overDevices(
  build: (devices: Matcher) => string,
  { except, declared }: { except: string; declared: readonly string[] },
): string {
  const usual = build(matcher('device', '!~', except));
  return declared.length > 0 ? `(${usual}) or (${build(oneOf('device', declared))})` : usual;
}

/** A host's devices that did any work, by any of these rates. */
export function activeDevices(host: string, ...rates: SeriesByKey[]): string[] {
  const active = rates.flatMap((found) => found.get(host) ?? []).filter(({ values }) => isEverActive(values));
  return [...new Set(active.map((series) => labelOf(series, 'device')))];
}
