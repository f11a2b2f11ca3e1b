import type { WorkloadsResult } from '../../shared/workloads.js';
import { csvOf, saturation, type Row } from '../fleet/csv.js';

export const CSV_TABLES = ['workloads', 'containers', 'releases', 'what-if', 'skipped'] as const;
export type CsvTable = (typeof CSV_TABLES)[number];

const isoTime = (time: number): string => new Date(time * 1000).toISOString();

const ROWS: Record<CsvTable, (result: WorkloadsResult) => Row[]> = {
  workloads: ({ workloads }) =>
    workloads.map(({ autoscaler, advice, ...workload }) => ({
      workload: workload.id,
      kind: workload.kind,
      completions: workload.completions,
      replicas: workload.replicas,
      throughput: workload.throughput,
      bottleneck: workload.bottleneck.id,
      pod_saturation_throughput: workload.podSaturationThroughput.estimate,
      ...saturation(workload.saturationThroughput),
      saturation_is_upper_bound: workload.saturationIsUpperBound,
      headroom_ratio: workload.headroomRatio,
      autoscaler_min_replicas: autoscaler?.minReplicas,
      autoscaler_max_replicas: autoscaler?.maxReplicas,
      autoscaler_target_utilization: autoscaler?.targetUtilization,
      autoscaler_saturation_throughput: autoscaler?.saturationThroughput.estimate,
      autoscaler_scales_in_time: autoscaler?.scalesInTime,
      advice_throughput_per_pod: advice?.targetThroughputPerPod,
      advice_target_utilization: advice?.targetUtilization,
      advice_min_replicas: advice?.minReplicas,
      advice_max_replicas: advice?.maxReplicas,
      warnings: workload.warnings.map(({ code }) => code).join(' '),
    })),
  containers: ({ workloads }) =>
    workloads.flatMap(({ id, containers }) =>
      containers.map((container) => ({
        workload: id,
        container: container.name,
        demand_seconds: container.demandSeconds,
        background_cores: container.backgroundCores,
        request_cores: container.requestCores,
        limit_cores: container.limitCores,
        throttled_ratio: container.throttledRatio,
      })),
    ),
  releases: ({ workloads }) =>
    workloads.flatMap(({ id, releases }) =>
      releases.map((release) => ({
        workload: id,
        release: release.id,
        from: isoTime(release.from),
        to: isoTime(release.to),
        demand_seconds: release.demandSeconds?.estimate,
        demand_low: release.demandSeconds?.low,
        demand_high: release.demandSeconds?.high,
      })),
    ),
  'what-if': ({ workloads }) =>
    workloads.map(({ id, whatIf }) => ({
      workload: id,
      arrival_rate: whatIf?.arrivalRate,
      stable: whatIf?.stable,
      bottleneck: whatIf?.bottleneck?.id,
      ...saturation(whatIf?.saturationThroughput ?? null),
      headroom_ratio: whatIf?.headroomRatio,
      response_seconds: whatIf?.responseSeconds?.mean,
      response_p95_seconds: whatIf?.responseSeconds?.p95,
      replicas_needed: whatIf?.replicasNeeded,
      target_met: whatIf?.target?.met,
      target_max_throughput: whatIf?.target?.maxThroughput,
      target_replicas_needed: whatIf?.target?.replicasNeeded,
    })),
  skipped: ({ skipped }) => skipped.map(({ id, reason }) => ({ workload: id, reason })),
};

export function workloadsCsv(result: WorkloadsResult, table: CsvTable): string {
  return csvOf(ROWS[table](result));
}
