// Pools of threads and connections, as applications report them.
import { groupBy } from '../../shared/group-by.js';
import { POOL_METRICS, poolId, poolName, type PoolMetrics } from '../../shared/pool-metrics.js';
import { valueAt, type StepValues } from '../../shared/step-values.js';
import { labelOf, type Series } from './matrix.js';
import { matcher, MEASURE, selectorText, type Matcher } from './promql.js';
import { isEverActive, totalOf, type ResourceReading } from './reading.js';
import type { Survey } from './survey.js';

/** A quantity of each pool, to be added up by `labels` and passed to `union`. */
export interface PoolMeasure {
  name: string;
  expression: string;
  labels: readonly string[];
}

/** The entries of the table that the store has series of, each with the hold times that it has. */
export async function findPools(survey: Survey, matchers: readonly Matcher[]): Promise<PoolMetrics[]> {
  const sumsOf = ({ holdTimes }: PoolMetrics): string[] =>
    Object.keys(holdTimes).map((name) => `${name}_sum`);
  const held = await survey.names(
    POOL_METRICS.flatMap((entry) => [entry.size, ...sumsOf(entry)]),
    matchers,
  );
  return POOL_METRICS.filter(({ size }) => held.includes(size)).map((entry) => {
    const times = Object.entries(entry.holdTimes).filter(([name]) => held.includes(`${name}_sum`));
    return { ...entry, holdTimes: Object.fromEntries(times) };
  });
}

export function poolMeasures(
  pools: readonly PoolMetrics[],
  windowSeconds: number,
  matchers: readonly Matcher[],
): PoolMeasure[] {
  const over = (operation: string, metric: string, ...more: Matcher[]): string =>
    `${operation}(${selectorText({ metric, matchers }, ...more)}[${windowSeconds}s])`;
  return pools.flatMap(({ size, inUse, stateLabels, holdTimes, nameLabels: labels }) => {
    const times = Object.entries(holdTimes);
    const states = stateLabels?.map((label) => [matcher(label, '=', 'used')]) ?? [[]];
    const parts = {
      size: [`${over('max_over_time', size)} > 0`],
      inUse: states.map((state) => over('avg_over_time', inUse, ...state)),
      held: times.map(([name, unitSeconds]) => `${over('rate', `${name}_sum`)} * ${unitSeconds}`),
      taken: times.map(([name]) => over('rate', `${name}_count`)),
    };
    return Object.entries(parts).flatMap(([part, spellings]) =>
      spellings.length > 0 ? { name: `${size}:${part}`, expression: spellings.join(' or '), labels } : [],
    );
  });
}

/** @param series The answers to `poolMeasures` for one host or pod. Others among them are ignored. */
export function poolReadings(series: readonly Series[], stepSeconds: number): ResourceReading[] {
  const pools = new Map<string, ResourceReading[1]>();
  for (const entry of POOL_METRICS) {
    const own = series.filter((one) => labelOf(one, MEASURE).startsWith(`${entry.size}:`));
    for (const [name, parts] of groupBy(own, (one) => poolName(entry, (label) => one.labels.get(label)))) {
      const part = (wanted: string): StepValues =>
        parts.find((one) => labelOf(one, MEASURE) === `${entry.size}:${wanted}`)?.values ?? [];
      const [size, held, taken] = [part('size'), part('held'), part('taken')];
      const isSampled = !isEverActive(held);
      const busy = isSampled ? part('inUse') : held;
      if (pools.has(name) || !isEverActive(size)) continue;
      pools.set(name, (step) => {
        const servers = Math.round(valueAt(size, step));
        const busySeconds = totalOf(busy[step], stepSeconds);
        if (!(servers > 0) || busySeconds === undefined) return null;
        const pool = { ...entry.facts, ...(isSampled && { isSampled }) };
        return { kind: 'pool', servers, busySeconds, operations: totalOf(taken[step], stepSeconds), pool };
      });
    }
  }
  return [...pools].map(([name, usageAt]) => [poolId(name, [...pools.keys()]), usageAt]);
}
