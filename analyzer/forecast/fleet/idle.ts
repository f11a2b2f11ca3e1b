import type { Analysis } from '../../../shared/analysis.js';

/** Load balancers' and Kubernetes's probes, and scrapes, come to less than this. */
const MAX_PROBES_PER_SECOND = 1;
/** Above this, few requests may simply be costly ones. */
const MAX_IDLE_UTILIZATION = 0.3;

/** A steady trickle of requests on a quiet host: all its background work would be charged to them. */
export function answersOnlyProbes({ estimator, resources: [first] }: Analysis): boolean {
  return (
    estimator?.method === 'demand-law' &&
    estimator.highestThroughput <= MAX_PROBES_PER_SECOND &&
    (first?.utilization ?? 0) < MAX_IDLE_UTILIZATION
  );
}

/** What was measured, without anything that was worked out from the cost of a request. */
export function withoutForecast(analysis: Analysis): Analysis {
  const resources = analysis.resources.map(({ id, kind, label, servers, throughput, utilization }) => ({
    ...{ id, kind, label, servers, throughput, utilization },
    backgroundUtilization: null,
    visitRatio: null,
    serviceTimeSeconds: null,
    demandSeconds: null,
    saturationThroughput: null,
  }));
  const message =
    'It has next to no requests, and health checks do not show where a host saturates. Give it traffic.';
  return {
    ...analysis,
    resources,
    bottleneck: null,
    saturationThroughput: null,
    saturationIsUpperBound: undefined,
    headroomRatio: null,
    minimumResponseSeconds: null,
    responseSeconds: null,
    responseRange: undefined,
    warnings: [{ code: 'no-requests', message }],
  };
}
