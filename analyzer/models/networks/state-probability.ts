import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { getOwn } from '../../../shared/records.js';
import { openWorkAt } from './flows.js';
import { demandAt, speedsOf, speedWith, type Chain, type Network, type Station } from './network.js';
import { openDistribution, runningLogs } from './open-station.js';
import type { SolveSettings } from './options.js';

type State = NonNullable<SolveSettings['state']>;

/** The product form itself. `logConstant` is ln G(N) for a closed network, and null for an open one. */
export function stateProbability(network: Network, state: State, logConstant: number | null): number {
  const { stations, chains } = network;
  const unknown = Object.keys(state).find((key) => !stations.some(({ name }) => name === key));
  if (unknown !== undefined) throw new InputError(`state: there is no station ${quote(unknown)}`);
  const jobsAt = ({ name }: Station): State[string] => getOwn(state, name) ?? 0;
  if (logConstant === null)
    return Math.exp(sumOf(stations, (station) => logOpenTerm(station, jobsAt(station), chains)));

  const placements = stations.map((station) => ({
    station,
    countOf: counterFor(chains, jobsAt(station), `state.${station.name}`),
  }));
  const logThinking = sumOf(chains, (chain) => {
    const { name, population, thinkSeconds } = chain;
    const placed = sumOf(placements, ({ countOf }) => countOf(chain));
    const thinking = (population ?? 0) - placed;
    if (thinking < 0 || (thinking > 0 && thinkSeconds === 0)) {
      throw new InputError(
        `state: it places ${placed} jobs of ${quote(name)}, whose population is ${population}`,
      );
    }
    return logPoissonTerm(thinkSeconds, thinking);
  });
  const logStations = sumOf(placements, ({ station, countOf }) => {
    const speeds = station.servers === Infinity ? null : speedsOf(station);
    const logOrders = speeds
      ? logProduct(sumOf(chains, countOf), (jobs) => jobs / speedWith(speeds, jobs))
      : 0;
    return logOrders + sumOf(chains, (chain) => logPoissonTerm(demandAt(chain, station), countOf(chain)));
  });
  return Math.exp(logStations + logThinking - logConstant);
}

/** The stations of an open network are independent (Jackson 1957). */
function logOpenTerm(station: Station, jobs: State[string], chains: readonly Chain[]): number {
  if (typeof jobs !== 'number') throw new InputError("state: in an open network, give each station's total");
  const work = openWorkAt(station, chains);
  return station.servers === Infinity
    ? logPoissonTerm(work, jobs) - work
    : Math.log(openDistribution(speedsOf(station), work).exactly(jobs));
}

/** How many of a station's jobs belong to each chain. */
function counterFor(chains: readonly Chain[], jobs: State[string], place: string): (chain: Chain) => number {
  if (typeof jobs === 'number') {
    if (jobs > 0 && chains.length > 1) throw new InputError(`${place}: give the jobs of each class`);
    return () => jobs;
  }
  const unknown = Object.keys(jobs).find((key) => !chains.some(({ name }) => name === key));
  if (unknown !== undefined) throw new InputError(`${place}: no jobs start in a class ${quote(unknown)}`);
  return ({ name }) => getOwn(jobs, name) ?? 0;
}

function logProduct(count: number, factorAt: (index: number) => number): number {
  return itemAt(runningLogs(count, factorAt), count);
}

/** ln(mean^count / count!) */
function logPoissonTerm(mean: number, count: number): number {
  return mean === 0 && count > 0 ? -Infinity : logProduct(count, (n) => mean / n);
}
