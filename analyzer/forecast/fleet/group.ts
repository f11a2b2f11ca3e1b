import { scaleEstimate } from '../../../shared/estimate.js';
import type { FleetGroup, FleetHost } from '../../../shared/fleet.js';
import { zip } from '../../../shared/lists.js';
import { addByStep, meanReported, valueAt } from '../../../shared/step-values.js';
import type { Warning } from '../../../shared/warning.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { balanceOf } from './balance.js';
import { added, least, lowestBy } from './estimates.js';
import { lossWarnings, membershipWarnings } from './group-warnings.js';
import { largestOf, lossOf } from './host-loss.js';
import { withoutForecast } from './idle.js';
import type { GroupInput, FleetContext } from './input.js';
import { outlookOf, todaysLoad } from './load.js';
import { membersOf, replicasFor, typicalOf, type Member } from './members.js';

export interface GroupResult {
  group: FleetGroup;
  hosts: FleetHost[];
  /** The group's throughput in each step. */
  totals: Float64Array;
  warnings: Warning[];
}

function capacitiesOf(members: readonly Member[], servingHosts: number) {
  const first = lowestBy(members, ({ limit }) => limit.estimate)?.host;
  const capacities = members.map(({ capacity }) => capacity);
  const weakest = least(capacities);
  return {
    bottleneck: first?.bottleneck ? { host: first.name, ...first.bottleneck } : null,
    saturationThroughput: least(members.map(({ limit }) => limit)),
    ...(first?.saturationIsUpperBound && { saturationIsUpperBound: true }),
    evenSaturationThroughput: weakest && scaleEstimate(weakest, servingHosts),
    weightedSaturationThroughput: members.length === servingHosts ? added(capacities) : null,
  };
}

/** `frontDoor` is the load of a group that counts no requests of its own. */
export function analyzeGroup(
  input: GroupInput,
  context: FleetContext,
  frontDoor?: Float64Array,
): GroupResult {
  const { name, countsRequests = true } = input;
  const hosts = zip(input.hosts, balanceOf(input, context)).map(([host, balance]): FleetHost => ({
    name: host.name,
    group: name,
    ...balance,
    meanThroughput: meanReported(host.throughputs),
    ...(balance.status === 'idle' ? withoutForecast(host.analysis) : host.analysis),
  }));
  const serving = hosts.filter(({ status }) => status === 'serving');
  const members = membersOf(hosts, countsRequests);
  const all = input.hosts.map(({ throughputs }) => throughputs);
  const totals = (!countsRequests && frontDoor) || addByStep(all, context.steps);
  const { throughput, step } = todaysLoad(totals, context);
  const capacities = capacitiesOf(members, serving.length);
  const busiest = lowestBy(serving, ({ share }) => -share);
  const largest = largestOf(members)?.host ?? busiest;
  const typical = typicalOf(members);

  const group: FleetGroup = {
    name,
    countsRequests,
    servingHosts: serving.length,
    throughput,
    meanThroughput: meanReported(totals),
    imbalanceRatio: busiest ? busiest.share * serving.length : null,
    ...capacities,
    headroomRatio: headroomOf(throughput, capacities.saturationThroughput),
    lossOfLargest: largest ? lossOf(largest, members, { throughput, servingHosts: serving.length }) : null,
    typicalHost: typical?.host.name ?? null,
    replicasNeeded: replicasFor(throughput, typical && typical.capacity.estimate * context.safeShare),
    outlook: outlookOf(totals, capacities.saturationThroughput, context, input.dailyPeaks),
  };
  const goneCarriers = zip(hosts, all).filter(
    ([{ status }, rates]) => status === 'gone' && valueAt(rates, step) > 0,
  );
  const warnings = [...membershipWarnings(name, hosts, goneCarriers.length), ...lossWarnings(group, members)];
  return { group, hosts, totals, warnings };
}
