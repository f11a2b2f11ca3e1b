import type { Estimate } from '../../../shared/analysis.js';
import { ratio } from '../../../shared/arithmetic.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { AutoscalerAnalysis, ContainerAnalysis } from '../../../shared/workloads.js';
import { replicasFor } from '../fleet/members.js';
import type { AutoscalerInput } from './input.js';
import { coresAt, requestedCores } from './pod.js';

/** The HorizontalPodAutoscaler does nothing while its metric is within this much of the target, by default. */
export const AUTOSCALER_TOLERANCE = 0.1;

/** Whether an autoscaler adds pods before they saturate, and why not. */
export function judgeAutoscaler(
  { name, minReplicas, maxReplicas, cpuTarget, hasOtherTargets }: AutoscalerInput,
  containers: readonly ContainerAnalysis[],
  podSaturation: Estimate,
): { autoscaler: AutoscalerAnalysis; warnings: Warning[] } {
  const named = containers.filter((container) => container.name === cpuTarget?.container);
  const watched = named.length > 0 ? named : containers;
  const requested = requestedCores(watched);
  const targetCores = cpuTarget?.cores ?? (cpuTarget?.utilization ?? NaN) * (requested ?? NaN);
  const saturatedCores = coresAt(watched, podSaturation.estimate);
  const actsOnCpu = (1 + AUTOSCALER_TOLERANCE) * targetCores < saturatedCores;
  const scalesInTime = actsOnCpu || (hasOtherTargets || !cpuTarget ? null : false);

  const inTarget = (cores: number): string =>
    requested ? `${formatPercent(cores / requested)} of the CPU request` : `${formatNumber(cores)} CPUs`;
  const cause = Number.isNaN(targetCores)
    ? 'it goes by a share of the CPU request, and a container has none. Give every container a CPU request'
    : `it adds pods above ${inTarget((1 + AUTOSCALER_TOLERANCE) * targetCores)} (its target and its tolerance of ${formatPercent(AUTOSCALER_TOLERANCE)}), but a pod saturates at ${inTarget(saturatedCores)}, at ${formatRate(podSaturation.estimate)}. Lower the target`;
  const message = `The autoscaler ${name} cannot act before its pods saturate: ${cause}; --emit hpa prints settings that work.`;
  return {
    autoscaler: {
      name,
      minReplicas,
      maxReplicas,
      targetUtilization: cpuTarget?.utilization ?? ratio(targetCores, requested),
      saturationThroughput: scaleEstimate(podSaturation, maxReplicas),
      scalesInTime,
    },
    warnings: scalesInTime === false ? [warning('autoscaler-too-late', message)] : [],
  };
}

/** @param load Its `name` is as it reads in a sentence, such as "the peak". */
export function maxReplicasWarnings(
  autoscaler: AutoscalerAnalysis | null,
  load: { name: string; throughput: number; podThroughput: number; safeShare: number },
): Warning[] {
  const needed = replicasFor(load.throughput, load.safeShare * load.podThroughput);
  if (!autoscaler || needed === null || needed <= autoscaler.maxReplicas) return [];
  const { name, maxReplicas } = autoscaler;
  const most = maxReplicas * load.podThroughput;
  const verdict = load.throughput < most ? 'leave less than the safe margin at' : 'will not carry';
  const message = `The autoscaler ${name} stops at ${formatNumber(maxReplicas)} replicas, which saturate at ${formatRate(most)} and ${verdict} ${load.name} of ${formatRate(load.throughput)}. Raise maxReplicas to ${formatNumber(needed)} or more.`;
  return [warning('autoscaler-max-too-low', message)];
}
