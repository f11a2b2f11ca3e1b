// For the terminal and the HTML report alike.
import { survivesNarrowly } from '../../analyzer/forecast/fleet/host-loss.js';
import { LOAD_NAMES } from '../../analyzer/forecast/fleet/sentences.js';
import type { Estimate } from '../../shared/analysis.js';
import type {
  Fleet,
  FleetAnswer,
  FleetGroup,
  FleetHost,
  HostBottleneck,
  TieredSystem,
} from '../../shared/fleet.js';
import { formatNumber, formatPercent, formatRate, formatSeconds, UNKNOWN } from '../../shared/format.js';
import type { ReportTable } from '../../shared/report.js';

const rate = (estimate: Estimate | null): string => formatRate(estimate?.estimate);
export const limitCell = (
  estimate: Estimate | null,
  { saturationIsUpperBound }: { saturationIsUpperBound?: boolean },
): string => `${estimate && saturationIsUpperBound ? '≤ ' : ''}${rate(estimate)}`;
const place = (bottleneck: HostBottleneck | null): string =>
  bottleneck ? `${bottleneck.id} of ${bottleneck.host}` : UNKNOWN;
export const loadHeading = ({ today }: Pick<Fleet, 'today'>): string =>
  today.charAt(0).toUpperCase() + today.slice(1);

function lossCell(group: FleetGroup): string {
  const { survives, saturationThroughput: left } = group.lossOfLargest ?? {};
  if (survives == null) return UNKNOWN;
  const verdict =
    survivesNarrowly(group) || (survives && group.saturationIsUpperBound) ? 'maybe' : survives ? 'yes' : 'no';
  return left ? `${verdict}, ${rate(left)}` : verdict;
}

export function tierTable({ tiers }: TieredSystem): ReportTable {
  return {
    title: 'Tiers',
    note: 'Visits, demands and rates are for requests at the front door.',
    columns: ['Tier', 'Visits', 'Demand', 'Bottleneck', 'Saturates at', 'Room'],
    textColumns: [0, 3],
    rows: tiers.map((tier) => [
      tier.name,
      formatNumber(tier.visitRatio),
      formatSeconds(tier.demandSeconds),
      place(tier.bottleneck),
      limitCell(tier.saturationThroughput, tier),
      formatPercent(tier.headroomRatio),
    ]),
  };
}

export function groupTable(fleet: Fleet): ReportTable {
  return {
    title: 'Groups',
    note: `Capacity is at today's balance, Even with equal shares, Weighted with shares by each host's capacity. The loss is of the largest host, with the capacity left. Needs is the typical hosts that carry the ${LOAD_NAMES[fleet.today]} within ${formatPercent(fleet.safeShare)} of their capacity.`,
    columns: [
      'Group',
      'Hosts',
      loadHeading(fleet),
      'Capacity',
      'Room',
      'Even',
      'Weighted',
      'Survives a loss',
      'Needs',
    ],
    textColumns: [0, 7],
    rows: fleet.groups.map((group) => [
      group.name,
      formatNumber(group.servingHosts),
      formatRate(group.throughput),
      limitCell(group.saturationThroughput, group),
      formatPercent(group.headroomRatio),
      limitCell(group.evenSaturationThroughput, group),
      limitCell(group.weightedSaturationThroughput, group),
      lossCell(group),
      formatNumber(group.replicasNeeded),
    ]),
  };
}

function hostRow(host: FleetHost): string[] {
  const start = [
    host.name,
    host.group,
    host.status === 'serving' ? formatPercent(host.share) : host.status,
    formatRate(host.throughput),
  ];
  const [first] = host.resources;
  if (!host.saturationThroughput || !first) return [...start, ...Array<string>(6).fill(UNKNOWN)];
  const { low, high } = host.saturationThroughput;
  return [
    ...start,
    first.servers === 1 ? first.id : `${first.id} ×${formatNumber(first.servers)}`,
    formatPercent(first.utilization),
    formatSeconds(first.demandSeconds),
    `${first.saturationIsLowerBound ? '≥ ' : ''}${limitCell(host.saturationThroughput, host)}`,
    `${formatNumber(low)}–${formatNumber(high)}`,
    formatPercent(host.headroomRatio),
  ];
}

export function hostTable(fleet: Fleet): ReportTable {
  return {
    title: 'Hosts, worst first',
    columns: [
      'Host',
      'Group',
      'Share',
      loadHeading(fleet),
      'Bottleneck',
      'Busy',
      'Demand',
      'Saturates at',
      '90% interval',
      'Room',
    ],
    textColumns: [0, 1, 4],
    rows: fleet.hosts.map(hostRow),
  };
}

export function whatIfTable({ groups }: FleetAnswer, { safeShare, groups: today }: Fleet): ReportTable {
  const hasTarget = groups.some(({ target }) => target);
  const targetNote = hasTarget ? ', and the fewest that meet the target' : '';
  return {
    title: 'What if',
    note: `Replicas are typical hosts that share the load evenly: the fewest that keep up, the fewest that stay within ${formatPercent(safeShare)} of their capacity${targetNote}.`,
    columns: [
      'Group',
      'Load',
      'Capacity',
      'Room',
      'Mean',
      'p95',
      'Bottleneck',
      'Replicas',
      'Safe',
      ...(hasTarget ? ['For target'] : []),
    ],
    textColumns: [0, 6],
    rows: groups.map((group) => [
      group.name,
      formatRate(group.arrivalRate),
      limitCell(group.saturationThroughput, today.find(({ name }) => name === group.name) ?? {}),
      group.stable === false ? 'overload' : formatPercent(group.headroomRatio),
      formatSeconds(group.responseSeconds?.mean),
      formatSeconds(group.responseSeconds?.p95),
      place(group.bottleneck),
      formatNumber(group.minimumReplicas),
      formatNumber(group.replicasNeeded),
      ...(hasTarget ? [formatNumber(group.target?.replicasNeeded)] : []),
    ]),
  };
}
