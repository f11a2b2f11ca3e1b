// The series that cAdvisor, kube-state-metrics and an application would leave for workloads whose demands are known.
import { target, type Curve, type Scrapes, type Target } from './known-hosts.js';
import type { Samples } from './remote-write.js';

type Labels = Record<string, string>;

export interface KnownContainer {
  name: string;
  demand: number;
  background?: number;
  request?: number;
  limit?: number;
  /** A sidecar that is declared as an init container. */
  isNative?: boolean;
  /** Against a limit of 1 GB, by the pod's requests per second. */
  bytes?: (rate: number) => number;
  throttledRatio?: number;
}

export interface KnownPod {
  /** The hash of its template, which is also its image's tag. */
  release?: string;
  name?: string;
  from?: number;
  to?: number;
  /** Multiplies the first container's demand, by the pod's age in seconds. */
  cost?: (ageSeconds: number) => number;
  weight?: number;
  node?: string;
  /** In place of the workload's. */
  containers?: KnownContainer[];
}

export interface KnownWorkload {
  id: string;
  kind?: string;
  load: Curve;
  containers: KnownContainer[];
  pods: KnownPod[];
  /** The series of one pod's application, by default `http_requests_total`. */
  application?: (pod: Target, rate: Curve) => Samples[];
  /** The labels that name the application's pod. */
  podLabels?: [namespace: string, pod: string];
  autoscaler?: {
    name?: string;
    min: number;
    max: number;
    targets: [name: string, type: string, value: number][];
  };
}

export const pods = (count: number, pod: KnownPod = {}): KnownPod[] =>
  Array.from({ length: count }, () => pod);

/** A gauge that changes. */
export function varying(scraped: Target, metric: string, labels: Labels, value: Curve): Samples {
  const series = scraped.gauge(metric, labels, 0);
  return { ...series, values: Array.from(series.times, value) };
}

const STATE = { job: 'kube-state-metrics', instance: '10.0.0.2:8080' };
/** What is about no pod bears the exporter's own labels. */
const STATE_POD = { ...STATE, pod: 'kube-state-metrics-0', container: 'kube-state-metrics' };

export function nodeSeries(node: string, cores: number, scrapes: Scrapes) {
  const state = target({ ...STATE_POD, namespace: 'monitoring' }, scrapes);
  return [state.gauge('kube_node_status_allocatable', { node, resource: 'cpu', unit: 'core' }, cores)];
}

function* ownerSeries({ id, kind = 'Deployment', pods, autoscaler }: KnownWorkload, scrapes: Scrapes) {
  const [namespace, name] = id.split('/');
  const state = target({ ...STATE_POD, namespace }, scrapes);
  if (kind === 'Deployment') {
    for (const release of new Set(pods.map((pod) => pod.release ?? 'aaaaa')))
      yield state.gauge(
        'kube_replicaset_owner',
        { replicaset: `${name}-${release}`, owner_kind: kind, owner_name: name },
        1,
      );
  }
  if (!autoscaler) return;
  const gauge = (metric: string, labels: Labels, value: number) =>
    state.gauge(
      `kube_horizontalpodautoscaler_${metric}`,
      { horizontalpodautoscaler: autoscaler.name ?? name, ...labels },
      value,
    );
  yield gauge('info', { scaletargetref_kind: kind, scaletargetref_name: name }, 1);
  yield gauge('spec_min_replicas', {}, autoscaler.min);
  yield gauge('spec_max_replicas', {}, autoscaler.max);
  for (const [metric_name, metric_target_type, value] of autoscaler.targets)
    yield gauge('spec_target_metric', { metric_name, metric_target_type }, value);
}

