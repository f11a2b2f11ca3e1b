import type { ResourceKind, ResourceUsage } from '../../../shared/interval.js';

/** These measure the same seconds against different limits. */
export function isProcessor(kind: ResourceKind): boolean {
  return kind === 'cpu' || kind === 'thread' || kind === 'cpu-quota' || kind === 'interpreter-lock';
}

/** Bytes or I/Os against a set rate, which the machine's speed does not move. */
export function hasFixedLimit({ kind, limitDeclared }: ResourceUsage): boolean {
  return kind === 'network' || kind === 'io-quota' || (kind === 'disk' && limitDeclared === true);
}

/** A disk that the kernel calls busy whenever it has one I/O in flight, however many more it could take. */
export function isLowerBound(usage: ResourceUsage): boolean {
  return usage.kind === 'disk' && !usage.limitDeclared && usage.inFlightSeconds !== undefined;
}

/** Since Linux 5.0 a disk's busy time is charged in whole ticks, and can far exceed its I/Os' own time. */
export function trustedBusySeconds(usage: ResourceUsage, seconds: number): number | null {
  if (usage.busySeconds === null || !isLowerBound(usage)) return usage.busySeconds;
  return Math.min(usage.busySeconds, usage.inFlightSeconds ?? Infinity, seconds * usage.servers);
}

/** The share of its capacity that a resource used, from 0 to 1; null when the capacity is unknown. */
export function utilizationOf(
  usage: ResourceUsage,
  seconds: number,
  serverSeconds: number = usage.servers * seconds,
): number | null {
  const busySeconds = trustedBusySeconds(usage, seconds);
  const capacitySeconds = serverSeconds - (usage.stolenSeconds ?? 0);
  return busySeconds === null || !(capacitySeconds > 0) ? null : Math.min(1, busySeconds / capacitySeconds);
}
