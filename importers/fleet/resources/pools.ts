import type { PoolMetrics } from '../../../shared/pool-metrics.js';
import type { BatchQuery } from '../../prometheus/batch-query.js';
import { addSeries, labelOf } from '../../prometheus/matrix.js';
import { poolMeasures, poolReadings } from '../../prometheus/pools.js';
import { MEASURE, oneOf, union } from '../../prometheus/promql.js';
import type { ResourceReading } from '../../prometheus/reading.js';
import type { RequestCounter } from '../../prometheus/request-counter.js';

/** The pools of the application that has the counter. Like its requests, those of a host's instances add up. */
export async function readPools(
  query: BatchQuery,
  pools: readonly PoolMetrics[],
  { targets }: RequestCounter,
): Promise<(instances: readonly string[]) => ResourceReading[]> {
  if (pools.length === 0) return () => [];
  const { grid, windowSeconds } = query.timeline;
  const jobs = oneOf('job', [...new Set(targets.map((target) => labelOf(target, 'job')))]);
  const measures = poolMeasures(pools, windowSeconds, [...query.hosts.matchers, jobs]);
  const expression = union(measures.map(({ name, expression }) => [name, expression]));
  const found = await query.sum(expression, MEASURE, ...measures.flatMap(({ labels }) => labels));
  return (instances) => {
    const own = instances.flatMap((instance) => found.get(instance) ?? []);
    return poolReadings(addSeries(own, query.hosts.label), grid.stepSeconds);
  };
}
