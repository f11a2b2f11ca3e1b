import { highestWhere } from '../../../shared/bisect.js';
import type { LatencyTarget, WhatIfAnswer } from '../../../shared/what-if.js';
import { responsePercentile } from '../response/distribution.js';
import { meanResponse, openResponse, type ResponseShape } from '../response/stages.js';
import { underUsers, type Load, type Outcome } from './load.js';
import type { Scenario } from './scenario.js';

export function timeJudged(shape: ResponseShape, { percentile }: LatencyTarget): number {
  return percentile === undefined ? meanResponse(shape) : responsePercentile(shape, percentile);
}

/** The fewest replicas, up to one a user, for which `meets` holds. */
function fewestReplicas(users: number, meets: (replicas: number) => boolean): number | null {
  if (!meets(users)) return null;
  let [tooFew, enough] = [0, users];
  while (enough - tooFew > 1) {
    const middle = Math.ceil(Math.sqrt((tooFew + 1) * (enough - 1)));
    if (meets(middle)) enough = middle;
    else tooFew = middle;
  }
  return enough;
}

export function judgeTarget(
  scenario: Scenario,
  load: Load,
  outcome: Outcome,
  target: LatencyTarget,
): NonNullable<WhatIfAnswer['target']> {
  const { resources, calibration, saturationThroughput, replicas } = scenario;
  if (!saturationThroughput) return { met: null, maxThroughput: null, replicasNeeded: null };
  const meets = (shape: ResponseShape | null): boolean =>
    shape !== null && timeJudged(shape, target) <= target.responseSeconds;
  const met = outcome.stable === null ? null : meets(outcome.response);

  const replicaThroughput = highestWhere(0, saturationThroughput.estimate, (throughput) =>
    meets(openResponse(resources, throughput, calibration)),
  );

  let replicasNeeded: number | null = null;
  if (replicaThroughput > 0 && 'users' in load) {
    replicasNeeded = fewestReplicas(load.users, (count) =>
      meets(underUsers({ ...scenario, replicas: count }, load).response),
    );
  } else if (replicaThroughput > 0 && outcome.arrivalRate !== null) {
    replicasNeeded = Math.max(1, Math.ceil(outcome.arrivalRate / replicaThroughput));
  }
  return { met, maxThroughput: replicas * replicaThroughput, replicasNeeded };
}
