import type { RequestFormat } from './format.js';

interface FieldFormat extends RequestFormat {
  /** It is recognized by having all of these fields. */
  has: string[];
}

const CACHE_HITS = 'requests answered from the cache';
const K6_OTHERS = { pattern: /^(?!(http|grpc)_req_duration$)/, reason: 'rows of its other metrics' };

/** Programs whose records name their fields, whether in JSON, `key=value` pairs, a W3C log or a table. */
const FIELD_FORMATS: FieldFormat[] = [
  {
    name: 'CloudFront log',
    has: ['x-edge-result-type', 'time-taken'],
    isUtc: true,
    unit: 's',
    skip: [{ field: 'x-edge-result-type', pattern: /^(Hit|OriginShieldHit)$/, reason: CACHE_HITS }],
  },
  // IIS departs from the W3C's draft, which has seconds.
  { name: 'IIS log', has: ['time-taken', 'sc-win32-status'], isUtc: true, unit: 'ms' },
  { name: 'IIS log', has: ['time-taken', 's-port'], isUtc: true, unit: 'ms' },
  {
    name: 'AWS load balancer log',
    has: ['request_processing_time', 'target_processing_time', 'response_processing_time'],
    duration: ['request_processing_time', 'target_processing_time', 'response_processing_time'],
    upstream: 'target_processing_time',
    unit: 's',
  },
  {
    name: 'Amazon API Gateway log',
    has: ['responseLatency', 'status'],
    duration: ['responseLatency'],
    upstream: 'integrationLatency',
    unit: 'ms',
  },
  {
    name: 'Cloudflare log',
    has: ['EdgeStartTimestamp', 'CacheCacheStatus'],
    time: ['EdgeStartTimestamp'],
    duration: ['OriginResponseDurationMs'],
    skip: [{ field: 'CacheCacheStatus', pattern: /^(hit|stale|updating)$/, reason: CACHE_HITS }],
  },
  {
    name: 'Google Cloud request log',
    has: ['httpRequest.status'],
    skip: [{ field: 'httpRequest.cacheHit', pattern: /^true$/, reason: CACHE_HITS }],
  },
  {
    name: 'Caddy log',
    has: ['logger', 'ts', 'request.uri', 'duration'],
    unit: 's',
    skip: [
      {
        field: 'logger',
        pattern: /^(?!http\.log\.access)/,
        beside: /^http\./,
        reason: 'lines of its other loggers',
      },
    ],
  },
  {
    name: 'Traefik access log',
    has: ['DownstreamStatus', 'Duration'],
    duration: ['Duration'],
    upstream: 'OriginDuration',
    unit: 'ns',
  },
  { name: 'Envoy or Istio access log', has: ['response_flags', 'duration'], unit: 'ms' },
  { name: 'Envoy or Istio access log', has: ['upstream_cluster', 'duration'], unit: 'ms' },
  {
    name: 'Kong log',
    has: ['latencies.request', 'started_at'],
    time: ['started_at'],
    duration: ['latencies.request'],
    upstream: 'latencies.proxy',
    unit: 'ms',
  },
  { name: 'Elastic Common Schema log', has: ['event.duration'], duration: ['event.duration'], unit: 'ns' },
  { name: 'Heroku router log', has: ['dyno', 'connect', 'service'], duration: ['connect', 'service'] },
  { name: 'Application Insights requests', has: ['itemCount', 'duration'], weight: 'itemCount', unit: 'ms' },
  // The same as a Log Analytics workspace holds it, in the table AppRequests.
  { name: 'Application Insights requests', has: ['ItemCount', 'DurationMs'], weight: 'ItemCount' },
  { name: 'Serilog request log', has: ['RequestPath', 'Elapsed'], duration: ['Elapsed'], unit: 'ms' },
  { name: 'Lograge log', has: ['controller', 'action', 'duration'], unit: 'ms' },
  {
    name: 'k6 results',
    has: ['metric_name', 'metric_value', 'expected_response'],
    duration: ['metric_value'],
    unit: 'ms',
    skip: [{ field: 'metric_name', ...K6_OTHERS }],
  },
  {
    name: 'k6 results',
    has: ['metric', 'type', 'data.time', 'data.value'],
    time: ['data.time'],
    duration: ['data.value'],
    unit: 'ms',
    skip: [
      { field: 'metric', ...K6_OTHERS },
      { field: 'type', pattern: /^Metric$/, reason: K6_OTHERS.reason },
    ],
  },
  {
    name: 'JMeter results',
    has: ['timeStamp', 'elapsed'],
    duration: ['elapsed'],
    unit: 'ms',
    weight: 'SampleCount',
    isDurationSummed: true,
    skip: [{ field: 'URL', pattern: /^null$/, beside: /:/, reason: 'samplers that sent no request' }],
  },
  { name: 'Vegeta results', has: ['attack', 'seq', 'latency'], unit: 'ns' },
  { name: 'hey results', has: ['response-time', 'offset'], time: ['offset'], unit: 's' },
];

export function formatWithFields(names: readonly string[]): RequestFormat | undefined {
  // A spreadsheet or a log store may have changed the names' case, or written them as words.
  const spellings = new Map(
    names.flatMap((name) => ['_', '-', ''].map((joint) => [name.toLowerCase().replaceAll(' ', joint), name])),
  );
  const format = FIELD_FORMATS.find(({ has }) => has.every((name) => spellings.has(name.toLowerCase())));
  if (!format) return undefined;
  const spelt = (name: string): string => spellings.get(name.toLowerCase()) ?? name;
  const { time, duration, upstream, weight, skip } = format;
  return {
    ...format,
    time: time?.map(spelt),
    duration: duration?.map(spelt),
    upstream: upstream && spelt(upstream),
    weight: weight && spelt(weight),
    skip: skip?.map((rule) => ({ ...rule, field: spelt(rule.field) })),
  };
}
