import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import { networkModelSchema, type NetworkModel } from '../../../shared/schemas/network.js';
import { validate } from '../../../shared/schemas/validate.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { boundsOf, type Bounds } from '../../laws/bounds.js';
import { saturates } from '../markov/saturates.js';
import { overloadWarning } from '../queues/overload.js';
import { loadOf, openWorkAt, solveFlows, type Flows } from './flows.js';
import { demandAt, type Network } from './network.js';
import { solveOptionsSchema, type SolveOptions } from './options.js';
import { productFormWarnings } from './product-form.js';
import { resolveNetwork } from './resolve-network.js';
import type { NetworkClassResult, NetworkResult, StationResult } from './result.js';
import { stateProbability } from './state-probability.js';
import { stationResults } from './station-results.js';

/** An open, closed or mixed network. Overload is an answer; a wrong model is an InputError. */
export function solveNetwork(model: NetworkModel, options: SolveOptions = {}): NetworkResult {
  const settings = validate(solveOptionsSchema, options, '');
  const network = resolveNetwork(validate(networkModelSchema, model, ''));
  const isClosed = network.chains.every(({ population }) => population !== null);
  const isOpen = network.chains.every(({ population }) => population === null);
  if (settings.distributions && !isClosed) throw new InputError('distributions: the network must be closed');
  if (settings.state && !isClosed && !isOpen) throw new InputError('state: the network must not be mixed');

  const overloaded = overloadedStations(network);
  const stable = overloaded.length === 0;
  const flows = stable ? solveFlows(network, settings) : offeredFlows(network);
  const stations = stationResults(network, flows, stable);
  if (settings.distributions) {
    for (const [station, result] of zip(network.stations, stations)) {
      const distribution = flows.distributionAt(station);
      if (distribution) result.distribution = [...distribution];
    }
  }
  const breaches = productFormWarnings(network);
  const productForm = breaches.length === 0;
  const doubts = approximationWarnings(flows);
  const logConstant = isClosed ? (flows.logConstant ?? null) : null;
  return {
    method: flows.method,
    exact: productForm && doubts.length === 0,
    stable,
    productForm,
    bottleneck: bottleneckOf(stations),
    overloaded,
    classes: classResults(network, flows, stable),
    stations,
    normalizingConstant: logConstant === null ? null : finiteOrNull(Math.exp(logConstant)) || null,
    logNormalizingConstant: logConstant,
    bounds: singleClassBounds(network, productForm),
    ...(settings.state && {
      stateProbability: stable ? stateProbability(network, settings.state, logConstant) : null,
    }),
    warnings: [...overloadWarnings(overloaded), ...breaches, ...doubts],
  };
}

export function overloadedStations({ stations, chains }: Network): NetworkResult['overloaded'] {
  return stations
    .map((station) => ({ station: station.name, load: loadOf(station, openWorkAt(station, chains)) }))
    .filter(({ load }) => saturates(load))
    .sort((a, b) => b.load - a.load);
}

export function overloadWarnings(overloaded: NetworkResult['overloaded']): Warning[] {
  return overloaded.map(({ station, load }) => overloadWarning(`Station ${quote(station)}`, load));
}

/** What the open chains ask of an unstable network. */
function offeredFlows({ chains }: Network): Flows {
  return {
    method: 'open',
    converged: true,
    chains: chains.map((chain) => ({ chain, throughput: chain.arrivalRate, stretchAt: () => Infinity })),
    distributionAt: () => undefined,
  };
}

function classResults({ stations }: Network, flows: Flows, stable: boolean): NetworkClassResult[] {
  return flows.chains.map(({ chain, throughput, stretchAt }) => {
    const { name, population } = chain;
    if (!stable) return { name, throughput: null, responseSeconds: null, jobs: null };
    if (population === 0) return { name, throughput: 0, responseSeconds: null, jobs: 0 };
    const responseSeconds = sumOf(stations, (station) => demandAt(chain, station) * stretchAt(station));
    return { name, throughput, responseSeconds, jobs: throughput * responseSeconds };
  });
}

function bottleneckOf(stations: readonly StationResult[]): string | null {
  const busiest = stations.reduce((best, station) =>
    (station.load ?? 0) > (best.load ?? 0) ? station : best,
  );
  return busiest.load ? busiest.name : null;
}

function singleClassBounds({ chains, stations }: Network, productForm: boolean): Bounds | null {
  const [chain, ...others] = chains;
  if (others.length > 0 || !chain?.population || stations.some(({ speeds }) => speeds)) return null;
  const parts = zip(stations, chain.demands).map(([{ servers }, demandSeconds]) => ({
    servers,
    demandSeconds,
  }));
  const bounds = boundsOf(parts, chain.population, chain.thinkSeconds);
  return productForm ? bounds : { ...bounds, balanced: null };
}

function approximationWarnings({ method, converged }: Flows): Warning[] {
  if (method !== 'linearizer' && method !== 'schweitzer') return [];
  const approximate = warning(
    'network-approximate',
    `These figures come from the ${method} approximation, not from an exact method. ` +
      'Fewer closed classes or smaller populations allow an exact answer; `kneepoint simulate` checks this one.',
  );
  const unsettled = warning(
    'network-not-converged',
    'The approximation was still moving at its work limit, as happens when stations are nearly tied for ' +
      'the bottleneck. Do not rely on how the jobs are split between those stations.',
  );
  return converged ? [approximate] : [approximate, unsettled];
}
