import { InputError, quote } from '../../../shared/errors.js';
import { itemAt, zip } from '../../../shared/lists.js';
import type { NetworkModel } from '../../../shared/schemas/network.js';
import { MAX_REDUCTION_STEPS, Numbering, statesLeadingTo, steadyState } from '../markov/state-reduction.js';
import type { Station, Visit } from './network.js';
import { OUTSIDE, type Routing, type RoutingTable } from './routing.js';

/** Over all classes, counting a shared route once for each class that takes it. */
const MAX_ROUTES_TAKEN = 500_000;
const VISIT_RANGE = 1e15;

interface Traffic {
  visits: Visit[];
  routing: Routing;
}

/** Solves the traffic equations for each class that jobs start in; the other classes get null. */
export function visitsByRouting(
  table: RoutingTable,
  model: NetworkModel,
  stations: readonly Station[],
): (Traffic | null)[] {
  const classOf = (node: number): number => Math.floor(node / stations.length);
  const stationOf = (node: number): Station => itemAt(stations, node % stations.length);
  const describe = (node: number): string =>
    `class ${quote(itemAt(model.classes, classOf(node)).name)} at ${quote(stationOf(node).name)}`;
  const visitAt = (node: number): Omit<Visit, 'count'> => {
    const [station, jobClass] = [stationOf(node), classOf(node)];
    const serviceSeconds = station.serviceSeconds[jobClass];
    if (serviceSeconds !== undefined) return { station, jobClass, serviceSeconds };
    throw new InputError(`stations[${station.index}].serviceSeconds: ${describe(node)} has none`);
  };
  let routesTaken = 0;

  function explore(jobClass: number): Routing {
    const routing: Routing = new Map([[OUTSIDE, table.start(jobClass)]]);
    for (const steps of routing.values()) {
      if ((routesTaken += steps.length) > MAX_ROUTES_TAKEN) {
        throw new InputError(
          `routing: the limit is ${MAX_ROUTES_TAKEN} routes over all classes`,
          'too-large',
        );
      }
      for (const { to } of steps) {
        if (routing.has(to)) continue;
        const onward = table.onward(classOf(to), stationOf(to).index);
        if (!onward) throw new InputError(`routing: ${describe(to)} has no route onward, or to "exit"`);
        visitAt(to);
        routing.set(to, onward);
      }
    }
    return routing;
  }

  /** Jobs that circulate for ever complete each time they come back to where they started. */
  function closeCircuit(routing: Routing, jobClass: number): void {
    const [start, ...otherStarts] = table.start(jobClass);
    if (otherStarts.length > 0)
      throw new InputError('routing: with no "exit", jobs need one station to start at');
    for (const [node, steps] of routing) {
      if (node === OUTSIDE) continue;
      if (classOf(node) !== jobClass && model.classes[classOf(node)]?.population) {
        throw new InputError(
          `classes[${classOf(node)}].population: classes that switch into each other share one; give it to the first`,
        );
      }
      routing.set(
        node,
        steps.map((step) => (step.to === start?.to ? { ...step, to: OUTSIDE } : step)),
      );
    }
  }

  function countVisits(routing: Routing): Visit[] {
    const nodes = [...routing.keys()];
    const indexes = new Numbering(nodes);
    const transitions = [...routing.values()].flatMap((steps, from) =>
      steps.map(({ to, probability }) => ({ from, to: indexes.of(to), rate: probability })),
    );
    const finishing = statesLeadingTo(0, transitions);
    const trapped = nodes.find((_, index) => !finishing.has(index));
    if (trapped !== undefined) throw new InputError(`routing: ${describe(trapped)} never reaches "exit"`);

    const maxSteps = MAX_REDUCTION_STEPS / model.classes.length;
    const shares = steadyState(nodes.length, transitions, { place: 'routing', maxSteps });
    return zip(nodes, shares)
      .slice(1)
      .flatMap(([node, share]) => {
        const count = share / itemAt(shares, 0);
        if (count > VISIT_RANGE)
          throw new InputError(`routing: ${describe(node)} almost never reaches "exit"`);
        return count > VISIT_RANGE ** -2 ? [{ ...visitAt(node), count }] : [];
      });
  }

  return model.classes.map(({ population, arrivalRate }, jobClass) => {
    if (population === undefined && arrivalRate === undefined) return null;
    const routing = explore(jobClass);
    const exits = [...routing.values()].some((steps) => steps.some(({ to }) => to === OUTSIDE));
    if (population !== undefined && !exits) closeCircuit(routing, jobClass);
    return { routing, visits: countVisits(routing) };
  });
}
