import type { Capacities } from '../../../shared/capacity.js';
import type { BatchQuery, SeriesByKey } from '../../prometheus/batch-query.js';
import { labelOf } from '../../prometheus/matrix.js';
import { copyLabel, matcher, oneOf, type Matcher } from '../../prometheus/promql.js';
import { isEverActive } from '../../prometheus/reading.js';
import type { Terms } from './exporters.js';

/** The devices that have a declared limit, and so are read whatever their kind. */
export function declaredDevices(capacities: Capacities, kind: 'disk' | 'network'): string[] {
  const ids = Object.keys(capacities).filter((id) => id.startsWith(`${kind}:`));
  return [...new Set(ids.map((id) => id.slice(kind.length + 1).replace(/:[rt]x$/, '')))];
}

/** PromQL for the sum of the terms' rates. */
export function rateOf(query: BatchQuery, terms: Terms, ...more: Matcher[]): string {
  const rates = terms.map((term) => {
    const { metric, matchers } = typeof term === 'string' ? { metric: term, matchers: [] } : term;
    return query.over('rate', metric, ...matchers, ...more);
  });
  return rates.join(' + ignoring (direction) ');
}

/** An expression over every device but those of a pattern, and over the declared ones in any case, by `device`. */
export function overDevices(
  build: (devices: Matcher) => string,
  { label, except, declared }: { label: string; except: string; declared: readonly string[] },
): string {
  const usual = build(matcher(label, '!~', except));
  return copyLabel(
    declared.length > 0 ? `(${usual}) or (${build(oneOf(label, declared))})` : usual,
    'device',
    label,
  );
}

/** A host's devices that did any work, by any of these rates. */
export function activeDevices(host: string, ...rates: SeriesByKey[]): string[] {
  const active = rates.flatMap((found) => found.get(host) ?? []).filter(({ values }) => isEverActive(values));
  return [...new Set(active.map((series) => labelOf(series, 'device')))];
}
