import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { groupBy } from '../../../shared/group-by.js';
import { zip } from '../../../shared/lists.js';
import { getOwn } from '../../../shared/records.js';
import type { NetworkModel } from '../../../shared/schemas/network.js';
import { refuseRepeatedNames } from '../queues/queue.js';
import { parseShape } from '../queues/shape.js';
import { demandOf, type Chain, type Network, type Station, type Visit } from './network.js';
import { readRouting } from './routing.js';
import { visitsByRouting } from './traffic.js';

const MAX_SERVERS_IN_ALL = 200_000;

type GivenStation = NetworkModel['stations'][number];

/** From a model that has passed its schema. */
export function resolveNetwork(model: NetworkModel): Network {
  refuseRepeatedNames(model.classes, 'classes');
  refuseRepeatedNames(model.stations, 'stations');
  const classNames = model.classes.map(({ name }) => name);
  const stations = model.stations.map((given, index) => resolveStation(given, index, model));
  if (sumOf(model.stations, ({ servers = 1, speeds }) => speeds?.length ?? servers) > MAX_SERVERS_IN_ALL) {
    throw new InputError(
      `stations: the limit is ${MAX_SERVERS_IN_ALL} servers and speeds in all`,
      'too-large',
    );
  }
  const routed = model.routing && visitsByRouting(readRouting(model.routing, model), model, stations);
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
    const { visits, routing } = routed?.[jobClass] ?? {
      visits: listed.filter((visit) => visit.jobClass === jobClass),
    };
    const byStation = groupBy(visits, ({ station }) => station);
    const demands = stations.map((station) => sumOf(byStation.get(station) ?? [], demandOf));
    if (!demands.some((demand) => demand > 0)) {
      throw new InputError(`${place}: ${quote(name)} has no demand at any station`);
    }
    return [
      { name, jobClass, population, arrivalRate: arrivalRate ?? 0, thinkSeconds, visits, demands, routing },
    ];
  });
  return { classNames, stations, chains };
}

function resolveStation(given: GivenStation, index: number, model: NetworkModel): Station {
  const place = `stations[${index}]`;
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
  }
  const seconds = given.demandSeconds ?? given.serviceSeconds;
  if (seconds === undefined) {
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
    index,
    servers: isDelay ? Infinity : (given.servers ?? 1),
    speeds,
    discipline: given.discipline ?? 'ps',
    quantumSeconds,
    service: parseShape(symbol, { place: `${place}.distribution`, prefix: `${place}.service`, cv, samples }),
    serviceSeconds: spreadOverClasses(seconds, `${place}.${timeField}`, model),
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
  return classes.map(({ name }) => getOwn(given, name));
}

/** A demand, or a service time with no visits, is one visit. */
function listedVisits(model: NetworkModel, stations: readonly Station[]): Visit[] {
  return zip(stations, model.stations).flatMap(([station, given]) => {
    const place = `stations[${station.index}]`;
    const counts =
      given.visits === undefined ? null : spreadOverClasses(given.visits, `${place}.visits`, model);
    return model.classes.flatMap(({ name }, jobClass) => {
      const serviceSeconds = station.serviceSeconds[jobClass];
      const count = counts ? counts[jobClass] : Number(Boolean(serviceSeconds));
      if (count && serviceSeconds === undefined && typeof given.visits === 'object') {
        throw new InputError(`${place}.serviceSeconds: class ${quote(name)} has visits but no time`);
      }
      if (serviceSeconds && count === undefined && typeof given.serviceSeconds === 'object') {
        throw new InputError(`${place}.visits: class ${quote(name)} has a service time but no visits`);
      }
      return count && serviceSeconds !== undefined ? { station, jobClass, count, serviceSeconds } : [];
    });
  });
}
