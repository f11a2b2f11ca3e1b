import type { Estimate } from '../../../shared/analysis.js';
import { closedShape, solveClosed, type Users } from '../response/closed.js';
import type { ResponseShape } from '../response/distribution.js';
import type { ResponseModel } from '../response/model.js';
import { rangeOfMean, responseRange, type ResponseRange } from '../response/range.js';
import type { Scenario } from './scenario.js';

/** An open load (null when its rate is unknown), or a closed one: users who wait for each answer. */
export type Load = { arrivalRate: number | null } | Users;

/** Of all replicas together. */
export interface Outcome {
  arrivalRate: number | null;
  throughput: number | null;
  stable: boolean | null;
  response: ResponseShape | null;
}

/** Users come whole, so some replicas may have one more than the others. Response times are of the fuller ones. */
function onFullerReplica({ users, thinkSeconds }: Users, replicas: number): Users {
  return { users: Math.ceil(users / replicas), thinkSeconds };
}

function underUsers(model: ResponseModel, replicas: number, load: Users, limit: number): Outcome {
  const fuller = onFullerReplica(load, replicas);
  const fullerReplicas = load.users % replicas || replicas;
  const solved = solveClosed(model, fuller);
  const hasOthers = fullerReplicas < replicas && fuller.users > 1;
  const otherThroughput = hasOthers
    ? solveClosed(model, { ...fuller, users: fuller.users - 1 }).throughput
    : 0;
  const total = fullerReplicas * solved.throughput + (replicas - fullerReplicas) * otherThroughput;
  const throughput = Math.min(total, limit);
  return {
    arrivalRate: throughput,
    throughput,
    stable: true,
    response: closedShape(model, fuller.users, solved),
  };
}

export function underLoad({ model, replicas, saturationThroughput }: Scenario, load: Load): Outcome {
  const arrivalRate = 'users' in load ? null : load.arrivalRate;
  const unknown = { arrivalRate, throughput: null, stable: null, response: null };
  if (!saturationThroughput) return unknown;
  const limit = replicas * saturationThroughput.estimate;
  if (limit === 0) return { ...unknown, throughput: 0, stable: false };
  if ('users' in load) return underUsers(model, replicas, load, limit);
  if (arrivalRate === null) return unknown;
  const response = arrivalRate < limit ? model.open(arrivalRate / replicas) : null;
  return { arrivalRate, throughput: Math.min(arrivalRate, limit), stable: response !== null, response };
}

/** The interval of the mean response time, under a load that the scenario can carry. */
export function rangeUnder(
  { model, replicas }: Scenario,
  load: Load,
  saturation: Estimate,
): ResponseRange | null {
  if ('users' in load) {
    return rangeOfMean(
      model,
      saturation,
      (each) => solveClosed(each, onFullerReplica(load, replicas)).meanSeconds,
    );
  }
  return load.arrivalRate === null ? null : responseRange(model, load.arrivalRate / replicas, saturation);
}
