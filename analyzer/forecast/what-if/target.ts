import { highestWhere, leastCount } from '../../../shared/bisect.js';
import { MAX_USERS } from '../../../shared/schemas/what-if.js';
import type { LatencyTarget, TargetVerdict } from '../../../shared/what-if.js';
import type { Users } from '../response/closed.js';
import { meanResponse, responsePercentile, type ResponseShape } from '../response/distribution.js';
import { underLoad, type Load, type Outcome } from './load.js';
import type { Scenario } from './scenario.js';

type Reach = Omit<TargetVerdict, 'met'>;

export function timeJudged(shape: ResponseShape, { percentile }: LatencyTarget): number {
  return percentile === undefined ? meanResponse(shape) : responsePercentile(shape, percentile);
}

export function meets({ response }: Outcome, target: LatencyTarget): boolean {
  return response !== null && timeJudged(response, target) <= target.responseSeconds;
}

/** The search starts from the asked load, so that the result cannot contradict the verdict on it. */
function reachOfArrivals(
  scenario: Scenario,
  target: LatencyTarget,
  asked: number | null,
  met: boolean,
): Reach {
  const { model, replicas } = scenario;
  const limit = replicas * model.saturationThroughput;
  const [low, high] = met ? [asked ?? 0, limit] : [0, Math.min(asked ?? limit, limit)];
  const maxThroughput = highestWhere(low, high, (arrivalRate) =>
    meets(underLoad(scenario, { arrivalRate }), target),
  );
  if (asked === null || maxThroughput === 0) return { maxThroughput, replicasNeeded: null };
  const fewest = Math.max(1, Math.ceil((asked / maxThroughput) * replicas));
  return { maxThroughput, replicasNeeded: met ? fewest : Math.max(fewest, replicas + 1) };
}

/** Users hold back when answers slow, so they are judged as users: more or fewer, with the same think time. */
function reachOfUsers(scenario: Scenario, target: LatencyTarget, { users, thinkSeconds }: Users): Reach {
  const { replicas } = scenario;
  const onOneReplica = (count: number): Outcome =>
    underLoad({ ...scenario, replicas: 1 }, { users: count, thinkSeconds });
  const tooMany = leastCount(1, MAX_USERS, (count) => !meets(onOneReplica(count), target));
  if (tooMany === 1) return { maxThroughput: 0, maxUsers: 0, replicasNeeded: null };
  if (tooMany === null) {
    // A crowd this large arrives at random.
    const { throughput } = underLoad(scenario, { users, thinkSeconds });
    return { ...reachOfArrivals(scenario, target, throughput, true), maxUsers: null, replicasNeeded: 1 };
  }
  const maxUsers = replicas * (tooMany - 1);
  return {
    maxThroughput: underLoad(scenario, { users: maxUsers, thinkSeconds }).throughput,
    maxUsers,
    replicasNeeded: Math.ceil(users / (tooMany - 1)),
  };
}

export function judgeTarget(
  scenario: Scenario,
  load: Load,
  outcome: Outcome,
  target: LatencyTarget,
): TargetVerdict {
  if (!scenario.saturationThroughput) return { met: null, maxThroughput: null, replicasNeeded: null };
  const met = meets(outcome, target);
  return {
    met: outcome.stable === null ? null : met,
    ...('users' in load
      ? reachOfUsers(scenario, target, load)
      : reachOfArrivals(scenario, target, load.arrivalRate, met)),
  };
}
