// Which of a pod's series count the requests that it serves.
import { POD_LABELS, type PodLabels } from '../prometheus/pod-labels.js';
import { matcher, selectorText, type Matcher, type Selector } from '../prometheus/promql.js';
import { findCounter, type RequestCounter } from '../prometheus/request-counter.js';
import type { Survey } from '../prometheus/survey.js';

/** The names that frameworks and meshes use, the application's own first. A histogram goes by its family's name. */
export const COMMON_COUNTERS = [
  'http_server_requests_seconds', // Micrometer: Spring Boot, Quarkus, Micronaut
  'http_server_request_duration_seconds', // OpenTelemetry
  'http_server_duration_milliseconds', // OpenTelemetry before its HTTP conventions were stable
  'http_request_duration_seconds', // express-prom-bundle, prometheus-net, and Prometheus's naming guide
  'http_requests_total',
  'http_requests_received_total', // prometheus-net
  'http_server_requests_total', // Ruby's Rack middleware
  'flask_http_request_duration_seconds',
  'django_http_requests_latency_seconds_by_view_method',
  'starlette_requests_total',
  'rails_requests_total', // Yabeda
  'grpc_server_handled_total', // go-grpc-middleware
  'grpc_server_call_duration_seconds', // gRPC's OpenTelemetry plugin
  'rpc_server_duration_milliseconds', // OpenTelemetry
  'nginx_ingress_controller_requests',
  'nginx_http_requests_total',
  'traefik_entrypoint_requests_total',
  'haproxy_frontend_http_requests_total',
  'caddy_http_requests_total',
  'coredns_dns_requests_total',
  'kneepoint_completions_total',
  'istio_requests_total',
  'response_total', // Linkerd
  'envoy_http_downstream_rq_total',
];

/** A proxy also counts the calls that its pod makes, or those to its own admin page. */
const INBOUND: [metric: RegExp, inbound: Matcher][] = [
  [/^istio_/, matcher('reporter', '=', 'destination')],
  [/^(request_total|response_total|response_latency_ms)/, matcher('direction', '!=', 'outbound')],
  [/^envoy_http_downstream_/, matcher('envoy_http_conn_manager_prefix', '!~', 'admin|outbound.*|egress.*')],
];

/** A counter whose series name their pod in one way. */
export interface PodCounter extends RequestCounter {
  podLabels: PodLabels;
  /** The selector without what narrows it to the asked cluster and workloads. */
  unscoped: Selector;
  /** Tells it from the others in a query's answer. */
  key: string;
}

/** Matchers for the asked cluster and workloads, in series that name their pod this way. */
export type Scope = (labels: PodLabels) => Matcher[];

function inboundOnly({ metric, matchers }: Selector): Selector {
  const more = INBOUND.filter(
    ([name, { label }]) => name.test(metric) && !matchers.some((given) => given.label === label),
  );
  return { metric, matchers: [...matchers, ...more.map(([, inbound]) => inbound)] };
}

/** Where a collector passes series on, `pod` is its own, and the other spellings name the application's. */
export function namedBy(labels: PodLabels): Matcher[] {
  const closer = POD_LABELS.slice(POD_LABELS.indexOf(labels) + 1);
  return [matcher(labels.pod, '!=', ''), ...closer.map(({ pod }) => matcher(pod, '=', ''))];
}

async function heldCounters(survey: Survey, matchers: readonly Matcher[]): Promise<Selector[]> {
  const held = await survey.names(
    COMMON_COUNTERS.flatMap((name) => [name, `${name}_count`]),
    matchers,
  );
  return COMMON_COUNTERS.filter((name) => held.includes(name) || held.includes(`${name}_count`)).map(
    (metric) => ({ metric, matchers: [] }),
  );
}

/** The given counter, or else all those with a common name. */
export async function findPodCounters(survey: Survey, scope: Scope, given?: Selector): Promise<PodCounter[]> {
  const bySpelling = POD_LABELS.map(async (podLabels) => {
    const narrowing = [...namedBy(podLabels), ...scope(podLabels)];
    const selectors = (given ? [given] : await heldCounters(survey, narrowing)).map(inboundOnly);
    return Promise.all(
      selectors.map(async ({ metric, matchers }) => {
        const counter = await findCounter(survey, { metric, matchers: [...matchers, ...narrowing] }, []);
        if (!counter) return [];
        const own = counter.selector.matchers.filter((one) => !narrowing.includes(one));
        return { ...counter, podLabels, unscoped: { ...counter.selector, matchers: own } };
      }),
    );
  });
  return (await Promise.all(bySpelling))
    .flat(2)
    .map((counter, index) => ({ ...counter, key: String(index) }));
}

export function counterName({ unscoped }: PodCounter): string {
  return selectorText(unscoped);
}
