import type { AutoscalerInput } from '../../analyzer/forecast/workloads/input.js';
import { groupBy } from '../../shared/group-by.js';
import { labelOf, measured, type Series } from '../prometheus/matrix.js';
import { keyOf, type WorkloadOwners } from './owners.js';

function describe(name: string, series: readonly Series[]): AutoscalerInput | null {
  const [minReplicas = 1, maxReplicas] = ['min', 'max'].map(
    (bound) => measured(series, `spec_${bound}_replicas`)[0]?.values[0],
  );
  const targets = measured(series, 'spec_target_metric');
  const cpu = targets.find((target) => labelOf(target, 'metric_name') === 'cpu');
  const value = cpu?.values[0] ?? NaN;
  const cpuTarget = cpu && {
    ...(labelOf(cpu, 'metric_target_type') === 'utilization'
      ? { utilization: value / 100 }
      : { cores: value }),
    container: labelOf(cpu, 'container'),
  };
  const hasOtherTargets = targets.some(
    (target) => !['cpu', 'memory'].includes(labelOf(target, 'metric_name')),
  );
  return maxReplicas
    ? { name, minReplicas, maxReplicas, cpuTarget: cpuTarget ?? null, hasOtherTargets }
    : null;
}

/** Finds a workload's HorizontalPodAutoscaler. Before kube-state-metrics gave its target, only the name told. */
export function indexAutoscalers(
  all: readonly Series[],
): (workload: WorkloadOwners) => AutoscalerInput | null {
  const byTarget = new Map<string, AutoscalerInput | null>();
  for (const [namespace, inNamespace] of groupBy(all, (one) => labelOf(one, 'namespace'))) {
    for (const [name, series] of groupBy(inNamespace, (one) => labelOf(one, 'horizontalpodautoscaler'))) {
      const [info] = measured(series, 'info');
      const key = info
        ? keyOf(namespace, labelOf(info, 'scaletargetref_kind'), labelOf(info, 'scaletargetref_name'))
        : keyOf(namespace, '', name);
      byTarget.set(key, describe(name, series));
    }
  }
  return ({ namespace, kind, name }) =>
    byTarget.get(keyOf(namespace, kind, name)) ?? byTarget.get(keyOf(namespace, '', name)) ?? null;
}
