// What may stop a pod before its CPU limit does.
import { sumOf } from '../../../shared/arithmetic.js';
import {
  formatBytes,
  formatNumber,
  formatPercent,
  formatRate,
  formatSeconds,
} from '../../../shared/format.js';
import { zip } from '../../../shared/lists.js';
import { correlation, mean, quantile } from '../../../shared/statistics.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { ContainerAnalysis, Workload } from '../../../shared/workloads.js';
import type { ContainerInput, ReleaseSeries, WorkloadInput } from './input.js';
import { coresAt } from './pod.js';

const MIN_THROTTLED_RATIO = 0.05;
const NEARLY_FULL_MEMORY = 0.9;
/** Memory follows load when load explains half of its variance, over this many steps or more. */
const MIN_MEMORY_CORRELATION = Math.SQRT1_2;
const MIN_MEMORY_STEPS = 8;
export const MIN_IMBALANCE_RATIO = 1.2;
/** Other work varies, so a node that leaves a pod this share of what it needs is not called crowded. */
const ENOUGH_NODE_ROOM = 0.9;

function throttlingWarning({ name, throttledRatio, limitCores }: ContainerAnalysis): Warning | false {
  const message = `At the busiest times the CPU limit of ${name} (${formatNumber(limitCores)}) stopped it in ${formatPercent(throttledRatio)} of its periods, which adds to response times even when its mean use is under the limit. Raise the limit, or run fewer threads.`;
  return (throttledRatio ?? 0) >= MIN_THROTTLED_RATIO && warning('throttling', message);
}

/** The pod's throughput at which a least-squares line of memory against load meets the limit. */
function throughputAtLimit(loads: number[], bytes: number[], limitBytes: number): number {
  const follows = correlation(loads, bytes);
  if (loads.length < MIN_MEMORY_STEPS || follows < MIN_MEMORY_CORRELATION) return Infinity;
  const spreadOf = (values: number[], centre = mean(values)): number =>
    Math.sqrt(sumOf(values, (value) => (value - centre) ** 2));
  const bytesPerLoad = (follows * spreadOf(bytes)) / spreadOf(loads);
  return mean(loads) + (limitBytes - mean(bytes)) / bytesPerLoad;
}

function memoryWarning(
  { name, limitBytes, workingSetBytes }: ContainerInput,
  { podThroughputs }: ReleaseSeries,
  podSaturation: number,
): Warning | false {
  if (!limitBytes) return false;
  const steps = zip(Array.from(podThroughputs), Array.from(workingSetBytes)).filter(
    ([load, used]) => load >= 0 && used >= 0,
  );
  const [loads, bytes] = [steps.map(([load]) => load), steps.map(([, used]) => used)];
  const full = throughputAtLimit(loads, bytes, limitBytes);
  const highest = quantile(bytes, 1);
  const cause =
    full < podSaturation
      ? `grows with load, and would reach its limit of ${formatBytes(limitBytes)} at about ${formatRate(full)} per pod, before the ${formatRate(podSaturation)} shown`
      : highest >= NEARLY_FULL_MEMORY * limitBytes &&
        `has reached ${formatPercent(highest / limitBytes)} of its limit of ${formatBytes(limitBytes)}, which more load may pass`;
  return (
    cause !== false &&
    warning(
      'memory-limit',
      `The memory of ${name} ${cause}. The container is then killed: raise its memory limit.`,
    )
  );
}

function nodeWarning({ nodeRoom }: ReleaseSeries, workload: Workload): Warning | false {
  const { containers, podSaturationThroughput, bottleneck } = workload;
  const unlimited = containers.find(({ limitCores }) => limitCores === null);
  if (!nodeRoom) {
    const message = `${unlimited?.name} has no CPU limit, and the size of its nodes is unknown, so it may run out of CPU sooner than shown. Keep kube_pod_info and kube_node_status_allocatable.`;
    return unlimited !== undefined && warning('node-size-unknown', message);
  }
  const room = `other work leaves a pod ${formatNumber(nodeRoom.podCores)} CPUs on its fullest node`;
  if (unlimited) {
    const message = `${unlimited.name} has no CPU limit, and ${room}. That changes with its neighbours, and more replicas add capacity only on more nodes.`;
    return bottleneck.kind === 'cpu' && warning('no-cpu-limit', message);
  }
  const needed = coresAt(containers, podSaturationThroughput.estimate);
  const message = `To reach its limit a pod needs ${formatNumber(needed)} CPUs, but ${room}, so it may saturate sooner than shown. Raise the CPU request, or add nodes.`;
  return nodeRoom.podCores < ENOUGH_NODE_ROOM * needed && warning('node-crowded', message);
}

export function podWarnings(input: WorkloadInput, release: ReleaseSeries, workload: Workload): Warning[] {
  const { containers, podSaturationThroughput, saturationThroughput, replicas } = workload;
  const imbalanceRatio = input.imbalanceRatio ?? 1;
  const newest = input.releases.at(-1);
  return [
    release !== newest &&
      warning(
        'release-too-new',
        `The newest release, ${newest?.id}, has served too little after its warm-up, so these figures are those of ${release.id}. Run this again later.`,
      ),
    replicas === 0 &&
      warning('no-ready-pods', 'No pod is ready at the end of the range, so only the figures per pod apply.'),
    imbalanceRatio >= MIN_IMBALANCE_RATIO &&
      warning(
        'uneven-pods',
        `The busiest pod gets ${formatNumber(imbalanceRatio, 2)} times the mean pod's requests, so it saturates when all together get about ${formatRate(saturationThroughput.estimate / imbalanceRatio)}. The other figures assume an even balance. Look at long-lived connections and session affinity.`,
      ),
    release.isStillWarming &&
      warning(
        'long-warm-up',
        `Pods still cost more per request until ${formatSeconds(release.warmUpSeconds)} after they start, and few older ones were seen. A fully warm pod may carry more, and a new one carries less.`,
      ),
    ...containers.map(throttlingWarning),
    ...release.containers.map((one) => memoryWarning(one, release, podSaturationThroughput.estimate)),
    nodeWarning(release, workload),
  ].filter((found) => found !== false);
}
