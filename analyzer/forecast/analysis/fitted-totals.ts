import { sumOf } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import type { ResourceModel } from '../estimation/demand-model.js';
import { MAX_LINK_UTILIZATION } from '../intervals/utilization.js';
import type { ResourceTotals } from './window.js';

/** Threads that share one job count as that many servers. */
function asThreadGroup(totals: ResourceTotals, servers: number): ResourceTotals {
  const { poolBusySeconds, busySeconds } = totals.usage;
  const usage = { ...totals.usage, servers, busySeconds: poolBusySeconds ?? busySeconds };
  return { ...totals, usage, serverSeconds: servers * totals.seconds };
}

/** A pool that grows with load has fewer workers now than it will at saturation. */
function workersToCome({ label = '' }: ResourceUsage, all: ReadonlyMap<string, ResourceTotals>): number {
  const isItsPool = ({ pool }: ResourceUsage): boolean =>
    pool?.holds === 'request' && !!pool.program && label.toLowerCase().includes(pool.program.toLowerCase());
  return sumOf(all.values(), ({ usage }) => (isItsPool(usage) ? usage.servers : 0));
}

/** The totals as the fit has come to read them; null for a supposed resource that is none. */
export function asFitted(
  totals: ResourceTotals,
  model: ResourceModel | undefined,
  all: ReadonlyMap<string, ResourceTotals>,
): ResourceTotals | null {
  const { usage, seconds } = totals;
  const { kind, busySeconds, limitDeclared, poolThreads = 1 } = usage;
  const beatsItsSpeed =
    kind === 'network' && !limitDeclared && (busySeconds ?? 0) > MAX_LINK_UTILIZATION * seconds;
  if (model?.verdict === 'refuted' || (beatsItsSpeed && !model)) {
    if (kind === 'interpreter-lock' || usage.pool?.isAssumed) return null;
    return { ...totals, usage: { ...usage, busySeconds: null, inFlightSeconds: undefined } };
  }
  return model?.groupThreads
    ? asThreadGroup(totals, Math.max(poolThreads, workersToCome(usage, all)))
    : totals;
}
