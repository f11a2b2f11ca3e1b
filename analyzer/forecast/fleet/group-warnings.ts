import type { FleetGroup, FleetHost } from '../../../shared/fleet.js';
import { formatRate } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { lowestBy } from './estimates.js';
import { survivesNarrowly, lossOf } from './host-loss.js';
import type { Member } from './members.js';
import { namedHosts } from './names.js';

/** @param goneCarriers How many of the hosts that are gone carried part of today's load. */
export function membershipWarnings(
  name: string,
  hosts: readonly FleetHost[],
  goneCarriers: number,
): Warning[] {
  const idle = hosts.filter(({ status }) => status === 'idle');
  const gone = hosts.filter(({ status }) => status === 'gone');
  const unknown = hosts.filter((host) => host.status === 'serving' && !host.saturationThroughput);
  const helped =
    goneCarriers > 0 ? ` Today's load was reached with the help of ${goneCarriers} of them.` : '';
  return [
    unknown.length > 0 &&
      warning(
        'hosts-without-forecast',
        `In ${name}, no limit is known for ${namedHosts(unknown)}, so the group may saturate sooner than shown. Their own warnings say what would help.`,
      ),
    idle.length > 0 &&
      warning(
        'idle-hosts',
        `The capacity of ${name} leaves out ${namedHosts(idle)} with next to no requests. Unless that is meant, check the load balancer.`,
      ),
    gone.length > 0 &&
      warning(
        'hosts-gone',
        `The capacity of ${name} leaves out ${namedHosts(gone)} that stopped reporting before the end of the range.${helped} To count them, end the range sooner with --to.`,
      ),
  ].filter((found) => found !== false);
}

/** A "survives" that should not be relied on. */
export function lossWarnings(group: FleetGroup, members: readonly Member[]): Warning[] {
  const { name, throughput, lossOfLargest } = group;
  if (!lossOfLargest?.survives || throughput === null) return [];
  const low = lossOfLargest.saturationThroughput?.low;
  // Losing the busiest host adds the most to the others, unless it is itself the one nearest its limit.
  const byShare = members.map(({ host }) => host).sort((a, b) => b.share - a.share);
  const losses = byShare.slice(0, 2).map((host) => lossOf(host, members, group));
  const worst = lowestBy(losses, ({ headroomRatio }) => headroomRatio);
  return [
    survivesNarrowly(group) &&
      warning(
        'host-loss-uncertain',
        `${name} may not survive the loss of ${lossOfLargest.host}: the others could saturate as early as ${formatRate(low)}, under today's ${formatRate(throughput)}. Add a host to be sure.`,
      ),
    worst?.survives === false &&
      warning(
        'busy-host-loss',
        `${name} survives the loss of its largest host, but not that of ${worst.host}, whose requests would overload another. Even out the balance or add a host.`,
      ),
  ].filter((found) => found !== false);
}
