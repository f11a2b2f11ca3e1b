import type { Capacities } from '../../../shared/capacity.js';
import { matcher, oneOf, type Matcher } from '../../prometheus/promql.js';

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
