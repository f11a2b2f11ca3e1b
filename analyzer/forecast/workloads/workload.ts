import type { Analysis } from '../../../shared/analysis.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { formatSeconds } from '../../../shared/format.js';
import { warning } from '../../../shared/warning.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import type { SkippedWorkload, Workload } from '../../../shared/workloads.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { answersOnlyProbes } from '../fleet/idle.js';
import type { FleetContext } from '../fleet/input.js';
import { todaysLoad } from '../fleet/load.js';
import { advise, peakOf } from './advice.js';
import { judgeAutoscaler, maxReplicasWarnings } from './autoscaler.js';
import type { ReleaseSeries, WorkloadInput } from './input.js';
import { MIN_IMBALANCE_RATIO, podWarnings } from './pod-warnings.js';
import { analyzeContainers, analyzePod, demandOf } from './pod.js';
import { workloadWhatIf } from './workload-what-if.js';

/** A release with fewer warm steps gives way to the one before, if there is one. */
const MIN_RELEASE_STEPS = 3;

interface AnalyzedRelease {
  release: ReleaseSeries;
  pod: Analysis;
}

function whyNoForecast(current?: AnalyzedRelease): string | null {
  if (!current) return 'no pod was ready for a whole step';
  const { release, pod } = current;
  if (release.intervals.length === 0)
    return `no pod served a whole step after a warm-up of ${formatSeconds(release.warmUpSeconds)}; wait, or shorten --warm-up`;
  if (
    !release.nodeRoom &&
    !release.capacities.cpu &&
    release.containers.every(({ limitCores }) => limitCores === null)
  )
    return 'no CPU limit, and the size of its nodes is unknown; keep kube_pod_info and kube_node_status_allocatable';
  if (answersOnlyProbes(pod)) return 'next to no requests, as from health checks alone';
  if (pod.bottleneck) return null;
  return pod.estimator === null && pod.resources.every(({ demandSeconds }) => demandSeconds === null)
    ? 'too few requests'
    : 'its CPU use does not grow with its requests';
}

/** From the series of a workload's releases to its capacity and the settings that follow from it. */
export function analyzeWorkload(
  input: WorkloadInput,
  context: FleetContext,
  question?: WhatIfQuestion,
): Workload | SkippedWorkload {
  const { id, kind, completions, throughputQuery, replicas, throughputs } = input;
  const analyzed = input.releases.map((release) => ({
    release,
    pod: analyzePod(release, context, input.autoscaler !== null),
  }));
  const current =
    analyzed.findLast(({ release }) => release.intervals.length >= MIN_RELEASE_STEPS) ??
    analyzed.findLast(({ release }) => release.intervals.length > 0) ??
    analyzed.at(-1);
  const reason = whyNoForecast(current);
  const { bottleneck, saturationThroughput: podSaturation } = current?.pod ?? {};
  if (reason !== null || !current || !bottleneck || !podSaturation)
    return { id, reason: reason ?? 'no forecast' };

  const { release, pod } = current;
  const containers = analyzeContainers(release, pod, context);
  const throughput = todaysLoad(throughputs, context).throughput ?? 0;
  const saturationThroughput = scaleEstimate(podSaturation, replicas);
  if (input.imbalanceRatio && input.imbalanceRatio >= MIN_IMBALANCE_RATIO)
    saturationThroughput.low /= input.imbalanceRatio;
  const judged = input.autoscaler && judgeAutoscaler(input.autoscaler, containers, podSaturation);
  const scaled =
    judged?.autoscaler.scalesInTime === false ? undefined : judged?.autoscaler.saturationThroughput;
  const workload: Workload = {
    id,
    kind,
    completions,
    throughputQuery,
    replicas,
    throughput,
    containers,
    bottleneck,
    podSaturationThroughput: podSaturation,
    saturationThroughput,
    saturationIsUpperBound:
      pod.saturationIsUpperBound === true || (!release.nodeRoom && containers.some((one) => !one.limitCores)),
    headroomRatio: headroomOf(throughput, scaled ?? saturationThroughput) ?? 0,
    autoscaler: judged?.autoscaler ?? null,
    advice: null,
    releases: analyzed.map(({ release: { id, from, to }, pod }) => ({
      id,
      from,
      to,
      demandSeconds: demandOf(pod),
    })),
    warmUpSeconds: release.warmUpSeconds,
    release: release.id,
    pod,
    whatIf: null,
    warnings: [],
  };
  // A DaemonSet has one pod per node, whatever the load.
  const isScalable = kind !== 'DaemonSet';
  if (isScalable) workload.advice = advise(workload, throughputs, context, question?.target);
  if (question) workload.whatIf = workloadWhatIf(workload, question, context.safeShare);
  workload.warnings = [
    ...(judged?.warnings ?? []),
    ...maxReplicasWarnings(workload.autoscaler, {
      name: 'the peak',
      throughput: peakOf(throughputs, context),
      podThroughput: podSaturation.estimate,
      safeShare: context.safeShare,
    }),
    ...(isScalable && !workload.advice
      ? [
          warning(
            'target-unreachable',
            'A pod misses the target at any load, so no autoscaler setting meets it.',
          ),
        ]
      : []),
    ...podWarnings(input, release, workload),
    ...input.warnings,
    ...pod.warnings,
  ];
  return workload;
}

/** Orders by the share of the capacity in use, which unlike headroom tells overloads apart. */
export function leastRoomFirst(a: Workload, b: Workload): number {
  const usedShare = ({ headroomRatio, throughput, saturationThroughput, replicas }: Workload): number =>
    replicas === 0 ? -1 : headroomRatio > 0 ? 1 - headroomRatio : throughput / saturationThroughput.estimate;
  return usedShare(b) - usedShare(a) || (a.id < b.id ? -1 : 1);
}
