import type { Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import type {
  Fleet,
  FleetGroup,
  FleetHost,
  HostBottleneck,
  TieredSystem,
  TodaysLoad,
} from '../../../shared/fleet.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { resourceName, saturationVerb } from '../analysis/headline.js';
import { survivesNarrowly } from './host-loss.js';
import { countOf } from './names.js';

export const LOAD_NAMES: Record<TodaysLoad, string> = {
  peak: 'peak',
  mean: 'mean load',
  latest: 'latest load',
};

interface LimitStanding {
  saturationIsUpperBound?: boolean;
  /** Of the host or pod that has the limit. */
  resources: readonly ResourceAnalysis[];
}

/** What follows the subject of a sentence on saturation. */
export function limitPhrase(
  { estimate, low, high }: Estimate,
  resource: string,
  { saturationIsUpperBound, resources }: LimitStanding,
  { isFirst = false, unit = 'requests/s' } = {},
): string {
  const rate = `about ${formatNumber(estimate)} ${unit} (90% interval ${formatNumber(low)} to ${formatNumber(high)})`;
  return saturationIsUpperBound
    ? `can take at most ${rate}, as far as ${resource} goes`
    : `${saturationVerb(resources)}${isFirst ? ' first,' : ''} at ${rate}, on ${resource}`;
}

function standingOf(
  { bottleneck, saturationIsUpperBound }: FleetGroup | TieredSystem,
  groupName: string,
  hosts: readonly FleetHost[],
): LimitStanding {
  const host = hosts.find(({ name, group }) => name === bottleneck?.host && group === groupName);
  return { saturationIsUpperBound, resources: host?.resources ?? [] };
}

function placeOf(bottleneck: HostBottleneck): string {
  return `${resourceName(bottleneck)} of ${bottleneck.host}`;
}

function roomSentence(
  { throughput, headroomRatio, saturationIsUpperBound }: FleetGroup | TieredSystem,
  today: TodaysLoad,
): string {
  if (throughput === null) return `Its ${LOAD_NAMES[today]} is unknown.`;
  const load = `its ${LOAD_NAMES[today]} of ${formatRate(throughput)}`;
  return headroomRatio
    ? `At ${load}, ${saturationIsUpperBound ? 'at most ' : ''}${formatPercent(headroomRatio)} of that is left.`
    : `Nothing is left at ${load}.`;
}

function lossSentence(group: FleetGroup): string {
  const { lossOfLargest: loss, servingHosts } = group;
  if (loss?.survives == null) return '';
  if (servingHosts === 1) return 'It does not survive the loss of its only host.';
  const verb = survivesNarrowly(group)
    ? 'may only just survive'
    : loss.survives
      ? group.saturationIsUpperBound
        ? 'may survive'
        : 'survives'
      : 'does not survive';
  return `It ${verb} the loss of its largest host, ${loss.host}.`;
}

function groupSentences(group: FleetGroup, { hosts, today }: Fleet, lead: string): string[] {
  const { name, servingHosts, bottleneck, saturationThroughput } = group;
  const subject = `${name} (${countOf(servingHosts, 'host')})`;
  if (!bottleneck || !saturationThroughput) return [`There is no forecast for ${subject}.`];
  const limit = `${lead}${subject} ${limitPhrase(saturationThroughput, placeOf(bottleneck), standingOf(group, name, hosts))}.`;
  return [limit, roomSentence(group, today), lossSentence(group)].filter(Boolean);
}

/** For the system, or else for the group with the least headroom. The first says what saturates, and when. */
export function fleetSentences(fleet: Fleet): string[] {
  const { system, groups, hosts, today } = fleet;
  if (system?.bottleneck && system.saturationThroughput) {
    const standing = standingOf(system, system.bottleneck.tier, hosts);
    const limit = limitPhrase(system.saturationThroughput, placeOf(system.bottleneck), standing, {
      isFirst: true,
      unit: 'requests/s at the front door',
    });
    return [`The tier ${system.bottleneck.tier} ${limit}.`, roomSentence(system, today)];
  }
  const [worst] = groups;
  if (!worst) return ['There are no hosts.'];
  const lead = groups.length > 1 ? `With the least room of ${groups.length} groups, ` : '';
  return groupSentences(worst, fleet, lead);
}

/** The answer in words. */
export function fleetHeadline(fleet: Fleet): string {
  return fleetSentences(fleet).join(' ');
}
