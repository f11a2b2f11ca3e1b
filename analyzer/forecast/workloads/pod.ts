import type { Analysis, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import type { Interval } from '../../../shared/interval.js';
import { zip } from '../../../shared/lists.js';
import { mean, quantile } from '../../../shared/statistics.js';
import { valueAt } from '../../../shared/step-values.js';
import type { ContainerAnalysis } from '../../../shared/workloads.js';
import { analyze } from '../analysis/analyze.js';
import type { FleetContext } from '../fleet/input.js';
import { stepAt, todaysWindow } from '../fleet/load.js';
import type { ContainerInput, ReleaseSeries } from './input.js';

/** Throttling is judged over the steps above this quantile of load. */
const BUSY_QUANTILE = 0.9;

export function quotaId(container: string): string {
  return `cpu-quota:${container}`;
}

export function resourceOf(analysis: Analysis, id = 'cpu'): ResourceAnalysis | undefined {
  return analysis.resources.find((resource) => resource.id === id);
}

export function backgroundCoresOf(resource?: ResourceAnalysis): number | null {
  return resource?.backgroundUtilization == null ? null : resource.backgroundUtilization * resource.servers;
}

/** A pod is a host with quotas, and goes through the same estimator. */
export function analyzePod(
  release: ReleaseSeries,
  context: FleetContext,
  isLoadRegulated: boolean,
): Analysis {
  return analyze(release.intervals, {
    capacities: release.capacities,
    isLoadRegulated,
    ...todaysWindow(context),
  });
}

export function demandOf(pod: Analysis): Estimate | null {
  const cpu = resourceOf(pod);
  return cpu?.demandSeconds && cpu.demandRange ? { estimate: cpu.demandSeconds, ...cpu.demandRange } : null;
}

/** A container without a limit is no resource of the pod, so it is fitted as if it were alone. */
function fitAlone(container: ContainerInput, { intervals }: ReleaseSeries, context: FleetContext) {
  const alone = intervals.flatMap(({ time, seconds, completions, resources: { cpu } }): Interval[] => {
    const busySeconds = valueAt(container.cores, stepAt(time, context)) * seconds;
    return cpu ? [{ time, seconds, completions, resources: { cpu: { ...cpu, busySeconds } } }] : [];
  });
  return resourceOf(analyze(alone, todaysWindow(context)));
}

function throttledRatioOf({ throttledRatios }: ContainerInput, { podThroughputs }: ReleaseSeries) {
  const steps = zip(Array.from(podThroughputs), Array.from(throttledRatios)).filter(
    ([load, ratio]) => load >= 0 && ratio >= 0,
  );
  const busyLoad = quantile(
    steps.map(([load]) => load),
    BUSY_QUANTILE,
  );
  const ratios = steps.filter(([load]) => load >= busyLoad).map(([, ratio]) => ratio);
  return ratios.length > 0 ? mean(ratios) : null;
}

export function analyzeContainers(
  release: ReleaseSeries,
  pod: Analysis,
  context: FleetContext,
): ContainerAnalysis[] {
  return release.containers.map((container) => {
    const { name, requestCores, limitCores } = container;
    const resource =
      resourceOf(pod, quotaId(name)) ??
      (release.containers.length === 1 ? resourceOf(pod) : fitAlone(container, release, context));
    return {
      name,
      demandSeconds: resource?.demandSeconds ?? null,
      backgroundCores: backgroundCoresOf(resource),
      requestCores,
      limitCores,
      throttledRatio: throttledRatioOf(container, release),
    };
  });
}

/** The CPUs that these containers use at a pod's throughput. */
export function coresAt(containers: readonly ContainerAnalysis[], throughput: number): number {
  return sumOf(containers, (one) => (one.backgroundCores ?? 0) + (one.demandSeconds ?? 0) * throughput);
}

/** Null when a container has no request, since the HorizontalPodAutoscaler then has no utilization. */
export function requestedCores(containers: readonly ContainerAnalysis[]): number | null {
  return sumOf(containers, ({ requestCores }) => requestCores ?? NaN) || null;
}
