import type { Estimate } from '../../../shared/analysis.js';
import type { Fleet, FleetGroup, HostBottleneck, TieredSystem, TodaysLoad } from '../../../shared/fleet.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { resourceName } from '../analysis/headline.js';
import { survivesNarrowly } from './host-loss.js';
import { countOf } from './names.js';

export const LOAD_NAMES: Record<TodaysLoad, string> = {
  peak: 'peak',
  mean: 'mean load',
  latest: 'latest load',
};

function limitPhrase(bottleneck: HostBottleneck, { estimate, low, high }: Estimate, unit: string): string {
  return `at about ${formatNumber(estimate)} ${unit} (90% interval ${formatNumber(low)} to ${formatNumber(high)}), on ${resourceName(bottleneck)} of ${bottleneck.host}`;
}

function roomSentence({ throughput, headroomRatio }: FleetGroup | TieredSystem, today: TodaysLoad): string {
  if (throughput === null) return `Its ${LOAD_NAMES[today]} is unknown.`;
  const load = `its ${LOAD_NAMES[today]} of ${formatRate(throughput)}`;
  return headroomRatio
    ? `At ${load}, ${formatPercent(headroomRatio)} of that is left.`
    : `Nothing is left at ${load}.`;
}

function lossSentence(group: FleetGroup): string {
  const { lossOfLargest: loss, servingHosts } = group;
  if (loss?.survives == null) return '';
  if (servingHosts === 1) return 'It does not survive the loss of its only host.';
  const verb = survivesNarrowly(group)
    ? 'may only just survive'
    : loss.survives
      ? 'survives'
      : 'does not survive';
  return `It ${verb} the loss of its largest host, ${loss.host}.`;
}

function groupSentences(group: FleetGroup, today: TodaysLoad, lead: string): string[] {
  const { name, servingHosts, bottleneck, saturationThroughput } = group;
  const subject = `${name} (${countOf(servingHosts, 'host')})`;
  if (!bottleneck || !saturationThroughput) return [`There is no forecast for ${subject}.`];
  const limit = `${lead}${subject} saturates ${limitPhrase(bottleneck, saturationThroughput, 'requests/s')}.`;
  return [limit, roomSentence(group, today), lossSentence(group)].filter(Boolean);
}

/** For the system, or else for the group with the least headroom. The first says what saturates, and when. */
export function fleetSentences({ system, groups, today }: Fleet): string[] {
  if (system?.bottleneck && system.saturationThroughput) {
    const limit = limitPhrase(system.bottleneck, system.saturationThroughput, 'requests/s at the front door');
    return [`The tier ${system.bottleneck.tier} saturates first, ${limit}.`, roomSentence(system, today)];
  }
  const [worst] = groups;
  if (!worst) return ['There are no hosts.'];
  const lead = groups.length > 1 ? `With the least room of ${groups.length} groups, ` : '';
  return groupSentences(worst, today, lead);
}

/** The answer in words. */
export function fleetHeadline(fleet: Fleet): string {
  return fleetSentences(fleet).join(' ');
}
