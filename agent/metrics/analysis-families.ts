import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import { single, type Family, type Series, type Value } from './family.js';

/** Only this many, the nearest to saturation, get every gauge: it bounds the series of a large host. */
const DETAILED_RESOURCES = 100;

const ofResource = (
  name: string,
  help: string,
  value: (resource: ResourceAnalysis, analysis: Analysis) => Value,
  count = DETAILED_RESOURCES,
): Family<Analysis> => ({
  name: `resource_${name}`,
  help,
  labelNames: ['resource', 'kind'],
  series: (analysis) =>
    analysis.resources
      .slice(0, count)
      .map((one) => ({ value: value(one, analysis), labels: { resource: one.id, kind: one.kind } })),
});

/** The model remembers classes that have gone, for what-if questions; they have no series. */
function classDemands({ resources, mix }: Analysis): Series[] {
  return resources.slice(0, DETAILED_RESOURCES).flatMap(({ id, kind, classDemandSeconds = {} }) =>
    Object.entries(classDemandSeconds)
      .filter(([name]) => Object.hasOwn(mix, name))
      .map(([name, value]) => ({ value, labels: { resource: id, kind, class: name } })),
  );
}

const SERVICE: Family<Analysis>[] = [
  single('throughput_per_second', 'Requests per second over the window.', (a) => a.throughput),
  {
    name: 'class_throughput_per_second',
    help: 'Requests per second over the window, by class.',
    labelNames: ['class'],
    series: ({ classes }) =>
      classes.map(({ name, throughput }) => ({ value: throughput, labels: { class: name } })),
  },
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
  {
    name: 'resource_class_demand_seconds',
    help: 'Server-seconds per request of one class.',
    labelNames: ['resource', 'kind', 'class'],
    series: classDemands,
  },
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
  {
    name: 'estimator_info',
    help: "How the bottleneck's demand was found.",
    labelNames: ['method'],
    series: ({ estimator }) => (estimator ? [{ value: 1, labels: { method: estimator.method } }] : []),
  },
  {
    name: 'demand_step_ratio',
    help: 'The last lasting change in demand; 0.3 is a rise of 30%.',
    labelNames: ['resource'],
    series: ({ demandStep: step }) =>
      step ? [{ value: step.changeRatio, labels: { resource: step.resource } }] : [],
  },
  {
    name: 'demand_step_timestamp_seconds',
    help: 'When that change happened, in seconds since 1970.',
    labelNames: ['resource'],
    series: ({ demandStep: step }) =>
      step ? [{ value: step.time, labels: { resource: step.resource } }] : [],
  },
];

export const ANALYSIS_FAMILIES: readonly Family<Analysis>[] = [...SERVICE, ...RESOURCES, ...ESTIMATOR];
