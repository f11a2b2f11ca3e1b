import { scaleEstimate } from '../../../shared/estimate.js';
import type { FleetGroup, FleetHost, HostLoss } from '../../../shared/fleet.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { least, lowestBy } from './estimates.js';
import type { Member } from './members.js';

/** Capacities this close are those of like hosts, told apart only by noise. */
const SAME_SIZE = 0.95;

/** The host with the most capacity; among like hosts, the one that carries the most. */
export function largestOf(members: readonly Member[]): Member | undefined {
  const most = members.reduce((largest, { capacity }) => Math.max(largest, capacity.estimate), 0);
  const large = members.filter(({ capacity }) => capacity.estimate >= SAME_SIZE * most);
  return lowestBy(large, ({ host }) => -host.share);
}

export function lossOf(
  lost: FleetHost,
  members: readonly Member[],
  { throughput, servingHosts }: Pick<FleetGroup, 'throughput' | 'servingHosts'>,
): HostLoss {
  const remainingShare = 1 - lost.share;
  const limit = least(members.filter(({ host }) => host !== lost).map(({ limit }) => limit));
  const saturationThroughput = limit && scaleEstimate(limit, remainingShare);
  const headroomRatio = headroomOf(throughput, saturationThroughput);
  const fails = servingHosts === 1 || headroomRatio === 0;
  // A host whose limit is unknown may be the one that gives way.
  const isKnown = headroomRatio !== null && members.length === servingHosts;
  const survives = fails ? false : isKnown ? true : null;
  return { host: lost.name, survives, saturationThroughput, headroomRatio };
}

/** It survives by the estimate, but not at the low end of the interval. */
export function survivesNarrowly({ lossOfLargest: loss, throughput }: FleetGroup): boolean {
  if (!loss?.survives || !loss.saturationThroughput || throughput === null) return false;
  return loss.saturationThroughput.low <= throughput;
}
