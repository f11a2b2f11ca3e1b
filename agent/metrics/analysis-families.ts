import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import { labelled, single, type Family, type Series, type Value } from './family.js';

/** Only this many, the nearest to saturation, get every gauge: it bounds the series of a large host. */
const DETAILED_RESOURCES = 100;

const ofResource = (
  name: string,
  help: string,
  value: (resource: ResourceAnalysis, analysis: Analysis) => Value,
  count = DETAILED_RESOURCES,
): Family<Analysis> =>
  labelled(`resource_${name}`, help, ['resource', 'kind'], (analysis) =>
    analysis.resources.slice(0, count).map((one) => [value(one, analysis), one.id, one.kind]),
  );

/** The model remembers classes that have gone, for what-if questions; they have no series. */
function classDemands({ resources, mix }: Analysis): Series[] {
  return resources.slice(0, DETAILED_RESOURCES).flatMap(({ id, kind, classDemandSeconds = {} }) =>
    Object.entries(classDemandSeconds)
      .filter(([name]) => Object.hasOwn(mix, name))
      .map(([name, value]): Series => [value, id, kind, name]),
  );
}

const SERVICE: Family<Analysis>[] = [
  single('throughput_per_second', 'Requests per second over the window.', (a) => a.throughput),
  labelled(
    'class_throughput_per_second',
    'Requests per second over the window, by class.',
    ['class'],
    ({ classes }) => classes.map(({ name, throughput }) => [throughput, name]),
  ),
  single(
    'saturation_throughput_per_second',
    'The throughput at which the bottleneck saturates.',
    (a) => a.saturationThroughput?.estimate,
  ),
  single(
    'saturation_throughput_low_per_second',
    'Low end of the 90% interval of the saturation throughput.',
    (a) => a.saturationThroughput?.low,
  ),
  single(
    'saturation_throughput_high_per_second',
    'High end of the 90% interval of the saturation throughput.',
    (a) => a.saturationThroughput?.high,
  ),
  single(
    'saturation_is_upper_bound',
    '1 when a limit that is not measured may come before the saturation throughput, else 0.',
    (a) => a.saturationThroughput && Number(a.saturationIsUpperBound ?? false),
  ),
  single('headroom_ratio', 'The share of the saturation throughput still unused.', (a) => a.headroomRatio),
  single('minimum_response_seconds', 'Response time with no queueing.', (a) => a.minimumResponseSeconds),
  single('response_seconds', 'Modelled mean response time at the current load.', (a) => a.responseSeconds),
  single(
    'response_low_seconds',
    'Low end of the 90% interval of the response time.',
    (a) => a.responseRange?.low,
  ),
  single(
    'response_high_seconds',
    'High end of the 90% interval of the response time.',
    (a) => a.responseRange?.high,
  ),
  single(
    'measured_response_seconds',
    'Mean response time that the application reports over the window.',
    (a) => a.calibration?.measuredSeconds,
  ),
  single(
    'response_error_ratio',
    'Modelled over measured response time, less 1.',
    (a) => a.calibration?.errorRatio,
  ),
];

const RESOURCES: Family<Analysis>[] = [
  ofResource('servers', "CPUs, a pool's largest size, or 1 for a thread, disk or link.", (r) => r.servers),
  ofResource(
    'worker_memory_bytes',
    "The memory of one more of a pool's workers.",
    (r) => r.pool?.workerBytes,
  ),
  ofResource(
    'spare_memory_bytes',
    "The memory that is left for more of a pool's workers.",
    (r) => r.pool?.spareMemoryBytes,
  ),
  ofResource(
    'utilization_ratio',
    'The share of capacity in use over the window.',
    (r) => r.utilization,
    Infinity,
  ),
  ofResource(
    'background_utilization_ratio',
    'The utilization that does not grow with throughput.',
    (r) => r.backgroundUtilization,
  ),
  ofResource(
    'holds_request',
    '1 for a pool that a request holds from start to end, 0 for one held for a part.',
    (r) => r.pool && Number(r.pool.holds === 'request'),
  ),
  ofResource('visit_ratio', 'Visits per request.', (r) => r.visitRatio),
  ofResource('service_time_seconds', 'Server-seconds per visit.', (r) => r.serviceTimeSeconds),
  ofResource('demand_seconds', 'Server-seconds per request, at the current mix.', (r) => r.demandSeconds),
  labelled(
    'resource_class_demand_seconds',
    'Server-seconds per request of one class.',
    ['resource', 'kind', 'class'],
    classDemands,
  ),
  ofResource(
    'saturation_throughput_per_second',
    'The throughput at which this resource saturates.',
    (r) => r.saturationThroughput,
  ),
  ofResource(
    'bottleneck',
    '1 for the resource that saturates first, else 0.',
    (r, { bottleneck }) => bottleneck && Number(r.id === bottleneck.id),
  ),
];

const ESTIMATOR: Family<Analysis>[] = [
  labelled('estimator_info', "How the bottleneck's demand was found.", ['method'], ({ estimator }) => [
    [estimator && 1, estimator?.method],
  ]),
  labelled(
    'demand_step_ratio',
    'The last lasting change in demand; 0.3 is a rise of 30%.',
    ['resource'],
    ({ demandStep }) => [[demandStep?.changeRatio, demandStep?.resource]],
  ),
  labelled(
    'demand_step_timestamp_seconds',
    'When that change happened, in seconds since 1970.',
    ['resource'],
    ({ demandStep }) => [[demandStep?.time, demandStep?.resource]],
  ),
];

export const ANALYSIS_FAMILIES: readonly Family<Analysis>[] = [...SERVICE, ...RESOURCES, ...ESTIMATOR];
