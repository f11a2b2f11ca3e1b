import type { Bottleneck, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { isProcessor } from '../intervals/utilization.js';
import { ResponseModel } from '../response/model.js';
import { holdsWholeRequest } from '../response/stations.js';
import { upperBoundOf, type LimitEvidence, type UpperBound } from './upper-bound.js';

export interface Ranking {
  resources: ResourceAnalysis[];
  bottleneck: Bottleneck | null;
  saturationThroughput: Estimate | null;
  saturationIsUpperBound?: boolean;
  upperBound: UpperBound | null;
}

/** Workers or a quota as large as the machine cannot run out before it does, whatever their own fit says. */
function limitOf(resource: ResourceAnalysis, cpu: ResourceAnalysis | undefined): number {
  const own = resource.saturationThroughput ?? Infinity;
  const isWithinCpu =
    cpu && resource !== cpu && isProcessor(resource.kind) && resource.servers >= cpu.servers;
  return isWithinCpu ? Math.max(own, (cpu.saturationThroughput ?? 0) * (1 + 1e-9)) : own;
}

/** A pool of unknown size, or a lock that may be released, says nothing of how high the limit can be. */
export function isOpenEnded({ kind, saturationIsLowerBound }: ResourceAnalysis): boolean {
  return saturationIsLowerBound === true && kind !== 'disk';
}

function intervalOf(ranked: readonly ResourceAnalysis[], limit: number): Estimate {
  // A pool's hold time stretches as the resources inside it fill, so together they do less than either alone.
  const estimate = ranked.some(holdsWholeRequest) ? new ResponseModel(ranked).saturationThroughput : limit;
  const factor = limit > 0 ? estimate / limit : 1;
  let [low, high, openHigh] = [limit, Infinity, limit];
  for (const resource of ranked) {
    const { saturationRange, minimumSaturationThroughput } = resource;
    low = Math.min(low, saturationRange?.low ?? minimumSaturationThroughput ?? Infinity);
    if (isOpenEnded(resource)) openHigh = Math.max(openHigh, saturationRange?.high ?? 0);
    else high = Math.min(high, saturationRange?.high ?? Infinity);
  }
  return {
    estimate,
    low: low * factor,
    high: Math.max(limit, Number.isFinite(high) ? high : openHigh) * factor,
  };
}

/** With the first to saturate first. */
export function bySaturation(resources: readonly ResourceAnalysis[]): ResourceAnalysis[] {
  const cpu = resources.find(({ kind }) => kind === 'cpu');
  return resources.toSorted(
    (a, b) => limitOf(a, cpu) - limitOf(b, cpu) || (b.utilization ?? -1) - (a.utilization ?? -1),
  );
}

/**
 * The system saturates with its first resource.
 * @param evidence With it, the ranking also says whether that is only an upper bound.
 */
export function rank(unordered: readonly ResourceAnalysis[], evidence?: LimitEvidence | null): Ranking {
  const resources = bySaturation(unordered);
  const first = resources[0];
  if (first?.saturationThroughput == null) {
    return { resources, bottleneck: null, saturationThroughput: null, upperBound: null };
  }

  const { id, kind, label } = first;
  const saturationThroughput = intervalOf(resources, first.saturationThroughput);
  const upperBound = evidence ? upperBoundOf(resources, evidence) : null;
  if (upperBound?.cause === 'waiting') {
    // The least that is sure: what was carried, or what one lock held for all the unmeasured time would allow.
    const sure = Math.max(evidence?.estimator?.highestThroughput ?? 0, 1 / upperBound.unmeasuredSeconds);
    saturationThroughput.low = Math.min(saturationThroughput.low, sure);
  }
  return {
    resources,
    bottleneck: { id, kind, ...(label !== undefined && { label }) },
    saturationThroughput,
    ...(upperBound && { saturationIsUpperBound: true }),
    upperBound,
  };
}

export function headroomOf(throughput: number | null, saturation: Estimate | null): number | null {
  if (throughput === null || !saturation) return null;
  return saturation.estimate > 0 ? Math.max(0, 1 - throughput / saturation.estimate) : 0;
}
