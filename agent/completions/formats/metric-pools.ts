import { sumOf } from '../../../shared/arithmetic.js';
import { getOrAdd } from '../../../shared/lists.js';
import { POOL_METRICS, poolId, poolName, promName, type PoolMetrics } from '../../../shared/pool-metrics.js';
import type { ResourceReading } from '../source.js';
import type { MetricSample } from './format.js';

/** Each is a resource, with series on /metrics and a fit. */
const MAX_POOLS = 20;

const ENTRY_BY_METRIC = new Map(
  POOL_METRICS.flatMap((entry) => {
    const timers = Object.keys(entry.holdTimes).flatMap((family) => [`${family}_sum`, `${family}_count`]);
    return [entry.size, entry.inUse, ...timers].map((name) => [name, entry] as const);
  }),
);

/** The names of all samples that describe pools. */
export const POOL_SAMPLE_NAMES = [...ENTRY_BY_METRIC.keys()];

/** @param ownPort The connector on this port is busy with our poll. */
export function poolsOf(samples: readonly MetricSample[], ownPort: number): Record<string, ResourceReading> {
  const byEntry = new Map(POOL_METRICS.map((entry) => [entry, new Map<string, MetricSample[]>()]));
  for (const sample of samples) {
    const name = promName(sample.name);
    const entry = ENTRY_BY_METRIC.get(name);
    const byName = entry && byEntry.get(entry);
    if (!byName || !Number.isFinite(sample.value)) continue;
    const labels = new Map([...sample.labels].map(([label, value]) => [promName(label), value]));
    getOrAdd(
      byName,
      poolName(entry, (label) => labels.get(label)),
      () => [],
    ).push({ ...sample, name, labels });
  }
  const pools = new Map<string, ResourceReading>();
  for (const [entry, byName] of byEntry) {
    for (const [name, own] of byName) {
      const reading = readingOf(entry, own, entry.facts.holds === 'request' && name.endsWith(`-${ownPort}`));
      if (reading && !pools.has(name) && pools.size < MAX_POOLS) pools.set(name, reading);
    }
  }
  const names = [...pools.keys()];
  return Object.fromEntries([...pools].map(([name, reading]) => [poolId(name, names), reading]));
}

function readingOf(
  entry: PoolMetrics,
  samples: MetricSample[],
  servesUs: boolean,
): ResourceReading | undefined {
  const total = (metric: string, counts = (_: MetricSample): boolean => true): number | undefined => {
    const own = samples.filter((sample) => sample.name === metric && counts(sample));
    return own.length > 0 ? sumOf(own, ({ value }) => value) : undefined;
  };
  const size = total(entry.size);
  const used = total(
    entry.inUse,
    ({ labels }) => entry.stateLabels?.some((label) => labels.get(label) === 'used') ?? true,
  );
  if (size === undefined ? used === undefined : size <= 0) return undefined;
  const reading: ResourceReading = {
    // With no size, those that are open now: used and idle.
    servers: size ?? Math.max(1, total(entry.inUse) ?? 1),
    pool: { ...entry.facts, ...(size === undefined && { isSizeUnknown: true }) },
  };
  for (const [family, unitSeconds] of Object.entries(entry.holdTimes)) {
    const [held, operations] = [total(`${family}_sum`), total(`${family}_count`)];
    if (held !== undefined && held >= 0)
      return {
        ...reading,
        busySeconds: held * unitSeconds,
        operations: operations && Math.max(0, operations),
      };
  }
  return used === undefined ? undefined : { ...reading, inUse: Math.max(0, used - Number(servesUs)) };
}
