// Workloads with known answers. Unless a scene says otherwise, a pod saturates at (1 - 0.05) / 0.004 = 237.5/s.
import { COMMON_COUNTERS } from '../../../importers/kubernetes/counters.js';
import { POOL_METRICS } from '../../../shared/pool-metrics.js';
import {
  nodeSeries,
  pods,
  varying,
  workloadSeries,
  type KnownWorkload,
} from '../../support/known-cluster.js';
import { dailyLoad, type Curve } from '../../support/known-hosts.js';

export const HOUR = 3600;
export const TO = HOUR * Math.floor(Date.now() / 1000 / HOUR) - HOUR;
export const FROM = TO - 6 * HOUR;
const scrapes = { from: FROM - 600, to: TO + 600 };
const MIDDLE = FROM + 3 * HOUR + 100;

const wave =
  (peak: number): Curve =>
  (time) =>
    dailyLoad(peak, 2 * HOUR)(time - FROM);
const times =
  (factor: number, rate: Curve): Curve =>
  (time) =>
    factor * rate(time);
const app = { name: 'app', demand: 0.004, request: 0.5, limit: 1 };
const plain = { load: wave(300), containers: [app], pods: pods(2) };
const cpuTarget = (percent: number) => [['cpu', 'utilization', percent]] as [string, string, number][];

/** Each of two places gets a new pod every 80 minutes, which costs three times as much at first. */
const shortLived = Array.from({ length: 12 }, (_, index) => {
  const from = FROM + (index - 2) * 2400 + 70;
  return { from, to: from + 4800, cost: (age: number) => 1 + 2 * Math.max(0, 1 - age / 1500) };
}).filter(({ from }) => from < TO);

