import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { saturates } from '../markov/saturates.js';
import { busyProbability, openWork, type Flows } from './flows.js';
import { demandOf, type Network } from './network.js';
import type { StationResult } from './result.js';

interface Tally {
  visitRate: number;
  work: number;
  jobs: number;
  /** For one completion of each chain that comes here, whatever its rate. */
  visits: number;
  residenceSeconds: number;
  chains: number;
  hasClosedJobs: boolean;
}

/** Splits each chain's time at a station among the classes that its jobs have there, by their demands. */
function tally({ stations, chains, classNames }: Network, flows: Flows): Tally[][] {
  const tallies = stations.map(() =>
    classNames.map(() => ({
      visitRate: 0,
      work: 0,
      jobs: 0,
      visits: 0,
      residenceSeconds: 0,
      chains: 0,
      hasClosedJobs: false,
    })),
  );
  for (const [chain, { visits, population }] of chains.entries()) {
    const throughput = flows.throughputs[chain]!;
    for (const visit of visits) {
      const demand = demandOf(visit, stations);
      const residenceSeconds = demand * flows.stations[visit.station]!.stretches[chain]!;
      const cell = tallies[visit.station]![visit.jobClass]!;
      cell.visitRate += throughput * visit.count;
      cell.work += throughput * demand;
      cell.jobs += throughput * residenceSeconds;
      cell.visits += visit.count;
      cell.residenceSeconds += residenceSeconds;
      cell.chains++;
      if (population && demand > 0) cell.hasClosedJobs = true;
    }
  }
  return tallies;
}

export function stationResults(network: Network, flows: Flows, stable: boolean): StationResult[] {
  const open = openWork(network);
  const ifStable = (value: number): number | null => (stable ? finiteOrNull(value) : null);
  return tally(network, flows).map((cells, index) => {
    const { name, servers, speeds } = network.stations[index]!;
    const work = sumOf(cells, (cell) => cell.work);
    const jobs = sumOf(cells, (cell) => cell.jobs);
    const visitRate = sumOf(cells, (cell) => cell.visitRate);
    const busy = speeds
      ? busyProbability(speeds, flows.stations[index]!, { open: open[index]!, total: work })
      : work / servers;
    const load = work / (speeds?.at(-1) ?? servers);
    const utilizationBy = (someCells: Tally[]): number | null => {
      // Unless open classes fill the station, closed jobs take a share that is unknown with no steady state.
      const isUnknown = !stable && !saturates(load) && someCells.some((cell) => cell.hasClosedJobs);
      if (servers === Infinity || isUnknown) return null;
      return work && Math.min(1, busy) * (sumOf(someCells, (cell) => cell.work) / work);
    };
    return {
      name,
      servers: finiteOrNull(servers),
      load: servers === Infinity ? null : load,
      utilization: utilizationBy(cells),
      jobs: ifStable(jobs),
      throughput: ifStable(visitRate),
      responseSeconds: ifStable(jobs / visitRate),
      classes: cells.map((cell, jobClass) => ({
        name: network.classNames[jobClass]!,
        utilization: utilizationBy([cell]),
        jobs: ifStable(cell.jobs),
        throughput: ifStable(cell.visitRate),
        responseSeconds: ifStable(
          cell.visitRate ? cell.jobs / cell.visitRate : cell.residenceSeconds / cell.visits,
        ),
        // Where jobs of several origins have this class, there is no one completion to count by.
        residenceSeconds: cell.chains > 1 ? null : ifStable(cell.residenceSeconds),
      })),
    };
  });
}
