import type { Interval, PoolFacts, ResourceUsage, ResponseTotals } from '../../shared/interval.js';
import { setOwn } from '../../shared/records.js';
import { riseOf } from '../completions/counters/series-steps.js';
import type { CompletionReading, ResourceReading } from '../completions/source.js';

/** Adds to the host's interval what happened between two readings. After a restart its completions stay null. */
export function addReadings(interval: Interval, before: CompletionReading, now: CompletionReading): Interval {
  const completions = now.restarted ? null : stepsByClass(before.totals, now.totals);
  const added: Interval = { ...interval, completions, resources: { ...interval.resources } };
  const reported = Object.entries(now.resources ?? {});
  for (const [id, reading] of reported) {
    const earlier = before.resources?.[id];
    const usage = earlier && usageBetween(earlier, reading, interval.seconds);
    if (!usage) continue;
    // Where each side knows just one pool of a program's workers, it is the same one under any id.
    const [twinId, ...otherTwins] = workerPoolIds(Object.entries(interval.resources), reading);
    const isOnly = otherTwins.length === 0 && workerPoolIds(reported, reading).length === 1;
    const commonId = isOnly ? (twinId ?? id) : id;
    added.resources[commonId] = combine(usage, interval.resources[commonId]);
  }
  const inFlightSeconds = integral(before.inFlight, now.inFlight, interval.seconds);
  if (inFlightSeconds !== undefined) added.signals = { ...added.signals, inFlightSeconds };
  if (!completions) return added;
  const responses = before.responses && now.responses && responsesBetween(before.responses, now.responses);
  if (responses) added.responses = responses;
  const serviceSeconds = now.serviceSeconds && stepsByClass(before.serviceSeconds ?? {}, now.serviceSeconds);
  if (serviceSeconds) added.serviceSeconds = serviceSeconds;
  return added;
}

/** Null when one fell. */
function stepsByClass(
  before: Record<string, number>,
  now: Record<string, number>,
): Record<string, number> | null {
  const earlier = new Map(Object.entries(before));
  const steps: Record<string, number> = {};
  for (const [name, total] of Object.entries(now)) {
    const step = total - (earlier.get(name) ?? 0);
    if (step < 0) return null;
    setOwn(steps, name, step);
  }
  return steps;
}

/** Of a gauge, by the trapezoid rule. */
function integral(before: number | undefined, now: number | undefined, seconds: number): number | undefined {
  return before === undefined || now === undefined ? undefined : ((before + now) / 2) * seconds;
}

function responsesBetween(before: ResponseTotals, now: ResponseTotals): ResponseTotals | undefined {
  const count = riseOf(before.count, now.count);
  const sumSeconds = riseOf(before.sumSeconds, now.sumSeconds);
  const upstreamSeconds = riseOf(before.upstreamSeconds, now.upstreamSeconds);
  if (count === undefined || sumSeconds === undefined) return undefined;
  return { count, sumSeconds, ...(upstreamSeconds !== undefined && { upstreamSeconds }) };
}

/** Undefined when its counter restarted. */
function usageBetween(
  before: ResourceReading,
  now: ResourceReading,
  seconds: number,
): ResourceUsage | undefined {
  const { servers, label, pool } = now;
  const isSampled = now.busySeconds === undefined;
  const busySeconds = isSampled
    ? integral(before.inUse, now.inUse, seconds)
    : riseOf(before.busySeconds, now.busySeconds);
  if (busySeconds === undefined) return undefined;
  const operations = riseOf(before.operations, now.operations);
  return {
    kind: pool ? 'pool' : 'thread',
    servers,
    busySeconds,
    ...(operations !== undefined && { operations }),
    ...(label !== undefined && { label }),
    ...(pool && { pool: { ...pool, isSampled } }),
  };
}

function workerPoolIds(resources: [string, { pool?: PoolFacts }][], like: ResourceReading): string[] {
  return resources
    .filter(([, { pool }]) => pool?.holds === 'request' && pool.program === like.pool?.program)
    .map(([id]) => id);
}

/** What a collector sees too is one resource. The kernel knows a thread best, and the application its pool. */
function combine(reported: ResourceUsage, collected: ResourceUsage | undefined): ResourceUsage {
  if (!collected?.pool || !reported.pool) return collected ?? reported;
  const { isSampled, isSizeUnknown } = reported.pool;
  const knowsMore = isSizeUnknown && (!collected.pool.isSizeUnknown || collected.servers > reported.servers);
  const sized = knowsMore ? collected : reported;
  const pool = { ...reported.pool, ...collected.pool, isSampled, isSizeUnknown: sized.pool?.isSizeUnknown };
  return { ...collected, ...reported, servers: sized.servers, pool };
}
