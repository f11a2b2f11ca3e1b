import { sum, sumOf } from '../../../shared/arithmetic.js';
import { solveClosed } from './choose-method.js';
import type { CenterSolution } from './closed-network.js';
import { speedsOf, type Chain, type Network } from './network.js';
import { openDistribution, openStretch } from './open-station.js';
import type { SolveSettings } from './options.js';
import type { NetworkResult } from './result.js';

export interface StationFlow {
  /** By chain: the time here for each second of demand. */
  stretches: number[];
  /** P(0, 1, 2... closed jobs), where the method finds it. */
  distribution?: Float64Array;
}

/** A solved network, by chain. */
export interface Flows {
  method: NetworkResult['method'];
  converged: boolean;
  logConstant?: number;
  throughputs: number[];
  stations: StationFlow[];
}

/** By station: the seconds of work that open chains bring a second. */
export function openWork({ stations, chains }: Network): number[] {
  return stations.map((_, station) => sumOf(chains, (chain) => chain.arrivalRate * chain.demands[station]!));
}

/** By station: that work as a share of what the station does when its line is long. */
export function openLoads(network: Network): number[] {
  return openWork(network).map((work, index) => {
    const { speeds, servers } = network.stations[index]!;
    return work / (speeds?.at(-1) ?? servers);
  });
}

/** For a stable network. The closed chains are solved beside the open load, then the open ones among them. */
export function solveFlows(network: Network, settings: SolveSettings): Flows {
  const { stations, chains } = network;
  const work = openWork(network);
  const closed = chains.filter(({ population }) => population).sort((a, b) => a.population! - b.population!);
  const populations = closed.map(({ population }) => population!);
  const closedJobsAt = (station: number): number =>
    sumOf(closed, ({ demands, population }) => (demands[station]! > 0 ? population! : 0));
  // Servers enough for every job that can come make a delay, which costs nothing to solve.
  const isDelay = stations.map(
    ({ servers, speeds }, station) =>
      servers === Infinity ||
      (!speeds &&
        !settings.distributions &&
        servers >= closedJobsAt(station) &&
        chains.every(({ population, demands }) => population !== null || demands[station] === 0)),
  );
  const shared = [...stations.keys()].filter((station) => !isDelay[station] && closedJobsAt(station) > 0);
  const delaySecondsOf = ({ thinkSeconds, demands }: Chain): number =>
    thinkSeconds + sum(demands.filter((_, station) => isDelay[station]));

  const centers = shared.map((station) => ({
    demands: closed.map(({ demands }) => demands[station]!),
    speeds: speedsOf(stations[station]!),
    openLoad: work[station]!,
  }));
  const solution =
    closed.length > 0
      ? solveClosed({ populations, delaySeconds: closed.map(delaySecondsOf), centers }, settings)
      : null;
  const places = chains.map((chain) => closed.indexOf(chain));
  const throughputs = chains.map(
    (chain, index) => solution?.throughputs[places[index]!] ?? chain.arrivalRate,
  );

  function flowAt(station: number): StationFlow {
    if (isDelay[station]) return { stretches: chains.map(() => 1) };
    const center: CenterSolution = solution?.centers[shared.indexOf(station)] ?? {
      jobs: [],
      openStretch: openStretch(speedsOf(stations[station]!), work[station]!),
      distribution: Float64Array.of(1),
    };
    const stretches = chains.map(({ demands }, index) => {
      const jobs = center.jobs[places[index]!];
      return jobs ? jobs / (throughputs[index]! * demands[station]!) : center.openStretch;
    });
    return { stretches, distribution: center.distribution };
  }
  return {
    method: solution?.method ?? 'open',
    converged: solution?.converged ?? true,
    // With no closed jobs, G is 1.
    logConstant: solution ? solution.logConstant : 0,
    throughputs,
    stations: stations.map((_, station) => flowAt(station)),
  };
}

/** The share of time that a load-dependent station has a job. */
export function busyProbability(
  speeds: readonly number[],
  { distribution }: StationFlow,
  work: { open: number; total: number },
): number {
  const busyUnder = (load: number): number =>
    load < speeds.at(-1)! ? openDistribution(speeds, load).atLeast(1) : 1;
  if (!distribution) return busyUnder(work.total);
  return sum(distribution.subarray(1)) + distribution[0]! * busyUnder(work.open);
}
