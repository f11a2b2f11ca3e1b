import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import type { Snapshot } from './snapshot.js';

type Value = number | null | undefined;
type Series = [value: Value, labels?: Record<string, string>];

/** A metric, without the prefix of its name. One that ends in `_total` is a counter. */
export interface Family {
  name: string;
  help: string;
  series(snapshot: Snapshot): Series[];
}

const family = (name: string, help: string, series: Family['series']): Family => ({ name, help, series });

const ofService = (name: string, help: string, value: (analysis: Analysis) => Value): Family =>
  family(name, help, ({ analysis }) => [[value(analysis)]]);

/** Resources come in order of saturation. The thousandth's demand would only cost this host and Prometheus. */
const DETAILED_RESOURCES = 100;

const ofResource = (
  name: string,
  help: string,
  value: (resource: ResourceAnalysis, analysis: Analysis) => Value,
  count = DETAILED_RESOURCES,
): Family =>
  family(`resource_${name}`, help, ({ analysis }) =>
    analysis.resources
      .slice(0, count)
      .map((one) => [value(one, analysis), { resource: one.id, kind: one.kind }]),
  );

/** The model remembers classes that have gone, for what-if questions; they have no series. */
function classDemands({ analysis: { resources, mix } }: Snapshot): Series[] {
  return resources.slice(0, DETAILED_RESOURCES).flatMap(({ id, kind, classDemandSeconds = {} }) =>
    Object.entries(classDemandSeconds)
      .filter(([name]) => Object.hasOwn(mix, name))
      .map(([name, seconds]): Series => [seconds, { resource: id, kind, class: name }]),
  );
}

const SERVICE = [
  family('completions_total', 'Requests completed.', ({ classTotals }) =>
    classTotals.map(([name, { completions }]) => [completions, { class: name }]),
  ),
  ofService('throughput_per_second', 'Requests a second over the window.', (a) => a.throughput),
  family('class_throughput_per_second', 'Requests a second over the window, by class.', ({ analysis }) =>
    analysis.classes.map(({ name, throughput }) => [throughput, { class: name }]),
  ),
  ofService(
    'saturation_throughput_per_second',
    'The throughput at which the bottleneck saturates.',
    (a) => a.saturationThroughput?.estimate,
  ),
  ofService(
    'saturation_throughput_low_per_second',
    'Low end of the 90% interval of the saturation throughput.',
    (a) => a.saturationThroughput?.low,
  ),
  ofService(
    'saturation_throughput_high_per_second',
    'High end of the 90% interval of the saturation throughput.',
    (a) => a.saturationThroughput?.high,
  ),
  ofService('headroom_ratio', 'The share of the saturation throughput still unused.', (a) => a.headroomRatio),
  ofService('minimum_response_seconds', 'Response time with no queueing.', (a) => a.minimumResponseSeconds),
  ofService('response_seconds', 'Modelled mean response time at the current load.', (a) => a.responseSeconds),
  ofService(
    'measured_response_seconds',
    'Mean response time that the application reports over the window.',
    (a) => a.calibration?.measuredSeconds,
  ),
  ofService(
    'response_error_ratio',
    'Modelled over measured response time, less 1.',
    (a) => a.calibration?.errorRatio,
  ),
];

const RESOURCES = [
  family('resource_busy_seconds_total', 'Server-seconds of work.', ({ resourceTotals }) =>
    resourceTotals.map(([resource, { kind, busySeconds }]) => [busySeconds, { resource, kind }]),
  ),
  family('resource_operations_total', 'I/Os or packets.', ({ resourceTotals }) =>
    resourceTotals.map(([resource, { kind, operations }]) => [operations, { resource, kind }]),
  ),
  ofResource('servers', 'CPUs, or 1 for a thread, disk or link.', (r) => r.servers),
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
  ofResource('visit_ratio', 'Visits a request.', (r) => r.visitRatio),
  ofResource('service_time_seconds', 'Server-seconds a visit.', (r) => r.serviceTimeSeconds),
  ofResource('demand_seconds', 'Server-seconds a request, at the current mix.', (r) => r.demandSeconds),
  family('resource_class_demand_seconds', 'Server-seconds a request of one class.', classDemands),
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

const FORECAST = [
  family('estimator_info', "How the bottleneck's demand was found.", ({ analysis: { estimator } }) =>
    estimator ? [[1, { method: estimator.method }]] : [],
  ),
  family(
    'demand_step_ratio',
    'The last lasting change in demand; 0.3 is a rise of 30%.',
    ({ analysis: { demandStep: step } }) => (step ? [[step.changeRatio, { resource: step.resource }]] : []),
  ),
  family(
    'demand_step_timestamp_seconds',
    'When that change happened, in seconds since 1970.',
    ({ analysis: { demandStep: step } }) => (step ? [[step.time, { resource: step.resource }]] : []),
  ),
  family('time_to_saturation_seconds', 'Until the daily peak meets saturation.', ({ outlook }) => [
    [outlook.saturation?.secondsFromNow],
  ]),
  family('time_to_safe_limit_seconds', 'Until the daily peak passes the safe share.', ({ outlook }) => [
    [outlook.safeLimit?.secondsFromNow],
  ]),
];

const AGENT = [
  family('warning', '1 for each reason to doubt the results.', ({ analysis }) =>
    [...new Set(analysis.warnings.map(({ code }) => code))].map((code) => [1, { code }]),
  ),
  family('collector_up', 'Whether the collector worked at the last sample.', ({ collectors }) =>
    collectors.map(({ name, up }) => [Number(up), { collector: name }]),
  ),
  family('collector_duration_seconds', 'How long it took at the last sample.', ({ collectors }) =>
    collectors.map(({ name, durationSeconds }) => [durationSeconds, { collector: name }]),
  ),
  family('last_sample_age_seconds', 'Time since the last sample.', (now) => [[now.lastSampleAgeSeconds]]),
  family('build_info', 'The versions of the agent and of Node.js.', ({ build }) => [[1, build]]),
];

export const FAMILIES: readonly Family[] = [...SERVICE, ...RESOURCES, ...FORECAST, ...AGENT];
