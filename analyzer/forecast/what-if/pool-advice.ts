// How many workers, threads or connections: the fewest for a load, and the most that are of any use.
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { leastCount } from '../../../shared/bisect.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { DEFAULT_SAFE_SHARE } from '../../../shared/outlook.js';
import { MAX_SERVERS } from '../../../shared/schemas/what-if.js';
import type { LatencyTarget, PoolAdvice } from '../../../shared/what-if.js';
import { underLoad, type Load } from './load.js';
import { afterChange, type Scenario } from './scenario.js';
import { meets } from './target.js';

/** Advice is for the pools that saturate first. */
const MAX_POOLS = 3;
/** A pool that gives this share of the limit behind it has nothing more to gain. */
const USEFUL_SHARE = 0.98;
/** A size that no service reaches. */
const UNLIMITED_SERVERS = 1_000_000;

type Resized = (servers: number) => Scenario;

const limitOf = ({ saturationThroughput, replicas }: Scenario): number =>
  replicas * (saturationThroughput?.estimate ?? Infinity);

/**
 * With a target, the fewest that meet it; with none, the fewest that keep the load within the safe share,
 * and below the interval of the pool's limit.
 */
function neededServers(
  resized: Resized,
  usefulServers: number | null,
  load: Load,
  target?: LatencyTarget,
): number | null {
  const unlimited = resized(UNLIMITED_SERVERS);
  const outcome = underLoad(unlimited, load);
  const { stable, throughput } = outcome;
  if (!stable || throughput === null || (target && !meets(outcome, target))) return null;
  if (target)
    return leastCount(1, MAX_SERVERS, (servers) => meets(underLoad(resized(servers), load), target));

  const usersEach = 'users' in load ? Math.ceil(load.users / unlimited.replicas) : Infinity;
  return leastCount(1, MAX_SERVERS, (servers) => {
    const scenario = resized(servers);
    const { bottleneck, saturationThroughput, replicas } = scenario;
    const limit = limitOf(scenario);
    const surely =
      bottleneck?.kind === 'pool' && saturationThroughput ? replicas * saturationThroughput.low : limit;
    // Where something else is past the safe share, no pool brings it back.
    const isUseless = servers >= (usefulServers ?? Infinity) && throughput < limit;
    return throughput <= Math.min(DEFAULT_SAFE_SHARE * limit, surely) || isUseless || servers >= usersEach;
  });
}

/** @param today The pool at the size that its spare memory was measured at. */
function memoryOf(
  today: ResourceAnalysis,
  sizes: Pick<PoolAdvice, 'servers' | 'neededServers' | 'usefulServers'>,
): PoolAdvice['memory'] {
  const { workerBytes, spareMemoryBytes } = today.pool ?? {};
  if (!workerBytes) return null;
  const availableBytes =
    spareMemoryBytes === undefined ? null : Math.max(0, today.servers * workerBytes + spareMemoryBytes);
  return {
    workerBytes,
    bytes: sizes.servers * workerBytes,
    neededBytes: sizes.neededServers && sizes.neededServers * workerBytes,
    usefulBytes: sizes.usefulServers && sizes.usefulServers * workerBytes,
    availableBytes,
    maxServers: availableBytes && Math.floor(availableBytes / workerBytes),
  };
}

export function advisePools(
  analysis: Analysis,
  scenario: Scenario,
  load: Load,
  target?: LatencyTarget,
): PoolAdvice[] {
  const pools = scenario.resources.filter(({ kind, demandSeconds }) => kind === 'pool' && demandSeconds);
  return pools.slice(0, MAX_POOLS).map((resource) => {
    const { id, servers, pool } = resource;
    const resized: Resized = (size) => afterChange(scenario, { resource: id, servers: size });
    const unlimited = resized(UNLIMITED_SERVERS);
    const { bottleneck, saturationThroughput, saturationIsUpperBound } = unlimited;
    const nextLimit =
      bottleneck && saturationThroughput && bottleneck.id !== id
        ? {
            bottleneck,
            saturationThroughput: scaleEstimate(saturationThroughput, scenario.replicas),
            ...(saturationIsUpperBound && { saturationIsUpperBound }),
          }
        : null;
    const usefulServers =
      nextLimit &&
      leastCount(1, MAX_SERVERS, (size) => limitOf(resized(size)) >= USEFUL_SHARE * limitOf(unlimited));
    const sizes = {
      servers,
      neededServers: neededServers(resized, usefulServers, load, target),
      usefulServers,
    };
    return {
      resource: id,
      ...(pool?.program !== undefined && { program: pool.program }),
      ...(pool?.setting !== undefined && { setting: pool.setting }),
      ...(pool?.isSizeUnknown && { isSizeUnknown: true }),
      ...sizes,
      nextLimit,
      memory: memoryOf(analysis.resources.find((each) => each.id === id) ?? resource, sizes),
    };
  });
}
