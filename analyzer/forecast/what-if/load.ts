import { closedResponse, closedThroughput, type Users } from '../response/closed.js';
import { openResponse, type ResponseShape } from '../response/stages.js';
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

export function underUsers(
  { resources, calibration, replicas }: Scenario,
  { users, thinkSeconds }: Users,
): Outcome {
  // Users come whole, so some replicas may have one more than the others. Response times are of the fuller ones.
  const fuller = { users: Math.ceil(users / replicas), thinkSeconds };
  const fullerReplicas = users % replicas || replicas;
  const fullerThroughput = closedThroughput(resources, fuller, calibration);
  const hasOthers = fullerReplicas < replicas && fuller.users > 1;
  const otherThroughput = hasOthers
    ? closedThroughput(resources, { users: fuller.users - 1, thinkSeconds }, calibration)
    : 0;
  const throughput = fullerReplicas * fullerThroughput + (replicas - fullerReplicas) * otherThroughput;
  const response = closedResponse(resources, fuller, fullerThroughput, calibration);
  return { arrivalRate: throughput, throughput, stable: true, response };
}

export function underLoad(scenario: Scenario, load: Load): Outcome {
  const { resources, calibration, replicas, saturationThroughput } = scenario;
  const arrivalRate = 'users' in load ? null : load.arrivalRate;
  if (saturationThroughput?.estimate === 0)
    return { arrivalRate, throughput: 0, stable: false, response: null };
  if (saturationThroughput && 'users' in load) return underUsers(scenario, load);
  if (!saturationThroughput || arrivalRate === null)
    return { arrivalRate, throughput: null, stable: null, response: null };

  const response = openResponse(resources, arrivalRate / replicas, calibration);
  const throughput = Math.min(arrivalRate, replicas * saturationThroughput.estimate);
  return { arrivalRate, throughput, stable: response !== null, response };
}
