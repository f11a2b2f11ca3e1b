import type { Estimate } from '../../shared/analysis.js';
import { csvLine, type CsvCell } from '../../shared/csv.js';
import type { FleetResult } from '../../shared/fleet.js';
import { printable } from '../terminal/text.js';

export const CSV_TABLES = ['hosts', 'resources', 'groups', 'tiers', 'what-if'] as const;
export type CsvTable = (typeof CSV_TABLES)[number];

export type Row = Record<string, CsvCell>;

export const saturation = (estimate: Estimate | null): Row => ({
  saturation_throughput: estimate?.estimate,
  saturation_low: estimate?.low,
  saturation_high: estimate?.high,
});

const ROWS: Record<CsvTable, (result: FleetResult) => Row[]> = {
  hosts: ({ hosts }) =>
    hosts.map((host) => ({
      host: host.name,
      group: host.group,
      status: host.status,
      share: host.share,
      throughput: host.throughput,
      mean_throughput: host.meanThroughput,
      bottleneck: host.bottleneck?.id,
      utilization: host.bottleneck && host.resources[0]?.utilization,
      demand_seconds: host.bottleneck && host.resources[0]?.demandSeconds,
      ...saturation(host.saturationThroughput),
      headroom_ratio: host.headroomRatio,
      warnings: host.warnings.map(({ code }) => code).join(' '),
      saturation_is_upper_bound: host.saturationIsUpperBound === true,
    })),
  resources: ({ hosts }) =>
    hosts.flatMap(({ name, group, resources }) =>
      resources.map((resource) => ({
        host: name,
        group,
        resource: resource.id,
        servers: resource.servers,
        utilization: resource.utilization,
        background_utilization: resource.backgroundUtilization,
        visit_ratio: resource.visitRatio,
        service_time_seconds: resource.serviceTimeSeconds,
        demand_seconds: resource.demandSeconds,
        bytes_per_request: resource.bytesPerRequest,
        saturation_throughput: resource.saturationThroughput,
      })),
    ),
  groups: ({ groups }) =>
    groups.map((group) => ({
      group: group.name,
      serving_hosts: group.servingHosts,
      throughput: group.throughput,
      mean_throughput: group.meanThroughput,
      bottleneck_host: group.bottleneck?.host,
      bottleneck: group.bottleneck?.id,
      ...saturation(group.saturationThroughput),
      headroom_ratio: group.headroomRatio,
      even_saturation_throughput: group.evenSaturationThroughput?.estimate,
      weighted_saturation_throughput: group.weightedSaturationThroughput?.estimate,
      largest_host: group.lossOfLargest?.host,
      survives_its_loss: group.lossOfLargest?.survives,
      saturation_without_it: group.lossOfLargest?.saturationThroughput?.estimate,
      replicas_needed: group.replicasNeeded,
      saturation_date:
        group.outlook?.saturation &&
        new Date(group.outlook.saturation.time * 1000).toISOString().slice(0, 10),
      saturation_is_upper_bound: group.saturationIsUpperBound === true,
    })),
  tiers: ({ system }) =>
    (system?.tiers ?? []).map((tier) => ({
      tier: tier.name,
      visit_ratio: tier.visitRatio,
      demand_seconds: tier.demandSeconds,
      bottleneck_host: tier.bottleneck?.host,
      bottleneck: tier.bottleneck?.id,
      ...saturation(tier.saturationThroughput),
      headroom_ratio: tier.headroomRatio,
      saturation_is_upper_bound: tier.saturationIsUpperBound === true,
    })),
  'what-if': ({ whatIf }) =>
    (whatIf?.groups ?? []).map((group) => ({
      group: group.name,
      arrival_rate: group.arrivalRate,
      stable: group.stable,
      bottleneck_host: group.bottleneck?.host,
      bottleneck: group.bottleneck?.id,
      ...saturation(group.saturationThroughput),
      headroom_ratio: group.headroomRatio,
      response_seconds: group.responseSeconds?.mean,
      response_p95_seconds: group.responseSeconds?.p95,
      minimum_replicas: group.minimumReplicas,
      replicas_needed: group.replicasNeeded,
      target_met: group.target?.met,
      target_max_throughput: group.target?.maxThroughput,
      target_replicas_needed: group.target?.replicasNeeded,
    })),
};

/** Labels come from other programs, and CSV is often printed to a terminal. */
export function csvOf(rows: readonly Row[]): string {
  const cellsOf = (row: Row): CsvCell[] =>
    Object.values(row).map((cell) => (typeof cell === 'string' ? printable(cell) : cell));
  return [Object.keys(rows[0] ?? {}), ...rows.map(cellsOf)].map(csvLine).join('');
}

export function fleetCsv(result: FleetResult, table: CsvTable): string {
  return csvOf(ROWS[table](result));
}
