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

/** What follows the subject of a sentence on saturation. */
export function limitPhrase(
  { estimate, low, high }: Estimate,
  resource: string,
  { saturationIsUpperBound }: { saturationIsUpperBound?: boolean },
  { verb = 'saturates', unit = 'requests/s' } = {},
): string {
  const rate = `about ${formatNumber(estimate)} ${unit} (90% interval ${formatNumber(low)} to ${formatNumber(high)})`;
  return saturationIsUpperBound
    ? `can take at most ${rate}, as far as ${resource} goes`
    : `${verb} at ${rate}, on ${resource}`;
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

function groupSentences(group: FleetGroup, today: TodaysLoad, lead: string): string[] {
  const { name, servingHosts, bottleneck, saturationThroughput } = group;
  const subject = `${name} (${countOf(servingHosts, 'host')})`;
  if (!bottleneck || !saturationThroughput) return [`There is no forecast for ${subject}.`];
  const limit = `${lead}${subject} ${limitPhrase(saturationThroughput, placeOf(bottleneck), group)}.`;
  return [limit, roomSentence(group, today), lossSentence(group)].filter(Boolean);
}

/** For the system, or else for the group with the least headroom. The first says what saturates, and when. */
export function fleetSentences({ system, groups, today }: Fleet): string[] {
  if (system?.bottleneck && system.saturationThroughput) {
    const limit = limitPhrase(system.saturationThroughput, placeOf(system.bottleneck), system, {
      verb: 'saturates first,',
      unit: 'requests/s at the front door',
    });
    return [`The tier ${system.bottleneck.tier} ${limit}.`, roomSentence(system, today)];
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
