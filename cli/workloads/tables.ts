// For the terminal and the HTML report alike.
import {
  formatNumber,
  formatPercent,
  formatRate,
  formatSeconds,
  formatTime,
  UNKNOWN,
} from '../../shared/format.js';
import { groupBy } from '../../shared/group-by.js';
import type { ReportTable } from '../../shared/report.js';
import type { Workload, WorkloadsResult } from '../../shared/workloads.js';
import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { limitCell, loadHeading } from '../fleet/tables.js';

function autoscalerCell({ autoscaler }: Workload): string {
  if (!autoscaler) return UNKNOWN;
  const { minReplicas, maxReplicas, targetUtilization, scalesInTime } = autoscaler;
  const target = targetUtilization === null ? '' : ` at ${formatPercent(targetUtilization)}`;
  return `${minReplicas}–${maxReplicas}${target}${scalesInTime === false ? ', too late' : ''}`;
}

export function workloadTable(result: WorkloadsResult): ReportTable {
  return {
    title: 'Workloads, least room first',
    note: "Capacity is at today's pods. Room is at the autoscaler's most, where there is one that acts in time.",
    columns: [
      'Workload',
      'Pods',
      loadHeading(result),
      'Bottleneck',
      'Per pod',
      'Capacity',
      'Autoscaler',
      'Room',
    ],
    textColumns: [0, 3, 6],
    rows: result.workloads.map((workload) => [
      workload.id,
      formatNumber(workload.replicas),
      formatRate(workload.throughput),
      workload.bottleneck.id,
      limitCell(workload.podSaturationThroughput, workload),
      limitCell(workload.saturationThroughput, workload),
      autoscalerCell(workload),
      formatPercent(workload.headroomRatio),
    ]),
  };
}

export function containerTable({ workloads }: WorkloadsResult): ReportTable {
  return {
    title: 'Containers',
    note: 'Demand is CPU time per request. Background, request and limit are in CPUs.',
    columns: ['Workload', 'Container', 'Demand', 'Background', 'Request', 'Limit', 'Throttled'],
    textColumns: [0, 1],
    rows: workloads.flatMap(({ id, containers }) =>
      containers.map((container) => [
        id,
        container.name,
        formatSeconds(container.demandSeconds),
        formatNumber(container.backgroundCores, 2),
        formatNumber(container.requestCores),
        formatNumber(container.limitCores),
        formatPercent(container.throttledRatio),
      ]),
    ),
  };
}

/** Of the workloads that had more than one. */
export function releaseTable({ workloads }: WorkloadsResult): ReportTable {
  return {
    title: 'Releases',
    columns: ['Workload', 'Release', 'Serving from', 'Demand', '90% interval'],
    textColumns: [0, 1, 2],
    rows: workloads
      .filter(({ releases }) => releases.length > 1)
      .flatMap(({ id, releases }) =>
        releases.map(({ id: release, from, demandSeconds: demand }) => [
          id,
          release,
          formatTime(from),
          formatSeconds(demand?.estimate),
          demand ? `${formatSeconds(demand.low)}–${formatSeconds(demand.high)}` : UNKNOWN,
        ]),
      ),
  };
}

export function adviceTable({ workloads }: WorkloadsResult): ReportTable {
  return {
    title: 'Autoscaler advice',
    note: '--emit hpa and --emit keda print these as manifests, with the reasons.',
    columns: ['Workload', 'Hold a pod at', 'CPU target', 'Fewest pods', 'Most pods'],
    rows: workloads.flatMap(({ id, advice }) => {
      if (!advice) return [];
      const { targetThroughputPerPod, targetUtilization, targetCores, minReplicas, maxReplicas } = advice;
      const target =
        targetUtilization === null ? `${formatNumber(targetCores)} CPUs` : formatPercent(targetUtilization);
      return [
        [
          id,
          formatRate(targetThroughputPerPod),
          target,
          formatNumber(minReplicas),
          formatNumber(maxReplicas),
        ],
      ];
    }),
  };
}

export function whatIfTable({ workloads, safeShare }: WorkloadsResult): ReportTable {
  const hasTarget = workloads.some(({ whatIf }) => whatIf?.target);
  return {
    title: 'What if',
    note: `Needs is the pods that stay within ${formatPercent(safeShare)} of their capacity.`,
    columns: [
      'Workload',
      'Asked load',
      'Capacity',
      'Room',
      'Mean',
      'p95',
      'Needs',
      ...(hasTarget ? ['For target'] : []),
    ],
    rows: workloads.flatMap((workload) => {
      const { whatIf } = workload;
      if (!whatIf) return [];
      const row = [
        workload.id,
        formatRate(whatIf.arrivalRate),
        limitCell(whatIf.saturationThroughput, workload),
        whatIf.stable === false ? 'overload' : formatPercent(whatIf.headroomRatio),
        formatSeconds(whatIf.responseSeconds?.mean),
        formatSeconds(whatIf.responseSeconds?.p95),
        formatNumber(whatIf.replicasNeeded),
      ];
      return [hasTarget ? [...row, formatNumber(whatIf.target?.replicasNeeded)] : row];
    }),
  };
}

export function skippedRows({ skipped }: WorkloadsResult, most: number): [ids: string, reason: string][] {
  return [...groupBy(skipped, ({ reason }) => reason)].map(([reason, same]) => [
    listOf(
      same.map(({ id }) => id),
      most,
    ),
    reason,
  ]);
}
