import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { ratio, sum } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import { MAX_SERVERS } from '../../../shared/schemas/what-if.js';
import type { ResourceChange } from '../../../shared/what-if.js';
import { listOf } from '../analysis/headline.js';
import { isProcessor } from '../intervals/utilization.js';
import { holdsWholeRequest, serviceSecondsOf } from '../response/stations.js';

/** Factors on a resource's figures, and its new number of servers. */
interface Scaling {
  /** On the time that a request takes there. */
  demand?: number;
  visits?: number;
  /** On the time that background work takes there. */
  background?: number;
  servers?: number;
}

/** The resource after a scaling. Its evidence is dropped, since it was measured before the change. */
export function scaled({ evidence, ...resource }: ResourceAnalysis, scaling: Scaling): ResourceAnalysis {
  const { demand = 1, visits = 1, background = 1, servers = resource.servers } = scaling;
  const {
    backgroundUtilization: oldBackground,
    saturationRange: range,
    minimumSaturationThroughput: minimum,
  } = resource;
  const times = (value: number | null, factor: number): number | null =>
    value === null ? null : value * factor;
  const byClass = (values?: Record<string, number>): typeof values =>
    values && Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value * demand]));
  const growth = servers / resource.servers;
  const backgroundUtilization = oldBackground && Math.min(1, (oldBackground * background) / growth);
  // Where background work alone fills the resource, there is no room to scale.
  const roomGrowth = ratio(1 - (backgroundUtilization ?? 0), 1 - (oldBackground ?? 0)) ?? 1;
  const gain = ratio(growth * roomGrowth, demand);
  return {
    ...resource,
    servers,
    backgroundUtilization,
    visitRatio: times(resource.visitRatio, visits),
    serviceTimeSeconds: times(resource.serviceTimeSeconds, ratio(demand, visits) ?? 1),
    demandSeconds: times(resource.demandSeconds, demand),
    classDemandSeconds: byClass(resource.classDemandSeconds),
    classDemandErrorSeconds: byClass(resource.classDemandErrorSeconds),
    bytesPerRequest: resource.bytesPerRequest && resource.bytesPerRequest * visits,
    saturationThroughput: gain === null ? null : times(resource.saturationThroughput, gain),
    saturationRange: range && gain !== null ? { low: range.low * gain, high: range.high * gain } : undefined,
    minimumSaturationThroughput: minimum !== undefined && gain !== null ? minimum * gain : undefined,
  };
}

