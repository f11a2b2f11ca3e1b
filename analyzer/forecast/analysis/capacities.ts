import { ratio } from '../../../shared/arithmetic.js';
import type { Capacities, Capacity } from '../../../shared/capacity.js';
import type { Interval, ResourceUsage } from '../../../shared/interval.js';
import { declarePool, timePools } from '../intervals/pools.js';

function withCapacity(usage: ResourceUsage, capacity: Capacity): ResourceUsage {
  const secondsAtLimit = [
    ratio(usage.operations, capacity.operationsPerSecond),
    ratio(usage.bytes, capacity.bytesPerSecond),
  ].filter((seconds) => seconds !== null);
  if (secondsAtLimit.length > 0) {
    return { ...usage, servers: 1, busySeconds: Math.max(...secondsAtLimit), limitDeclared: true };
  }
  return capacity.servers ? { ...usage, servers: capacity.servers } : usage;
}

/** The interval as it reads against declared limits, which win over what the kernel reports. */
export function applyCapacities(interval: Interval, capacities: Capacities = {}): Interval {
  let { resources } = interval;
  for (const [id, capacity] of Object.entries(capacities)) {
    const usage = Object.hasOwn(resources, id) ? resources[id] : undefined;
    const isPool = usage ? usage.kind === 'pool' : id.startsWith('pool:');
    if (isPool && capacity.servers) resources = declarePool(resources, capacities, id, capacity.servers);
    else if (usage) resources = { ...resources, [id]: withCapacity(usage, capacity) };
  }
  return timePools(resources === interval.resources ? interval : { ...interval, resources });
}
