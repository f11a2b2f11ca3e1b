// What each kind of resource is to a request: time that it needs, a queue, or only a ceiling on throughput.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { sum } from '../../../shared/arithmetic.js';
import { erlangC } from '../../models/queues/erlang.js';
import { isProcessor } from '../intervals/utilization.js';
import type { Stage } from './distribution.js';

/** A resource with a known limit, as an M/M/m queue. */
export interface Station {
  resource: ResourceAnalysis;
  /** A whole number. */
  servers: number;
  /** The share of the servers' time that background work takes. */
  background: number;
  /** Its saturation throughput. */
  limit: number;
  /** The service time at which these servers have that limit. */
  seconds: number;
}

/** The kernel's default period for CPU quotas and I/O throttling: a service may spend its share at once. */
const QUOTA_BURST_SECONDS = 0.1;
/** A shaped link's bucket cannot be seen. Typical ones hold about this many responses. */
const LINK_BURST_REQUESTS = 2;

/** A quota or a shaped link caps throughput but allows bursts: it is not a slower server. */
export function isCeiling({ kind, limitDeclared }: ResourceAnalysis): boolean {
  return kind === 'cpu-quota' || kind === 'io-quota' || (kind === 'network' && limitDeclared === true);
}

/** A request waits for its thread, the interpreter's lock or a core, whichever is scarcest: it is one queue. */
export function sharesCpuQueue(resource: ResourceAnalysis): boolean {
  return isProcessor(resource.kind) && !isCeiling(resource);
}

/** Whether a request holds one of its servers from start to end, and so while it uses every other resource. */
export function holdsWholeRequest({ kind, pool }: ResourceAnalysis): boolean {
  return kind === 'pool' && pool?.holds !== 'part';
}

/** Time in a pool or under a lock is also time at whatever is used meanwhile. */
export function isHeld({ kind }: ResourceAnalysis): boolean {
  return kind === 'pool' || kind === 'hidden';
}

/** The fitted utilization at a throughput; above 1 past its saturation. */
export function utilizationAt(resource: ResourceAnalysis, throughput: number): number | null {
  const { backgroundUtilization: background, saturationThroughput, minimumSaturationThroughput } = resource;
  const limit = saturationThroughput ?? minimumSaturationThroughput ?? Infinity;
  if (background === null) return null;
  return limit > 0 ? background + ((1 - background) * throughput) / limit : 1;
}

/**
 * The times that a request needs with no queueing, each second counted once. A thread's and a quota's are the
 * CPU's. The hardware's may be spent while a connection or a lock is held, and all are spent in a worker.
 */
export function serviceSecondsOf(resources: readonly ResourceAnalysis[]): number[] {
  const demandOf = (resource: ResourceAnalysis): number => resource.demandSeconds ?? 0;
  const longest = (test: (resource: ResourceAnalysis) => boolean): number =>
    Math.max(0, ...resources.filter(test).map(demandOf));
  const devices = resources.filter((each) => !isProcessor(each.kind) && !isCeiling(each) && !isHeld(each));
  const hardware = [longest(({ kind }) => isProcessor(kind)), ...devices.map(demandOf)];
  const heldSeconds = longest((each) => isHeld(each) && !holdsWholeRequest(each));
  const unheldShare = heldSeconds < sum(hardware) ? 1 - heldSeconds / sum(hardware) : 0;
  const inside = [heldSeconds, ...hardware.map((seconds) => seconds * unheldShare)];
  return [...inside, longest(holdsWholeRequest) - sum(inside)].filter((seconds) => seconds > 0);
}

/** `ranked` has the first to saturate first. One that is ranked behind it is held to no lower limit. */
export function stationsOf(ranked: readonly ResourceAnalysis[]): Station[] {
  const firstLimit = ranked[0]?.saturationThroughput ?? 0;
  return ranked.flatMap((resource) => {
    const { demandSeconds, saturationThroughput, backgroundUtilization: background } = resource;
    if (!demandSeconds || !saturationThroughput || background === null) return [];
    const [servers, limit] = [
      Math.max(1, Math.round(resource.servers)),
      Math.max(saturationThroughput, firstLimit),
    ];
    return { resource, servers, background, limit, seconds: (servers * (1 - background)) / limit };
  });
}

/** The wait in an M/M/m queue or, at a ceiling, the part of it that the burst allowance does not absorb. */
export function waitAt({ resource, servers, background, limit }: Station, throughput: number): Stage {
  const idle = (1 - background) * (1 - throughput / limit);
  const seconds = 1 / (limit - throughput);
  if (!isCeiling(resource)) return { probability: erlangC(servers, servers * (1 - idle)), seconds };
  const burstRequests =
    resource.kind === 'network' ? LINK_BURST_REQUESTS : (QUOTA_BURST_SECONDS * limit) / (1 - background);
  return { probability: (1 - idle) * Math.exp(-idle * burstRequests), seconds };
}