export function findResource(resources: readonly ResourceAnalysis[], name: string): ResourceAnalysis {
  const found =
    resources.find(({ id }) => id === name) ??
    resources.find(({ id }) => id.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const ids = resources.map(({ id }) => id);
  const known = ids.length > 0 ? `the resources are ${listOf(ids, 40)}` : 'none has been measured yet';
  throw new InputError(`changes: there is no resource ${quote(name)}; ${known}`, 'unknown-resource');
}

const deviceOf = ({ id }: ResourceAnalysis): string => id.replace(/^(disk|io-quota):/, '');

/** Whether a resource is the CPU time of the pool's own workers, and not of an event loop beside it. */
function isWorkersOf(pool: ResourceAnalysis, { kind, servers }: ResourceAnalysis): boolean {
  const isServers =
    pool.pool?.program !== undefined || pool.pool?.isAssumed === true || servers === pool.servers;
  return kind === 'thread' && holdsWholeRequest(pool) && isServers;
}

/** How a change to `target` bears on another resource that measures some of the same work. */
function sideEffect(
  target: ResourceAnalysis,
  other: ResourceAnalysis,
  { servers, speed = 1, visits = 1 }: ResourceChange,
): Scaling | null {
  if (servers !== undefined && isWorkersOf(target, other)) {
    return { servers: Math.min(MAX_SERVERS, Math.ceil((other.servers * servers) / target.servers)) };
  }
  if (isProcessor(target.kind) && isProcessor(other.kind)) {
    if (target.kind === 'cpu') return { demand: visits / speed, visits, background: 1 / speed };
    // The seconds that a thread saves are saved on the CPU too, which also does other work for each request.
    const shared = Math.min(1, ratio(target.demandSeconds, other.demandSeconds) ?? 0);
    return { demand: 1 - shared * (1 - visits / speed) };
  }
  const kinds = [target.kind, other.kind].sort().join();
  return kinds === 'disk,io-quota' && deviceOf(target) === deviceOf(other)
    ? { demand: visits, visits }
    : null;
}

/** A quota may be a fraction of a CPU, and so may any resource that was declared with a fraction. */
export function takesWholeServers({ kind, servers }: ResourceAnalysis): boolean {
  return kind !== 'cpu-quota' && Number.isInteger(servers);
}

function combined(first: Scaling, second: Scaling): Scaling {
  const product = (factor: keyof Scaling): number => (first[factor] ?? 1) * (second[factor] ?? 1);
  return {
    demand: product('demand'),
    visits: product('visits'),
    background: product('background'),
    servers: second.servers ?? first.servers,
  };
}

/** A pool whose size was unknown has a limit once the question gives one. */
function withKnownSize(resource: ResourceAnalysis): ResourceAnalysis {
  const { pool, servers, backgroundUtilization, demandSeconds } = resource;
  if (!pool?.isSizeUnknown) return resource;
  const { saturationIsLowerBound, minimumSaturationThroughput, ...rest } = resource;
  const { isSizeUnknown, ...facts } = pool;
  const limit = ratio(servers * (1 - (backgroundUtilization ?? 0)), demandSeconds);
  return { ...rest, pool: facts, saturationThroughput: rest.saturationThroughput ?? limit };
}

/** The time that a request saves or loses at the other resources is time that it holds a worker. */
function withHoldTimes(
  today: readonly ResourceAnalysis[],
  changed: readonly ResourceAnalysis[],
): ResourceAnalysis[] {
  const insideSeconds = (resources: readonly ResourceAnalysis[]): number =>
    sum(serviceSecondsOf(resources.filter((resource) => !holdsWholeRequest(resource))));
  const [before, after] = [insideSeconds(today), insideSeconds(changed)];
  return changed.map((resource) => {
    const { demandSeconds } = resource;
    if (!holdsWholeRequest(resource) || !demandSeconds || before === after) return resource;
    // A hold that is shorter than those resources' times contains only its share of them.
    return scaled(resource, { demand: 1 + (after - before) / Math.max(demandSeconds, before) });
  });
}

/**
 * Scalings are accumulated and applied to today's resources. Applied one after another, a change that left
 * a resource no room would set its saturation throughput to 0, and no later change could scale it back.
 */
export function applyChanges(
  today: readonly ResourceAnalysis[],
  changes: readonly ResourceChange[],
): readonly ResourceAnalysis[] {
  const scalings = new Map<string, Scaling>();
  const sized = new Set<string>();
  const changed = changes.reduce((resources, change) => {
    const { resource: name, servers, speed = 1, visits = 1 } = change;
    const target = findResource(resources, name);
    if (servers !== undefined && !Number.isInteger(servers) && takesWholeServers(findResource(today, name))) {
      throw new InputError(`changes: ${target.id} needs a whole number of servers, not ${servers}`);
    }
    if (servers !== undefined) sized.add(target.id);
    return zip(today, resources).map(([original, resource]) => {
      const step =
        resource === target
          ? { demand: visits / speed, visits, background: 1 / speed, servers }
          : sideEffect(target, resource, change);
      if (!step) return resource;
      const scaling = combined(scalings.get(resource.id) ?? {}, step);
      scalings.set(resource.id, scaling);
      return scaled(sized.has(original.id) ? withKnownSize(original) : original, scaling);
    });
  }, today);
  return withHoldTimes(today, changed);
}
