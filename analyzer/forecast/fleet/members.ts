import type { Estimate } from '../../../shared/analysis.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import type { FleetHost } from '../../../shared/fleet.js';

/** A serving host whose limit is known. */
export interface Member {
  host: FleetHost;
  /** The requests that its analysis counts for each one it serves: above 1 when it counts the front door's. */
  scale: number;
  /** The requests per second that it can serve. */
  capacity: Estimate;
  /** The group's throughput at which it saturates, at today's balance. */
  limit: Estimate;
}

export function membersOf(hosts: readonly FleetHost[], countsRequests: boolean): Member[] {
  return hosts.flatMap((host) => {
    if (host.status !== 'serving' || !host.saturationThroughput) return [];
    const scale = countsRequests ? 1 : 1 / host.share;
    const capacity = scaleEstimate(host.saturationThroughput, 1 / scale);
    return { host, scale, capacity, limit: scaleEstimate(capacity, 1 / host.share) };
  });
}

/** The median by capacity; of two, the weaker. */
export function typicalOf(members: readonly Member[]): Member | undefined {
  return members.toSorted((a, b) => a.capacity.estimate - b.capacity.estimate)[(members.length - 1) >> 1];
}

export function replicasFor(throughput: number | null, eachThroughput: number | undefined): number | null {
  return throughput === null || !eachThroughput ? null : Math.max(1, Math.ceil(throughput / eachThroughput));
}
