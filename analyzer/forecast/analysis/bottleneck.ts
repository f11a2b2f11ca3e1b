import type { Bottleneck, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { isProcessor } from '../intervals/utilization.js';

export interface Ranking {
  resources: ResourceAnalysis[];
  bottleneck: Bottleneck | null;
  saturationThroughput: Estimate | null;
}

/** Workers or a quota as large as the machine cannot run out before it does, whatever their own fit says. */
function limitOf(resource: ResourceAnalysis, cpu: ResourceAnalysis | undefined): number {
  const own = resource.saturationThroughput ?? Infinity;
  const isWithinCpu =
    cpu && resource !== cpu && isProcessor(resource.kind) && resource.servers >= cpu.servers;
  return isWithinCpu ? Math.max(own, (cpu.saturationThroughput ?? 0) * (1 + 1e-9)) : own;
}

/** Orders the resources by when they saturate. The system saturates with the first. */
export function rank(unordered: readonly ResourceAnalysis[], hiddenLimitThroughput: number | null): Ranking {
  const cpu = unordered.find(({ kind }) => kind === 'cpu');
  const resources = unordered.toSorted(
    (a, b) => limitOf(a, cpu) - limitOf(b, cpu) || (b.utilization ?? -1) - (a.utilization ?? -1),
  );
  const first = resources[0];
  if (first?.saturationThroughput == null) return { resources, bottleneck: null, saturationThroughput: null };

  const { id, kind, label, saturationThroughput: estimate } = first;
  let low = Math.min(estimate, hiddenLimitThroughput ?? Infinity);
  let high = Infinity;
  for (const { saturationRange, minimumSaturationThroughput } of resources) {
    low = Math.min(low, saturationRange?.low ?? minimumSaturationThroughput ?? Infinity);
    high = Math.min(high, saturationRange?.high ?? Infinity);
  }
  return {
    resources,
    bottleneck: { id, kind, ...(label !== undefined && { label }) },
    saturationThroughput: {
      estimate,
      low,
      high: Number.isFinite(high) ? Math.max(high, estimate) : estimate,
    },
  };
}

export function headroomOf(throughput: number | null, saturation: Estimate | null): number | null {
  if (throughput === null || !saturation) return null;
  return saturation.estimate > 0 ? Math.max(0, 1 - throughput / saturation.estimate) : 0;
}
