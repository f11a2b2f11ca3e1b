// The response model under users who each ask, wait for the answer and think.
import { sumOf } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import { meanOfStage, meanResponse, type ResponseShape } from './distribution.js';
import type { ResponseModel } from './model.js';

export interface Users {
  users: number;
  thinkSeconds: number;
}

export interface ClosedSolution {
  throughput: number;
  meanSeconds: number;
}

/** An arriving request meets the load of the other users only (Schweitzer 1979). */
const loadOfOthers = (throughput: number, users: number): number => (throughput * (users - 1)) / users;

/**
 * The mean response time, given all of it but the wait at the queues. That wait is exact for exponential times.
 * Constant times form no line until the service is full, and the calibration says where between the two it lies.
 */
function meanWithQueues(model: ResponseModel, { users, thinkSeconds }: Users, otherSeconds: number): number {
  const waitSeconds = Math.max(
    ...model.routes.map((route) => route.waitAmong(users, thinkSeconds + otherSeconds)),
  );
  // The interactive response time law, at the most that the service can finish.
  const steady = Math.max(otherSeconds, users / model.saturationThroughput - thinkSeconds);
  const random = Math.max(otherSeconds + waitSeconds, steady);
  return steady + Math.min(1, model.waitFactor) * (random - steady);
}

/**
 * Waits that have no exact solution for users (at ceilings, and what the calibration adds) are the open
 * model's at the other users' load. So a crowd gets the answer of random arrivals at its throughput.
 */
export function solveClosed(model: ResponseModel, load: Users): ClosedSolution {
  const { users, thinkSeconds } = load;
  const { saturationThroughput, waitFactor, service } = model;
  const inexactSeconds = (throughput: number): number => {
    const { queues, ceilings } = model.waits(loadOfOthers(throughput, users));
    return (
      Math.max(0, waitFactor - 1) * sumOf(queues, meanOfStage) + waitFactor * sumOf(ceilings, meanOfStage)
    );
  };
  const meanAt = (throughput: number): number =>
    meanWithQueues(model, load, meanResponse(service) + inexactSeconds(throughput));

  const isExact = inexactSeconds(saturationThroughput) === 0;
  const meanSeconds = meanAt(
    isExact
      ? 0
      : highestWhere(0, saturationThroughput, (rate) => rate * (thinkSeconds + meanAt(rate)) <= users),
  );
  return { meanSeconds, throughput: Math.min(saturationThroughput, users / (thinkSeconds + meanSeconds)) };
}

/**
 * The spread is approximate: the open model's waits, stretched to the solved mean, but never more variable
 * than a line of at most `users` requests can be.
 */
export function closedShape(
  model: ResponseModel,
  users: number,
  { throughput, meanSeconds }: ClosedSolution,
): ResponseShape {
  const { service, saturationThroughput, waitFactor } = model;
  const waitSeconds = Math.max(0, meanSeconds - meanResponse(service));
  const { queues, ceilings } = model.waits(loadOfOthers(throughput, users));
  const waits = [...queues, ...ceilings].filter((wait) => meanOfStage(wait) > 0);
  const stretch = waitSeconds / sumOf(waits, meanOfStage);
  const widestSeconds = (Math.max(1, waitFactor) * Math.sqrt(2 * users)) / saturationThroughput;
  const bounded = waits.map((wait) => ({
    ...wait,
    seconds: Math.min(wait.seconds * stretch, widestSeconds),
  }));
  return {
    fixedSeconds: service.fixedSeconds + waitSeconds - sumOf(bounded, meanOfStage),
    stages: [...service.stages, ...bounded],
  };
}
