import type { Bottleneck, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { formatNumber } from '../../../shared/format.js';
import type { JointLimit, NamedAnalysis } from '../../../shared/services.js';
import { listOf, resourceName } from '../analysis/headline.js';

type Limit = Pick<JointLimit, 'service' | 'bottleneck' | 'loadFactor' | 'isShared'>;

interface CpuUse {
  service: string;
  cpu: ResourceAnalysis;
  /** The multiple of its load at which this service alone would fill the CPUs. */
  loadFactor: Estimate;
}

/** Services that see the same CPUs see the same utilization, but for the moment of reading. */
const SAME_UTILIZATION = 0.03;

/** A disk's or a link's demand is fitted to all its use, so it already holds that of the others in the group. */
function ownLimit({ name, bottleneck, saturationThroughput, throughput }: NamedAnalysis): Limit[] {
  if (!bottleneck || !saturationThroughput || !throughput) return [];
  const loadFactor = scaleEstimate(saturationThroughput, 1 / throughput);
  const isShared = bottleneck.kind === 'disk' || bottleneck.kind === 'network';
  return [{ service: name, bottleneck, loadFactor, isShared }];
}

function cpuUse({ name, resources, throughput }: NamedAnalysis): CpuUse[] {
  const cpu = resources.find(({ id }) => id === 'cpu');
  const estimate = cpu?.saturationThroughput;
  if (!cpu || estimate == null || !throughput) return [];
  const saturation = { estimate, low: estimate, high: estimate, ...cpu.saturationRange };
  return [{ service: name, cpu, loadFactor: scaleEstimate(saturation, 1 / throughput) }];
}

/**
 * Each service counts the others as background. Growing by f - 1, it alone would take all the CPU time that is left,
 * so per unit of growth it takes 1 / (f - 1) of that time, and these shares add up.
 */
function sharedCpuLimit({ cpu }: CpuUse, all: readonly CpuUse[]): Limit[] {
  const users = all.filter(
    (other) =>
      other.cpu.servers === cpu.servers &&
      Math.abs((other.cpu.utilization ?? 0) - (cpu.utilization ?? 0)) <= SAME_UTILIZATION,
  );
  const [heaviest, next] = users.toSorted((a, b) => a.loadFactor.estimate - b.loadFactor.estimate);
  if (!heaviest || !next) return [];
  const together = (end: keyof Estimate): number => {
    const factors = users.map(({ loadFactor }) => loadFactor[end]);
    const least = Math.min(...factors);
    if (least <= 1) return least;
    // No more can grow than is in use, though a service whose processes are unknown is charged for its neighbours.
    const ifAllUseGrew = least / heaviest.loadFactor.estimate / (cpu.utilization ?? 1);
    return Math.min(least, Math.max(1 + 1 / sumOf(factors, (factor) => 1 / (factor - 1)), ifAllUseGrew));
  };
  const loadFactor = { estimate: together('estimate'), low: together('low'), high: together('high') };
  const bottleneck: Bottleneck = { id: cpu.id, kind: cpu.kind };
  return [{ service: heaviest.service, bottleneck, loadFactor, isShared: true }];
}

function summaryOf({
  services,
  service,
  bottleneck,
  loadFactor,
  isShared,
  isUpperBound,
}: Omit<JointLimit, 'summary'>): string {
  const { estimate, low, high } = loadFactor;
  const resource = resourceName(bottleneck);
  const what = isShared
    ? `${resource}, which they share${bottleneck.kind === 'cpu' ? ` and ${service} uses most` : ''}`
    : `${service} (${resource})`;
  const factor = `${formatNumber(estimate, 2)} times today's load (90% interval ${formatNumber(low, 2)} to ${formatNumber(high, 2)})`;
  const outcome = isUpperBound
    ? `they can take at most about ${factor}; the first known limit is ${what}`
    : `the first to give out is ${what}, at about ${factor}`;
  return `The loads of ${listOf(services)} move together. When all grow, ${outcome}.`;
}

/** What gives out first when all these services' loads grow by one factor; null when none has a forecast. */
export function jointLimit(group: readonly NamedAnalysis[]): JointLimit | null {
  const uses = group.flatMap(cpuUse);
  const limits = [...uses.flatMap((use) => sharedCpuLimit(use, uses)), ...group.flatMap(ownLimit)];
  const [first] = limits.toSorted((a, b) => a.loadFactor.estimate - b.loadFactor.estimate);
  if (!first) return null;
  // Any of them may turn out to be the first.
  const least = (end: keyof Estimate): number => Math.min(...limits.map(({ loadFactor }) => loadFactor[end]));
  const limit = {
    services: group.map(({ name }) => name).sort(),
    ...first,
    loadFactor: { estimate: first.loadFactor.estimate, low: least('low'), high: least('high') },
    isUpperBound: group.some((one) => one.saturationIsUpperBound || ownLimit(one).length === 0),
  };
  return { ...limit, summary: summaryOf(limit) };
}
