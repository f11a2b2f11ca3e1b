import type { ResourceKind, ResourceUsage } from '../../../shared/interval.js';
import { busyAmong } from './in-flight.js';

/** A link that carries more than this share of its reported speed does not have that speed. */
export const MAX_LINK_UTILIZATION = 1.1;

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

/**
 * Since Linux 5.0 a disk's busy time is charged in whole ticks, and can far exceed its I/Os' own time. A pool that
 * reports no busy time has that of its requests, less their wait for it.
 */
export function trustedBusySeconds(usage: ResourceUsage, seconds: number): number | null {
  if (usage.kind === 'pool' && usage.busySeconds === null && usage.inFlightSeconds !== undefined) {
    return seconds * busyAmong(usage.inFlightSeconds / seconds, usage.servers);
  }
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