const WORKLOADS: KnownWorkload[] = [
  { ...plain, id: 'shop/plain' },
  { ...plain, id: 'staging/plain', load: wave(60), containers: [{ ...app, demand: 0.008 }] },
  {
    ...plain,
    id: 'shop/sidecar',
    containers: [
      app,
      {
        name: 'proxy',
        demand: 0.001,
        background: 0.01,
        request: 0.1,
        limit: 0.2,
        isNative: true,
        throttledRatio: 0.2,
      },
    ],
  },
  {
    ...plain,
    id: 'shop/unlimited',
    containers: [
      { name: 'app', demand: 0.006 },
      { name: 'proxy', demand: 0.002, request: 0.1, limit: 2 },
    ],
    pods: pods(2, { node: 'shared' }),
  },
  {
    id: 'batch/mailer',
    load: () => 0,
    containers: [{ name: 'app', demand: 0, background: 0.8 }],
    pods: pods(1, { node: 'shared' }),
    application: () => [],
  },
  { ...plain, id: 'shop/crowded', pods: pods(2, { node: 'small' }), load: wave(200) },
  { ...plain, id: 'shop/warming', pods: shortLived, load: wave(150) },
  {
    ...plain,
    id: 'shop/released',
    pods: [
      ...pods(2, { release: 'older', to: MIDDLE }),
      ...pods(2, { release: 'newer', from: MIDDLE, cost: () => 1.25 }),
    ],
  },
  {
    ...plain,
    id: 'shop/rolled-back',
    pods: [
      ...pods(2, { release: 'sound', to: FROM + 2 * HOUR }),
      ...pods(2, { release: 'slower', from: FROM + 2 * HOUR, to: FROM + 4 * HOUR, cost: () => 1.5 }),
      ...pods(2, { release: 'sound', from: FROM + 4 * HOUR }),
    ],
  },
  {
    ...plain,
    id: 'shop/just-released',
    pods: [...pods(2, { to: TO - 400 }), ...pods(2, { release: 'fresh', from: TO - 400, cost: () => 2 })],
  },
  {
    ...plain,
    id: 'data/index',
    kind: 'StatefulSet',
    pods: [0, 1].flatMap((ordinal) => [
      {
        name: `index-${ordinal}`,
        release: 'v1',
        to: MIDDLE + 300 * ordinal,
        containers: [{ ...app, limit: 3 }],
      },
      { name: `index-${ordinal}`, release: 'v2', from: MIDDLE + 300 * ordinal + 90, cost: () => 1.25 },
    ]),
  },
  { ...plain, id: 'edge/gateway', kind: 'DaemonSet' },
  { ...plain, id: 'shop/scaled', autoscaler: { name: 'scaled-cpu', min: 2, max: 8, targets: cpuTarget(70) } },
  {
    ...plain,
    id: 'shop/late',
    containers: [{ ...app, request: 1 }],
    autoscaler: { min: 2, max: 3, targets: cpuTarget(95) },
  },
  { ...plain, id: 'shop/hungry', containers: [{ ...app, bytes: (rate) => 2e8 + 4e6 * rate }] },
  { ...plain, id: 'shop/uneven', load: wave(200), pods: [{ weight: 3 }, { weight: 1 }] },
  {
    ...plain,
    // Every known name at once takes the queries past the length that VictoriaMetrics allows.
    id: 'shop/polyglot',
    application: (pod, rate) => [
      ...COMMON_COUNTERS.slice(0, 14).map((name) =>
        pod.counter(name.endsWith('_total') ? name : `${name}_count`, {}, rate),
      ),
      ...POOL_METRICS.map(({ size }) => pod.gauge(size, {}, 0)),
    ],
  },
  {
    ...plain,
    id: 'batch/sporadic',
    pods: [1, 4].map((hour) => ({ from: FROM + hour * HOUR, to: FROM + hour * HOUR + 100 })),
  },
  { ...plain, id: 'shop/standby', load: () => 0.4 },
  {
    ...plain,
    id: 'shop/meshed',
    application: (pod, rate) => [
      pod.counter('istio_requests_total', { reporter: 'destination' }, rate),
      pod.counter('istio_requests_total', { reporter: 'source' }, times(3, rate)),
      pod.counter('http_server_requests_seconds_count', { uri: '/health' }, () => 0.2),
    ],
  },
  {
    ...plain,
    id: 'shop/twice',
    application: (pod, rate) =>
      ['one', 'two'].map((service) => pod.counter('http_requests_total', { service }, rate)),
  },
  {
    ...plain,
    id: 'shop/pushed',
    podLabels: ['k8s_namespace_name', 'k8s_pod_name'],
    application: (pod, rate) => [
      pod.counter(
        'http_server_request_duration_seconds_count',
        { namespace: 'monitoring', pod: 'collector-0' },
        rate,
      ),
    ],
  },
  {
    ...plain,
    id: 'shop/pooled',
    load: wave(200),
    application: (pod, rate) => [
      pod.counter('http_requests_total', {}, rate),
      pod.gauge('hikaricp_connections_max', { pool: 'main' }, 4),
      varying(pod, 'hikaricp_connections_active', { pool: 'main' }, times(0.025, rate)),
      pod.counter('hikaricp_connections_usage_seconds_sum', { pool: 'main' }, times(0.025, rate)),
      pod.counter('hikaricp_connections_usage_seconds_count', { pool: 'main' }, times(2, rate)),
    ],
  },
];

export function clusterScenes() {
  const series = WORKLOADS.flatMap((workload) => [...workloadSeries(workload, scrapes)]);
  const sizes: Record<string, number> = { shared: 5, small: 1.2 };
  const nodes = new Set(series.flatMap(({ labels }) => labels.node ?? []));
  return [...series, ...[...nodes].flatMap((node) => nodeSeries(node, sizes[node] ?? 8, scrapes))];
}

/** Namespaces that a store shows in another way, a day earlier so that the survey of the others does not see them. */
export function otherStores() {
  const earlier = { from: scrapes.from - 24 * HOUR, to: scrapes.to - 24 * HOUR };
  const series = (id: string, more: Record<string, string> = {}) =>
    [...workloadSeries({ ...plain, id }, earlier)].map((one) => ({
      ...one,
      labels: { ...one.labels, ...more },
    }));
  return [
    ...['a', 'b'].flatMap((source) => series('paired/web', { source })),
    ...['eu', 'us'].flatMap((cluster) => series('global/web', { cluster })),
    ...series('trimmed/web').filter(({ labels }) => labels.__name__ !== 'kube_pod_container_resource_limits'),
  ];
}