function* containerSeries(
  container: KnownContainer,
  kubelet: Target,
  state: Target,
  rate: Curve,
  cores: Curve,
) {
  const { name, limit, bytes = () => 1e8, throttledRatio = 0 } = container;
  const own = { container: name };
  yield kubelet.counter('container_cpu_usage_seconds_total', { ...own, cpu: 'total' }, cores);
  yield varying(kubelet, 'container_memory_working_set_bytes', own, (time) => Math.round(bytes(rate(time))));
  if (limit) {
    yield kubelet.counter('container_cpu_cfs_periods_total', own, () => 10);
    yield kubelet.counter('container_cpu_cfs_throttled_periods_total', own, () => 10 * throttledRatio);
  }
  const metric = `kube_pod_${container.isNative ? 'init_' : ''}container_resource`;
  if (container.request)
    yield state.gauge(`${metric}_requests`, { ...own, resource: 'cpu' }, container.request);
  if (limit) yield state.gauge(`${metric}_limits`, { ...own, resource: 'cpu' }, limit);
  yield state.gauge(`${metric}_limits`, { ...own, resource: 'memory' }, 1e9);
}

export function* workloadSeries(workload: KnownWorkload, scrapes: Scrapes): Generator<Samples> {
  const {
    id,
    kind = 'Deployment',
    load,
    podLabels: [namespaceLabel, podLabel] = ['namespace', 'pod'],
  } = workload;
  const { application = (pod, rate) => [pod.counter('http_requests_total', { code: '200' }, rate)] } =
    workload;
  const [namespace, name] = id.split('/');
  const all = workload.pods.map((pod) => ({
    from: scrapes.from - 86_400,
    to: Infinity,
    weight: 1,
    release: 'aaaaa',
    ...pod,
  }));
  const weightAt = (time: number) =>
    all.reduce((sum, pod) => sum + (time >= pod.from && time < pod.to ? pod.weight : 0), 0);
  yield* ownerSeries(workload, scrapes);

  for (const [index, known] of all.entries()) {
    const {
      from,
      to,
      release,
      cost = () => 1,
      node = `${name}-node${index}`,
      containers = workload.containers,
    } = known;
    const owner = kind === 'Deployment' ? ['ReplicaSet', `${name}-${release}`] : [kind, name];
    const pod = known.name ?? `${owner[1]}-${String(index).padStart(5, '0')}`;
    const life = {
      ...scrapes,
      from: Math.max(from, scrapes.from),
      to: Math.min(to, scrapes.to),
      restarts: [from],
    };
    const rate: Curve = (time) => (load(time) * known.weight) / (weightAt(time) || Infinity);
    const kubelet = target(
      { job: 'kubelet', instance: `${node}:10250`, namespace, pod, id: `/${index}` },
      life,
    );
    // No staleness markers are written, so a deleted pod's last word is that it is not ready.
    const state = target(
      { ...STATE, namespace, pod, uid: `${id}/${index}` },
      { ...life, to: Math.min(to + 60, scrapes.to) },
    );
    yield state.gauge(
      'kube_pod_owner',
      { owner_kind: owner[0], owner_name: owner[1], owner_is_controller: 'true' },
      1,
    );
    yield state.gauge('kube_pod_info', { node }, 1);
    yield varying(state, 'kube_pod_status_ready', { condition: 'true' }, (time) => Number(time < to));
    yield state.gauge('kube_pod_start_time', {}, from);
    yield state.gauge(
      'kube_pod_container_info',
      { container: containers[0].name, image: `example/${name}:${release}` },
      1,
    );
    const uses = containers.map(
      ({ demand, background = 0.05 }, place): Curve =>
        (time) =>
          background + demand * rate(time) * (place === 0 ? cost(time - from) : 1),
    );
    // The pod's own cgroup.
    yield kubelet.counter('container_cpu_usage_seconds_total', { cpu: 'total' }, (time) =>
      uses.reduce((sum, use) => sum + use(time), 0),
    );
    for (const [place, container] of containers.entries())
      yield* containerSeries(container, kubelet, state, rate, uses[place]);
    yield* application(
      target(
        { job: name, instance: `10.1.0.${index}:8080`, [namespaceLabel]: namespace, [podLabel]: pod },
        life,
      ),
      rate,
    );
  }
}
