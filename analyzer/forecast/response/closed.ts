import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import { solveNetwork } from '../../models/networks/index.js';
import {
  calibrated,
  isCeiling,
  meanOfStage,
  meanResponse,
  openResponse,
  serviceStagesOf,
  sharesCpuQueue,
  waitsAt,
  type Calibration,
  type ResponseShape,
} from './stages.js';

export interface Users {
  users: number;
  thinkSeconds: number;
}

/** A resource this many times further from saturation than the bottleneck forms no queue worth solving. */
const FAR_FROM_SATURATION = 50;
const MAX_QUEUES = 12;
/** More users than this send requests so nearly at random that the open model does, in far less time. */
const MAX_SOLVED_USERS = 20_000;

/** The resources at which users queue, first to saturate first. `resources` is in that order. */
function queuesOf(resources: readonly ResourceAnalysis[]): ResourceAnalysis[] {
  const farLimit = FAR_FROM_SATURATION * resources[0]!.saturationThroughput!;
  const limited = resources.filter(
    (resource) => (resource.saturationThroughput ?? Infinity) < farLimit && !isCeiling(resource),
  );
  const processor = limited.find(sharesCpuQueue);
  return limited
    .filter((resource) => resource === processor || !sharesCpuQueue(resource))
    .slice(0, MAX_QUEUES);
}

/** The response time of one request alone on the host. */
export function unloadedSeconds(
  resources: readonly ResourceAnalysis[],
  calibration: Calibration | null,
): number {
  return meanResponse(openResponse(resources, 0, calibration)!);
}

/** The throughput at which the open model's response time satisfies the interactive response time law. */
function crowdThroughput(
  resources: readonly ResourceAnalysis[],
  { users, thinkSeconds }: Users,
  calibration: Calibration | null,
): number {
  return highestWhere(0, resources[0]!.saturationThroughput!, (throughput) => {
    const response = openResponse(resources, throughput, calibration);
    return response !== null && throughput * (thinkSeconds + meanResponse(response)) <= users;
  });
}

/** Mean value analysis (Reiser and Lavenberg 1980) of users who each think, ask and wait. Ceilings only cap the result. */
export function closedThroughput(
  resources: readonly ResourceAnalysis[],
  { users, thinkSeconds }: Users,
  calibration: Calibration | null,
): number {
  if (users > MAX_SOLVED_USERS) return crowdThroughput(resources, { users, thinkSeconds }, calibration);
  const queues = queuesOf(resources).map(({ servers: all, backgroundUtilization, saturationThroughput }) => {
    // Background work takes whole servers where it can, and slows the rest.
    const servers = Math.max(1, Math.round(all * (1 - backgroundUtilization!)));
    return { servers, seconds: servers / saturationThroughput! };
  });
  const queuedSeconds = sumOf(queues, ({ seconds }) => seconds);
  const awaySeconds = Math.max(0, thinkSeconds + unloadedSeconds(resources, calibration) - queuedSeconds);
  const ceiling = resources[0]!.saturationThroughput!;
  if (queues.length === 0) return Math.min(ceiling, users / awaySeconds);
  const { classes } = solveNetwork({
    classes: [{ name: 'users', population: users, thinkSeconds: awaySeconds }],
    stations: queues.map(({ servers, seconds }, index) => ({
      name: `queue ${index}`,
      servers,
      demandSeconds: { users: seconds },
    })),
  });
  return Math.min(ceiling, classes[0]!.throughput!);
}

/**
 * The mean follows from the interactive response time law. The spread is approximate: the open model's waits,
 * stretched to that mean, but never more variable than a line of at most `users` requests can be.
 */
export function closedResponse(
  resources: readonly ResourceAnalysis[],
  { users, thinkSeconds }: Users,
  throughput: number,
  calibration: Calibration | null,
): ResponseShape {
  const meanSeconds = users / throughput - thinkSeconds;
  const unqueued = calibrated({ fixedSeconds: 0, stages: serviceStagesOf(resources) }, calibration);
  const waitSeconds = Math.max(0, meanSeconds - meanResponse(unqueued));
  // An arriving request finds the load of the other users.
  const waits = waitsAt(resources, (throughput * (users - 1)) / users);
  const stretch = waitSeconds / sumOf(waits, meanOfStage);
  const widestSeconds = Math.sqrt(2 * users) / resources[0]!.saturationThroughput!;
  const bounded = waits.map(({ probability, seconds }) => ({
    probability,
    seconds: Math.min(seconds * stretch, widestSeconds),
  }));
  return {
    fixedSeconds: unqueued.fixedSeconds + waitSeconds - sumOf(bounded, meanOfStage),
    stages: [...unqueued.stages, ...bounded],
  };
}
