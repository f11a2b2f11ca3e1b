import { ratio } from '../../../shared/arithmetic.js';
import { formatNumber, formatPercent, formatRate, formatSeconds } from '../../../shared/format.js';
import { meanReported, type StepValues } from '../../../shared/step-values.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import type { LatencyTarget } from '../../../shared/what-if.js';
import type { Advice, Workload } from '../../../shared/workloads.js';
import { resourceName } from '../analysis/headline.js';
import type { FleetContext } from '../fleet/input.js';
import { todaysLoad } from '../fleet/load.js';
import { countOf } from '../fleet/names.js';
import { limitPhrase } from '../fleet/sentences.js';
import { whatIf } from '../what-if/what-if.js';
import { AUTOSCALER_TOLERANCE } from './autoscaler.js';
import { coresAt, requestedCores } from './pod.js';

type Subject = Pick<Workload, 'pod' | 'containers' | 'bottleneck' | 'podSaturationThroughput'>;

export function peakOf(throughputs: StepValues, context: FleetContext): number {
  return todaysLoad(throughputs, { ...context, today: 'peak' }).throughput ?? 0;
}

function quietestHourOf(throughputs: StepValues, { steps, stepSeconds }: FleetContext): number {
  const span = Math.min(steps, Math.ceil(HOUR_SECONDS / stepSeconds));
  let lowest = Infinity;
  for (let end = span; end <= steps; end++)
    lowest = Math.min(lowest, meanReported(throughputs, end - span, end) ?? Infinity);
  return lowest;
}

function targetWords({ responseSeconds, percentile }: LatencyTarget): string {
  return `${formatSeconds(responseSeconds)} ${percentile ? `for ${percentile}% of requests` : 'on average'}`;
}

/** Null when a pod misses the latency target at any load. */
export function advise(
  { pod, containers, bottleneck, podSaturationThroughput: saturation }: Subject,
  throughputs: StepValues,
  context: FleetContext,
  target?: LatencyTarget,
): Advice | null {
  const safeThroughput = context.safeShare * saturation.estimate;
  const fastThroughput = target && whatIf(pod, { target }).target?.maxThroughput;
  const perPod = Math.min(safeThroughput, fastThroughput ?? Infinity);
  if (!(perPod > 0)) return null;

  const [quietest, peak] = [quietestHourOf(throughputs, context), peakOf(throughputs, context)];
  const replicasAt = (throughput: number): number => Math.max(1, Math.ceil(throughput / perPod));
  const [minReplicas, maxReplicas] = [replicasAt(Math.min(quietest, peak)), replicasAt(peak)];
  const targetCores = coresAt(containers, perPod);
  const requested = requestedCores(containers);
  const targetUtilization = ratio(targetCores, requested);
  const isTargetTooClose =
    (1 + AUTOSCALER_TOLERANCE) * targetCores >= coresAt(containers, saturation.estimate);
  const reasons = [
    `A pod ${limitPhrase(saturation, resourceName(bottleneck), pod)}.`,
    target && perPod < safeThroughput
      ? `Hold each pod at ${formatRate(perPod)}, the most at which it answers within ${targetWords(target)}.`
      : `Hold each pod at ${formatRate(perPod)}, the safe share (${formatPercent(context.safeShare)}) of that.`,
    requested
      ? `It then uses ${formatNumber(targetCores)} CPUs, ${formatPercent(targetUtilization)} of the ${formatNumber(requested)} that it requests.`
      : `It then uses ${formatNumber(targetCores)} CPUs. A container has no CPU request, so the target cannot be a utilization.`,
    `The quietest hour (${formatRate(quietest)}) takes ${countOf(minReplicas, 'pod')}, and the peak (${formatRate(peak)}) takes ${formatNumber(maxReplicas)}. Add to these for growth and for the loss of a pod.`,
    requested !== null &&
      targetCores > requested &&
      `The scheduler reserves only the request, so pods may not get this much on a full node. Consider raising the request, and lowering the target in proportion.`,
    isTargetTooClose &&
      `A pod's CPU rises by under ${formatPercent(AUTOSCALER_TOLERANCE)} from there to saturation, which an autoscaler ignores. Scale on the request rate (--emit keda), or lower --safe-share.`,
  ].filter((reason) => reason !== false);
  return {
    targetThroughputPerPod: perPod,
    targetCores,
    targetUtilization,
    minReplicas,
    maxReplicas,
    reasons,
  };
}
