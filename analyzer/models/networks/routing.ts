import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import type { NetworkModel, Route } from '../../../shared/schemas/network.js';

/** A node is a class at a station: `jobClass * stationCount + station`. This one is a job's start and end. */
export const OUTSIDE = -1;
const START = 'start';
const EXIT = 'exit';
/** Lets 0.333 three times pass for 1, but not 0.33. */
const ROUNDING = 1.5e-3;

export interface Step {
  to: number;
  probability: number;
}

/** Where one chain's jobs go from each node. */
export type Routing = Map<number, Step[]>;

export interface RoutingTable {
  start(jobClass: number): Step[];
  /** Undefined where the model gives the class no route from that station. */
  onward(jobClass: number, station: number): Step[] | undefined;
}

interface Entry {
  station: number;
  toClass: number | undefined;
  probability: number;
}

export function readRouting(
  routing: NonNullable<NetworkModel['routing']>,
  model: NetworkModel,
): RoutingTable {
  const reserved = model.stations.findIndex(({ name }) => name === START || name === EXIT);
  if (reserved >= 0)
    throw new InputError(`stations[${reserved}].name: routing keeps "start" and "exit" for itself`);
  const stationOf = finder(model.stations, 'station');
  const classOf = finder(model.classes, 'class');

  const rows = new Map<string, { label: string; jobClass: number | 'any'; from: number; entries: Entry[] }>();
  for (const [place, route] of listRoutes(routing)) {
    const jobClass: number | 'any' = route.class === undefined ? 'any' : classOf(route.class, place);
    const from = route.from === START ? OUTSIDE : stationOf(route.from, place);
    if (route.to === EXIT && route.toClass !== undefined) {
      throw new InputError(`${place}.toClass: a job that goes to "${EXIT}" cannot switch class`);
    }
    const key = `${jobClass} ${from}`;
    const label = quote(route.from) + (route.class === undefined ? '' : ` for class ${quote(route.class)}`);
    getOrAdd(rows, key, () => ({ label, jobClass, from, entries: [] })).entries.push({
      station: route.to === EXIT ? OUTSIDE : stationOf(route.to, place),
      toClass: route.toClass === undefined ? undefined : classOf(route.toClass, place),
      probability: route.probability ?? 1,
    });
  }
  for (const row of rows.values()) row.entries = normalized(row.entries, row.label);

  /** A wrong guess would give other visits without a sign, so the stations and the routes must agree on it. */
  function impliedStart(jobClass: number): Entry[] {
    const froms = [...rows.values()]
      .filter((row) => row.jobClass === 'any' || row.jobClass === jobClass)
      .map(({ from }) => from);
    const className = quote(itemAt(model.classes, jobClass).name);
    if (froms.length === 0) throw new InputError(`routing: class ${className} has no routes`);
    if (froms[0] !== Math.min(...froms)) {
      throw new InputError(`routing: add a route from "${START}" to say where class ${className} begins`);
    }
    return [{ station: froms[0], toClass: undefined, probability: 1 }];
  }

  const entriesOf = (jobClass: number, from: number): Entry[] | undefined =>
    (rows.get(`${jobClass} ${from}`) ?? rows.get(`any ${from}`))?.entries;
  const stepOf = ({ station, toClass, probability }: Entry, jobClass: number): Step => ({
    to: station === OUTSIDE ? OUTSIDE : (toClass ?? jobClass) * model.stations.length + station,
    probability,
  });
  return {
    start: (jobClass) =>
      (entriesOf(jobClass, OUTSIDE) ?? impliedStart(jobClass)).map((entry) => stepOf(entry, jobClass)),
    onward: (jobClass, station) => entriesOf(jobClass, station)?.map((entry) => stepOf(entry, jobClass)),
  };
}

function normalized(entries: Entry[], label: string): Entry[] {
  const total = sumOf(entries, ({ probability }) => probability);
  if (Math.abs(total - 1) > ROUNDING) {
    const hint = total < 1 ? `; jobs that are done go to "${EXIT}"` : '';
    throw new InputError(
      `routing: the probabilities from ${label} add up to ${Number(total.toFixed(6))}, not 1${hint}`,
    );
  }
  return entries
    .filter(({ probability }) => probability > 0)
    .map((entry) => ({ ...entry, probability: entry.probability / total }));
}

function finder(items: readonly { name: string }[], noun: string): (name: string, place: string) => number {
  const indexes = new Map(items.map(({ name }, index) => [name, index]));
  return (name, place) => {
    const index = indexes.get(name);
    if (index === undefined) throw new InputError(`${place}: there is no ${noun} ${quote(name)}`);
    return index;
  };
}

function* listRoutes(routing: NonNullable<NetworkModel['routing']>): Iterable<[place: string, route: Route]> {
  if (Array.isArray(routing)) {
    for (const [index, route] of routing.entries()) yield [`routing[${index}]`, route];
    return;
  }
  for (const [outer, row] of Object.entries(routing)) {
    for (const [inner, value] of Object.entries(row)) {
      const place = `routing.${outer}.${inner}`;
      if (typeof value === 'number') yield [place, { from: outer, to: inner, probability: value }];
      else {
        for (const [to, probability] of Object.entries(value)) {
          yield [place, { class: outer, from: inner, to, probability }];
        }
      }
    }
  }
}
