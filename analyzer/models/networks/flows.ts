import { sum, sumOf } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { solveClosed } from './choose-method.js';
import { demandAt, speedsOf, type Chain, type Network, type Station } from './network.js';
import { openDistribution, openStretch } from './open-station.js';
import type { SolveSettings } from './options.js';
import type { NetworkResult } from './result.js';

export interface ChainFlow {
  chain: Chain;
  throughput: number;
  /** A job's time at the station per second of its demand there. */
  stretchAt(station: Station): number;
}

/** A solved network. */
export interface Flows {
  method: NetworkResult['method'];
  converged: boolean;
  logConstant?: number;
  chains: ChainFlow[];
  /** P(0, 1, 2... closed jobs), where the method finds it. */
  distributionAt(station: Station): Float64Array | undefined;
}

/** The seconds of work per second that open chains bring to a station. */
export function openWorkAt(station: Station, chains: readonly Chain[]): number {
  return sumOf(chains, (chain) => chain.arrivalRate * demandAt(chain, station));
}

/** Work as a share of what the station does when its line is long. */
export function loadOf({ speeds, servers }: Station, work: number): number {
  return work / (speeds?.at(-1) ?? servers);
}

/**
 * For a stable network. The closed chains are solved beside the open load, then the open ones among them
 * (Lazowska, Zahorjan, Graham and Sevcik 1984, chapter 7).
 */
export function solveFlows({ stations, chains }: Network, settings: SolveSettings): Flows {
  const jobsOf = ({ population }: Chain): number => population ?? 0;
  const closed = chains.filter(jobsOf).sort((a, b) => jobsOf(a) - jobsOf(b));
  const closedJobsAt = (station: Station): number =>
    sumOf(closed, (chain) => (demandAt(chain, station) > 0 ? jobsOf(chain) : 0));
  // Servers enough for every job that can come make a delay, which costs nothing to solve.
  const isDelay = (station: Station): boolean =>
    station.servers === Infinity ||
    (!station.speeds &&
      !settings.distributions &&
      station.servers >= closedJobsAt(station) &&
      chains.every((chain) => chain.population !== null || demandAt(chain, station) === 0));
  const delays = stations.filter(isDelay);
  const queues = stations.filter((station) => !isDelay(station));
  const shared = queues.filter((station) => closedJobsAt(station) > 0);

  const closedNetwork = {
    populations: closed.map(jobsOf),
    delaySeconds: closed.map(
      (chain) => chain.thinkSeconds + sumOf(delays, (delay) => demandAt(chain, delay)),
    ),
    centers: shared.map((station) => ({
      demands: closed.map((chain) => demandAt(chain, station)),
      speeds: speedsOf(station),
      openLoad: openWorkAt(station, chains),
    })),
  };
  const solution = closed.length > 0 ? solveClosed(closedNetwork, settings) : null;
  const centers = new Map(zip(shared, solution?.centers ?? []));
  for (const station of queues.filter((each) => !centers.has(each))) {
    const stretch = openStretch(speedsOf(station), openWorkAt(station, chains));
    centers.set(station, { jobs: [], openStretch: stretch, distribution: Float64Array.of(1) });
  }

  function flowOf(chain: Chain): ChainFlow {
    const place = closed.indexOf(chain);
    const throughput = solution?.throughputs[place] ?? chain.arrivalRate;
    function stretchAt(station: Station): number {
      const center = centers.get(station);
      const jobs = center?.jobs[place];
      return jobs ? jobs / (throughput * demandAt(chain, station)) : (center?.openStretch ?? 1);
    }
    return { chain, throughput, stretchAt };
  }
  return {
    method: solution?.method ?? 'open',
    converged: solution?.converged ?? true,
    // With no closed jobs, G is 1.
    logConstant: solution ? solution.logConstant : 0,
    chains: chains.map(flowOf),
    distributionAt: (station) => centers.get(station)?.distribution,
  };
}

/** The share of time that a load-dependent station has a job. */
export function busyProbability(
  speeds: readonly number[],
  distribution: Float64Array | undefined,
  work: { open: number; total: number },
): number {
  const busyUnder = (load: number): number =>
    load < itemAt(speeds, -1) ? openDistribution(speeds, load).atLeast(1) : 1;
  if (!distribution) return busyUnder(work.total);
  return sum(distribution.subarray(1)) + itemAt(distribution, 0) * busyUnder(work.open);
}
