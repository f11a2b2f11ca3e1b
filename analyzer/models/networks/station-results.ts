import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { saturates } from '../markov/saturates.js';
import { busyProbability, loadOf, openWorkAt, type ChainFlow, type Flows } from './flows.js';
import { demandOf, type Network, type Visit } from './network.js';
import type { StationResult } from './result.js';

/** One class at one station, over the chains whose jobs have that class there. */
interface Tally {
  name: string;
  visitRate: number;
  work: number;
  jobs: number;
  /** Per completion of each chain that comes here, whatever its rate. */
  visits: number;
  residenceSeconds: number;
  chains: number;
  hasClosedJobs: boolean;
}

type ChainVisit = ChainFlow & { visit: Visit };

function tally(name: string, visits: readonly ChainVisit[]): Tally {
  const residenceOf = ({ visit, stretchAt }: ChainVisit): number =>
    demandOf(visit) * stretchAt(visit.station);
  return {
    name,
    visitRate: sumOf(visits, ({ throughput, visit }) => throughput * visit.count),
    work: sumOf(visits, ({ throughput, visit }) => throughput * demandOf(visit)),
    jobs: sumOf(visits, (each) => each.throughput * residenceOf(each)),
    visits: sumOf(visits, ({ visit }) => visit.count),
    residenceSeconds: sumOf(visits, residenceOf),
    chains: visits.length,
    hasClosedJobs: visits.some(({ chain, visit }) => chain.population && demandOf(visit) > 0),
  };
}

export function stationResults(network: Network, flows: Flows, stable: boolean): StationResult[] {
  const ifStable = (value: number): number | null => (stable ? finiteOrNull(value) : null);
  const byStation = groupBy(
    flows.chains.flatMap((flow) => flow.chain.visits.map((visit) => ({ ...flow, visit }))),
    ({ visit }) => visit.station,
  );
  return network.stations.map((station) => {
    const { name, servers, speeds } = station;
    const byClass = groupBy(byStation.get(station) ?? [], ({ visit }) => visit.jobClass);
    const cells = network.classNames.map((className, jobClass) =>
      tally(className, byClass.get(jobClass) ?? []),
    );
    const work = sumOf(cells, (cell) => cell.work);
    const jobs = sumOf(cells, (cell) => cell.jobs);
    const visitRate = sumOf(cells, (cell) => cell.visitRate);
    const busy = speeds
      ? busyProbability(speeds, flows.distributionAt(station), {
          open: openWorkAt(station, network.chains),
          total: work,
        })
      : work / servers;
    const load = loadOf(station, work);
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
      classes: cells.map((cell) => ({
        name: cell.name,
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
