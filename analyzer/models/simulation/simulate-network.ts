import { itemAt } from '../../../shared/lists.js';
import { networkModelSchema, type NetworkModel } from '../../../shared/schemas/network.js';
import { validate } from '../../../shared/schemas/validate.js';
import type { Warning } from '../../../shared/warning.js';
import type { Station } from '../networks/network.js';
import { resolveNetwork } from '../networks/resolve-network.js';
import type { NetworkResult } from '../networks/result.js';
import { overloadedStations, overloadWarnings } from '../networks/solve-network.js';
import type { BatchMeans, Measured } from './batch-means.js';
import type { Batch } from './batch.js';
import { planNetwork } from './network-plan.js';
import { seededRandom } from './random.js';
import { optionsSchema, runPlan, skippedRun, type RunSummary, type SimulationOptions } from './run.js';

export interface SimulatedStation {
  name: string;
  utilization: Measured | null;
  jobs: Measured | null;
  throughput: Measured | null;
  responseSeconds: Measured | null;
}

/** The figures of `solveNetwork`, each with its interval. All are null when the network is not stable. */
export interface NetworkSimulation extends RunSummary {
  stable: boolean;
  overloaded: NetworkResult['overloaded'];
  classes: { name: string; throughput: Measured | null; responseSeconds: Measured | null }[];
  /** Of whole jobs, over all classes. */
  percentiles: { percentile: number; responseSeconds: Measured | null }[];
  stations: (SimulatedStation & { classes: SimulatedStation[] })[];
  warnings: Warning[];
}

/** Any network that `solveNetwork` takes, with its stations' disciplines and distributions as they are. */
export function simulateNetwork(model: NetworkModel, options: SimulationOptions = {}): NetworkSimulation {
  const settings = validate(optionsSchema, options, '');
  const network = resolveNetwork(validate(networkModelSchema, model, ''));
  const random = seededRandom(settings.seed);
  const plan = planNetwork(network, random);
  const overloaded = overloadedStations(network);
  const stable = overloaded.length === 0;
  const { summary, means, warnings } = stable ? runPlan(plan, settings, random) : skippedRun(settings);
  const responses = means?.percentiles('responses', settings.percentiles);
  return {
    ...summary,
    stable,
    overloaded,
    classes: network.chains.map(({ name, jobClass }) => {
      const completions = (batch: Batch): number => batch.total('completions', jobClass);
      return {
        name,
        throughput: means?.perSecond(completions) ?? null,
        responseSeconds:
          means?.ratio((batch) => batch.total('responseSeconds', jobClass), completions) ?? null,
      };
    }),
    percentiles: settings.percentiles.map((percentile, index) => ({
      percentile,
      responseSeconds: responses?.[index] ?? null,
    })),
    stations: network.stations.map((station) => ({
      name: station.name,
      ...figuresOf(means, station),
      classes: network.classNames.map((className, jobClass) => ({
        name: className,
        ...figuresOf(means, station, jobClass),
      })),
    })),
    warnings: [...overloadWarnings(overloaded), ...warnings],
  };
}

/** For one class at a station, or for all. */
function figuresOf(
  means: BatchMeans | null,
  { index, servers }: Station,
  jobClass?: number,
): Omit<SimulatedStation, 'name'> {
  if (!means) return { utilization: null, jobs: null, throughput: null, responseSeconds: null };
  const busySeconds = (batch: Batch): number => {
    const ownWork = batch.atStation(index, 'workSeconds', jobClass);
    const share = jobClass === undefined ? 1 : ownWork / (batch.atStation(index, 'workSeconds') || 1);
    return (share * itemAt(batch.stations, index).busySeconds) / servers;
  };
  const jobSeconds = (batch: Batch): number => batch.atStation(index, 'jobSeconds', jobClass);
  const visits = (batch: Batch): number => batch.atStation(index, 'visits', jobClass);
  return {
    utilization: servers === Infinity ? null : means.perSecond(busySeconds, 1),
    jobs: means.perSecond(jobSeconds),
    throughput: means.perSecond(visits),
    responseSeconds: means.ratio(jobSeconds, visits),
  };
}
