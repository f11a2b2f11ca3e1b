// Pools as an interval reads once the declared sizes are applied, and the requests' time is charged to them.
import { ratio } from '../../../shared/arithmetic.js';
import type { Capacities } from '../../../shared/capacity.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';

type Resources = Interval['resources'];

function holdsRequests({ pool }: ResourceUsage): boolean {
  return pool?.holds === 'request';
}

/** The only pool of workers that was seen, if a declared pool of this size can be nothing else. */
function unnamedPool(resources: Resources, capacities: Capacities, size: number): string | undefined {
  const [first, second] = Object.entries(resources).filter(
    ([id, usage]) => holdsRequests(usage) && !Object.hasOwn(capacities, id),
  );
  if (!first || second) return undefined;
  const [id, { pool, servers }] = first;
  return pool?.isSizeUnknown || pool?.isAssumed || servers === size ? id : undefined;
}

/** Sets the size of the pool `id`. One that nothing else reports is held for the whole request. */
export function declarePool(
  resources: Resources,
  capacities: Capacities,
  id: string,
  size: number,
): Resources {
  const seenId = Object.hasOwn(resources, id) ? id : (unnamedPool(resources, capacities, size) ?? id);
  const { [seenId]: seen, ...others } = resources;
  const { isSizeUnknown, isAssumed, ...pool } = seen?.pool ?? { holds: 'request' };
  return { ...others, [id]: { kind: 'pool', busySeconds: null, ...seen, servers: size, pool } };
}

/** The time that all of an interval's requests spent waiting for a worker or holding one. */
function secondsInSystem(interval: Interval): number | undefined {
  const { responses, signals } = interval;
  const completions = totalCompletions(interval);
  if (!responses || completions === null) return signals?.inFlightSeconds;
  // A proxy's own time includes sending to slow clients, which holds no worker.
  const meanSeconds = ratio(responses.upstreamSeconds ?? responses.sumSeconds, responses.count);
  return completions === 0 ? 0 : meanSeconds === null ? signals?.inFlightSeconds : meanSeconds * completions;
}

/** Gives each pool that is held for the whole request the requests' time, as its `inFlightSeconds`. */
export function timePools(interval: Interval): Interval {
  let { resources } = interval;
  for (const id in resources) {
    const usage = resources[id];
    const inFlightSeconds = usage && holdsRequests(usage) ? secondsInSystem(interval) : undefined;
    if (usage && inFlightSeconds !== undefined)
      resources = { ...resources, [id]: { ...usage, inFlightSeconds } };
  }
  return resources === interval.resources ? interval : { ...interval, resources };
}
