import { sum, sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { openWork } from './flows.js';
import { speedsOf, type Network } from './network.js';
import { openDistribution, runningLogs } from './open-station.js';
import type { SolveSettings } from './options.js';

type State = NonNullable<SolveSettings['state']>;

/** The product form itself. `logConstant` is ln G(N) for a closed network, and null for an open one. */
export function stateProbability(network: Network, state: State, logConstant: number | null): number {
  const { stations, chains } = network;
  const unknown = Object.keys(state).find((key) => !stations.some(({ name }) => name === key));
  if (unknown !== undefined) throw new InputError(`state: there is no station ${quote(unknown)}`);
  const given = stations.map(({ name }) => (Object.hasOwn(state, name) ? state[name]! : 0));
  if (logConstant === null) return openProbability(network, given);

  const counts = given.map((jobs, station) =>
    countsByChain(network, jobs, `state.${stations[station]!.name}`),
  );
  const thinking = chains.map(({ name, population, thinkSeconds }, chain) => {
    const placed = sumOf(counts, (atStation) => atStation[chain]!);
    if (placed > population! || (placed < population! && thinkSeconds === 0)) {
      throw new InputError(
        `state: it places ${placed} jobs of ${quote(name)}, whose population is ${population}`,
      );
    }
    return population! - placed;
  });
  const logStations = sumOf(stations, (station, index) => {
    const jobs = sum(counts[index]!);
    const speeds = station.servers === Infinity ? null : speedsOf(station);
    const logOrders = speeds ? logProduct(jobs, (n) => n / speeds[Math.min(n, speeds.length) - 1]!) : 0;
    return (
      logOrders +
      sumOf(chains, ({ demands }, chain) => logPoissonTerm(demands[index]!, counts[index]![chain]!))
    );
  });
  const logThinking = sumOf(chains, ({ thinkSeconds }, chain) =>
    logPoissonTerm(thinkSeconds, thinking[chain]!),
  );
  return Math.exp(logStations + logThinking - logConstant);
}

function openProbability(network: Network, given: State[string][]): number {
  const counts = given.map((jobs) => {
    if (typeof jobs !== 'number')
      throw new InputError("state: in an open network, give each station's total");
    return jobs;
  });
  const logs = openWork(network).map((work, index) => {
    const station = network.stations[index]!;
    return station.servers === Infinity
      ? logPoissonTerm(work, counts[index]!) - work
      : Math.log(openDistribution(speedsOf(station), work).exactly(counts[index]!));
  });
  return Math.exp(sum(logs));
}

function countsByChain({ chains }: Network, jobs: State[string], place: string): number[] {
  if (typeof jobs === 'number') {
    if (jobs > 0 && chains.length > 1) throw new InputError(`${place}: give the jobs of each class`);
    return chains.map(() => jobs);
  }
  const unknown = Object.keys(jobs).find((key) => !chains.some(({ name }) => name === key));
  if (unknown !== undefined) throw new InputError(`${place}: no jobs start in a class ${quote(unknown)}`);
  return chains.map(({ name }) => (Object.hasOwn(jobs, name) ? jobs[name]! : 0));
}

function logProduct(count: number, factorAt: (index: number) => number): number {
  return runningLogs(count, factorAt)[count]!;
}

/** ln(mean^count / count!) */
function logPoissonTerm(mean: number, count: number): number {
  return mean === 0 && count > 0 ? -Infinity : logProduct(count, (n) => mean / n);
}
