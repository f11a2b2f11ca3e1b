import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import type { Discipline, NetworkModel } from '../../../shared/schemas/network.js';
import { refuseRepeatedNames } from '../queues/queue.js';
import { parseShape, type Shape } from '../queues/shape.js';
import { readRouting, type Routing } from './routing.js';
import { visitsByRouting } from './traffic.js';

const MAX_SERVERS_IN_ALL = 200_000;

type GivenStation = NetworkModel['stations'][number];

export interface Station {
  name: string;
  /** Infinity at a delay. */
  servers: number;
  /** Only at a load-dependent station. */
  speeds?: readonly number[];
  discipline: Discipline;
  quantumSeconds?: number;
  service: Shape;
  /** Of a visit, by class; undefined where the model gives none. */
  serviceSeconds: (number | undefined)[];
}

export interface Visit {
  station: number;
  jobClass: number;
  /** The mean number for each completion. */
  count: number;
}

/** The jobs that start in one class, whatever classes they switch to on their way. */
export interface Chain {
  name: string;
  jobClass: number;
  /** Null in an open chain. */
  population: number | null;
  arrivalRate: number;
  thinkSeconds: number;
  visits: Visit[];
  /** By station. */
  demands: number[];
  /** Where its jobs go, when the model has routing. */
  routing?: Routing;
}

export interface Network {
  classNames: string[];
  stations: Station[];
  chains: Chain[];
}

/** From a model that has passed its schema. */
export function resolveNetwork(model: NetworkModel): Network {
  refuseRepeatedNames(model.classes, 'classes');
  refuseRepeatedNames(model.stations, 'stations');
  const classNames = model.classes.map(({ name }) => name);
  const stations = model.stations.map((given, index) => resolveStation(given, `stations[${index}]`, model));
  if (sumOf(model.stations, ({ servers = 1, speeds }) => speeds?.length ?? servers) > MAX_SERVERS_IN_ALL) {
    throw new InputError(
      `stations: the limit is ${MAX_SERVERS_IN_ALL} servers and speeds in all`,
      'too-large',
    );
  }
  const routed = model.routing && visitsByRouting(readRouting(model), model, stations);
  const listed = routed ? [] : listedVisits(model, stations);

  const chains = model.classes.flatMap((given, jobClass): Chain[] => {
    const { name, population = null, arrivalRate, thinkSeconds = 0 } = given;
    const place = `classes[${jobClass}]`;
    if (population !== null && arrivalRate !== undefined) {
      throw new InputError(`${place}: give a population or an arrivalRate, not both`);
    }
    if (population === null && thinkSeconds > 0)
      throw new InputError(`${place}.thinkSeconds: needs a population`);
    if (population === null && arrivalRate === undefined) {
      const isSwitchedTo = routed?.some((each) => each?.visits.some((visit) => visit.jobClass === jobClass));
      if (isSwitchedTo) return [];
      throw new InputError(`${place}: ${quote(name)} needs a population or an arrivalRate`);
    }
    const { visits, routing } = routed?.[jobClass] ?? { visits: listed[jobClass]! };
    const demands = stations.map(() => 0);
    for (const visit of visits) demands[visit.station]! += demandOf(visit, stations);
    if (!demands.some((demand) => demand > 0)) {
      throw new InputError(`${place}: ${quote(name)} has no demand at any station`);
    }
    return [
      { name, jobClass, population, arrivalRate: arrivalRate ?? 0, thinkSeconds, visits, demands, routing },
    ];
  });
  return { classNames, stations, chains };
}

export function demandOf({ station, jobClass, count }: Visit, stations: readonly Station[]): number {
  return count * stations[station]!.serviceSeconds[jobClass]!;
}

/** The rate at which a station works with 1, 2, 3... jobs; the last holds from there on. Not for a delay. */
export function speedsOf({ speeds, servers }: Station): readonly number[] {
  return speeds ?? Array.from({ length: servers }, (_, index) => index + 1);
}

function resolveStation(given: GivenStation, place: string, model: NetworkModel): Station {
  const refuse = (field: keyof GivenStation, cause: string): void => {
    if (given[field] !== undefined) throw new InputError(`${place}.${field}: ${cause}`);
  };
  const isDelay = given.kind === 'delay';
  if (isDelay) refuse('speeds', 'a delay has none, since no job waits there');
  if (isDelay) refuse('servers', 'a delay has one for every job');
  if (given.speeds && given.servers !== 1) refuse('servers', 'give servers or speeds, not both');
  if (given.discipline !== 'round-robin') refuse('quantumSeconds', 'goes with the discipline round-robin');
  if (given.demandSeconds !== undefined) {
    refuse('serviceSeconds', 'give demandSeconds or serviceSeconds, not both');
    refuse('visits', 'they go with serviceSeconds; demandSeconds already counts them');
  } else if (given.serviceSeconds === undefined) {
    throw new InputError(`${place}: ${quote(given.name)} needs demandSeconds or serviceSeconds`);
  }
  if (model.routing) {
    refuse('visits', 'the routing sets them');
    refuse('demandSeconds', "with routing, give a visit's serviceSeconds");
  }
  const { name, speeds, quantumSeconds, serviceCv: cv, serviceSamples: samples } = given;
  const symbol = given.distribution ?? (cv === undefined && !samples ? 'M' : 'G');
  const timeField = given.demandSeconds === undefined ? 'serviceSeconds' : 'demandSeconds';
  return {
    name,
    servers: isDelay ? Infinity : (given.servers ?? 1),
    speeds,
    discipline: given.discipline ?? 'ps',
    quantumSeconds,
    service: parseShape(symbol, { place: `${place}.distribution`, prefix: `${place}.service`, cv, samples }),
    serviceSeconds: spreadOverClasses(given[timeField]!, `${place}.${timeField}`, model),
  };
}

function spreadOverClasses(
  given: number | Record<string, number>,
  place: string,
  { classes }: NetworkModel,
): (number | undefined)[] {
  if (typeof given === 'number') return classes.map(() => given);
  const unknown = Object.keys(given).find((key) => !classes.some(({ name }) => name === key));
  if (unknown !== undefined) throw new InputError(`${place}: there is no class ${quote(unknown)}`);
  return classes.map(({ name }) => (Object.hasOwn(given, name) ? given[name] : undefined));
}

/** By class. A demand, or a service time with no visits, is one visit. */
function listedVisits(model: NetworkModel, stations: readonly Station[]): Visit[][] {
  const byClass = model.classes.map((): Visit[] => []);
  for (const [station, { visits, serviceSeconds }] of model.stations.entries()) {
    const place = `stations[${station}]`;
    const counts = visits === undefined ? null : spreadOverClasses(visits, `${place}.visits`, model);
    for (const [jobClass, seconds] of stations[station]!.serviceSeconds.entries()) {
      const count = counts ? counts[jobClass] : Number(Boolean(seconds));
      const className = quote(model.classes[jobClass]!.name);
      if (count && seconds === undefined && typeof visits === 'object') {
        throw new InputError(`${place}.serviceSeconds: class ${className} has visits but no time`);
      }
      if (seconds && count === undefined && typeof serviceSeconds === 'object') {
        throw new InputError(`${place}.visits: class ${className} has a service time but no visits`);
      }
      if (count && seconds !== undefined) byClass[jobClass]!.push({ station, jobClass, count });
    }
  }
  return byClass;
}
