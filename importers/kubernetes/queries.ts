// Each query covers all pods, and the store adds them up by the ReplicaSet, StatefulSet or DaemonSet that owns them.
import { POD_LABELS, type PodLabels } from '../prometheus/pod-labels.js';
import { poolMeasures } from '../prometheus/pools.js';
import {
  by,
  copyLabel,
  matcher,
  MEASURE,
  oneOf,
  selectorText,
  union,
  withLabel,
  type Matcher,
  type Measure,
} from '../prometheus/promql.js';
import { requestsOver, responseTimeOver } from '../prometheus/request-counter.js';
import { namedBy, type PodCounter } from './counters.js';
import { CPU_USAGE, OWNERS, REAL_CONTAINERS, type Cluster } from './discover.js';
import type { WorkloadsRequest } from './workloads-request.js';

const POD = ['namespace', 'pod'];
const ON_POD = 'on (namespace, pod)';
const OWNER = ['namespace', 'owner_kind', 'owner_name'];
const REVISED_KINDS = ['StatefulSet', 'DaemonSet'];
/** A window with less than this share of its samples gives a diluted rate. */
const MIN_SCRAPED_SHARE = 0.7;
/** VictoriaMetrics refuses over 16 KiB by default, which many kinds of counter and pool can reach. */
const MAX_QUERY_LENGTH = 16_000;

/** Labels that the queries add. */
export const AGE_BAND = 'age_band';
export const COUNTER = 'counter_key';
export const CLASS = 'request_class';

/** Pods are told apart by their age, in bands of `seconds`. Those below `first` are not read. */
export interface AgeBands {
  seconds: number;
  first: number;
  last: number;
}

export class ClusterQueries {
  private readonly window: number;

  constructor(
    private readonly cluster: Cluster,
    private readonly request: Pick<WorkloadsRequest, 'classLabel' | 'clusterMatchers'>,
  ) {
    this.window = cluster.timeline.windowSeconds;
  }

  /** The requests and the ready pods of each owner, warm or not. */
  load(): string {
    // Not `rate`, by which VictoriaMetrics counts a pod and its replacement both in full.
    const increases = this.byCounter('increase', (counter) => requestsOver(counter, 'increase', this.window));
    const measures = union([...increases, ['ready', this.ready()]]);
    return this.byOwner('sum', measures, [MEASURE, COUNTER], this.owners(this.window));
  }

  replicas(): string {
    return this.byOwner('sum', this.ready(), [], this.owners());
  }

  /** Totals over the pods that were ready and scraped throughout a window, by age. The measure `pods` counts them. */
  use(bands: AgeBands): string[] {
    const { counters, pools, scope } = this.cluster;
    const { classLabel } = this.request;
    const requests = counters.map((counter) => {
      const rates = this.ofPod(counter.podLabels, requestsOver(counter, 'rate', this.window), classLabel);
      return [
        'requests',
        withLabel(copyLabel(rates, CLASS, classLabel ?? CLASS), COUNTER, counter.key),
      ] as const;
    });
    const ofPools = pools.flatMap(({ podLabels, metrics }) =>
      poolMeasures(metrics, this.window, [...namedBy(podLabels), ...scope(podLabels)]).map(
        ({ name, expression, labels }) => [name, this.ofPod(podLabels, expression, ...labels)] as const,
      ),
    );
    const measures: Measure[] = [
      ...ofPools,
      ...this.byCounter('time', (counter) => counter.unitSeconds && responseTimeOver(counter, this.window)),
      ...requests,
      ['cores', this.ofContainer('rate', CPU_USAGE)],
      ['pods', `group ${by(...POD)} (${this.select(OWNERS)})`],
    ];
    const poolLabels = pools.flatMap(({ metrics }) => metrics.flatMap(({ nameLabels }) => nameLabels));
    const labels = [MEASURE, 'container', COUNTER, CLASS, ...poolLabels];
    const pods = `${this.ages(bands)} * ${ON_POD} group_left (owner_kind, owner_name) ${this.owners()}`;
    const queryOf = (some: readonly Measure[]): string =>
      `sum ${by(...OWNER, AGE_BAND, ...labels)} (${union(some)} * ${ON_POD} group_left (owner_kind, owner_name, ${AGE_BAND}) (${pods}))`;
    const parts: Measure[][] = [];
    for (const measure of measures) {
      const last = parts.at(-1);
      if (last && queryOf([...last, measure]).length <= MAX_QUERY_LENGTH) last.push(measure);
      else parts.push([measure]);
    }
    return parts.map(queryOf);
  }

  /** Each container's memory and throttling, as the mean over pods past the least warm-up. */
  pressure(bands: AgeBands): string {
    const periods = (name: string): string => this.ofContainer('rate', `container_cpu_cfs_${name}_total`);
    const measures = union([
      ['bytes', this.ofContainer('max_over_time', 'container_memory_working_set_bytes')],
      ['throttled', `${periods('throttled_periods')} / (${periods('periods')} > 0)`],
    ]);
    const warm = `(${measures} and ${ON_POD} ${this.alwaysReady()} and ${ON_POD} ${this.age()} >= ${bands.first * bands.seconds})`;
    return this.byOwner('avg', warm, [MEASURE, 'container'], this.owners());
  }

  /** The busiest pod's requests over the mean pod's. */
  imbalance(): string {
    const rates = union(this.byCounter('rate', (counter) => requestsOver(counter, 'rate', this.window)));
    const of = (operation: string): string =>
      this.byOwner(operation, `(${rates} and ${ON_POD} ${this.alwaysReady()})`, [COUNTER], this.owners());
    return `${of('max')} / ${of('avg')}`;
  }

  /** Each container's requests and limits: those of the moment, or else any since the time before. */
  resources(strideSeconds: number): string {
    const within = (seconds?: number): string => {
      const measures = ['container', 'init_container'].flatMap((kind) =>
        ['requests', 'limits'].map((bound) => {
          const series = this.select(
            `kube_pod_${kind}_resource_${bound}`,
            oneOf('resource', ['cpu', 'memory']),
          );
          const values = seconds ? `max_over_time(${series}[${seconds}s])` : series;
          return [bound, `max ${by(...POD, 'container', 'resource')} (${values})`] as const;
        }),
      );
      return this.byOwner('min', union(measures), [MEASURE, 'container', 'resource'], this.owners(seconds));
    };
    return `${within()} or ${within(strideSeconds)}`;
  }

  /** The size of an owner's smallest node, and the least that any of its nodes leaves to each of its pods. */
  nodeRoom(): string {
    const anywhere = (metric: string, ...more: Matcher[]): string =>
      selectorText({ metric, matchers: this.request.clusterMatchers }, ...more);
    const nodes = `topk ${by(...POD)} (1, group ${by(...POD, 'node')} (${anywhere('kube_pod_info', matcher('node', '!=', ''))}))`;
    const rates = `rate(${anywhere(CPU_USAGE, ...REAL_CONTAINERS)}[${this.window}s])`;
    const use = `(sum ${by(...POD)} (max ${by(...POD, 'container')} (${rates})) * ${ON_POD} group_left (node) ${nodes})`;
    const size = `max by (node) (${anywhere('kube_node_status_allocatable', matcher('resource', '=', 'cpu'))})`;
    const own = (operation: string): string => this.byOwner(operation, use, ['node'], this.owners());
    const pods = this.byOwner(
      'sum',
      `(${nodes} and ${ON_POD} ${this.ready()} == 1)`,
      ['node'],
      this.owners(),
    );
    const measures = union([
      ['allocatable', `(${pods} > bool 0) * on (node) group_left () ${size}`],
      ['room', `(${own('sum')} + on (node) group_left () (${size} - sum by (node) ${use})) / ${pods}`],
    ]);
    return `min ${by(...OWNER, MEASURE)} ${measures}`;
  }

  /** What marks a new controller revision. Its hash is on a pod's labels, which are seldom exported. */
  revisions(): string {
    const series = this.select('kube_pod_container_info', matcher('image', '!=', ''));
    const labels = ['container', 'image', 'image_spec'];
    const owners = this.owners(undefined, REVISED_KINDS);
    const ofOwner = (kind: string, expression: string): string =>
      withLabel(copyLabel(expression, 'owner_name', kind.toLowerCase()), 'owner_kind', kind);
    const ofSet = (when: string): string =>
      `group by (namespace, statefulset, revision) (${this.selectOwner(`kube_statefulset_status_${when}_revision`)})`;
    const generations = `max by (namespace, daemonset) (${this.selectOwner('kube_daemonset_metadata_generation')})`;
    return union([
      ['image', this.byOwner('group', `group ${by(...POD, ...labels)} (${series})`, labels, owners)],
      ['revision', ofOwner('StatefulSet', `${ofSet('current')} or ${ofSet('update')}`)],
      ['generation', ofOwner('DaemonSet', generations)],
    ]);
  }

  replicaSets(strideSeconds: number): string {
    const owners = `max_over_time(${this.selectOwner('kube_replicaset_owner')}[${strideSeconds}s])`;
    return `group ${by(...OWNER, 'replicaset')} (${owners})`;
  }

  autoscalers(): string {
    const labels = [
      'scaletargetref_kind',
      'scaletargetref_name',
      'metric_name',
      'metric_target_type',
      'container',
    ];
    const measures = ['info', 'spec_min_replicas', 'spec_max_replicas', 'spec_target_metric'].map((name) => {
      const series = this.selectOwner(`kube_horizontalpodautoscaler_${name}`);
      return [name, `max ${by('namespace', 'horizontalpodautoscaler', ...labels)} (${series})`] as const;
    });
    return union(measures);
  }

  /** One workload's requests per second, as an autoscaler would ask for them. */
  throughputOf(counter: PodCounter, namespace: string, podPattern: string): string {
    const { podLabels } = counter;
    const own = [matcher(podLabels.namespace, '=', namespace), matcher(podLabels.pod, '=~', podPattern)];
    const window = Math.max(60, 4 * Math.round(this.cluster.scrapeSeconds));
    const matchers = [...this.request.clusterMatchers, ...own];
    const rates = requestsOver({ ...counter, selector: counter.unscoped }, 'rate', window, ...matchers);
    return `sum(${this.onceInPod(podLabels, rates, [])})`;
  }

  private select(metric: string, ...more: Matcher[]): string {
    return selectorText({ metric, matchers: this.cluster.scope(POD_LABELS[0]) }, ...more);
  }

  /** A series about no pod bears the `pod` label of kube-state-metrics itself. */
  private selectOwner(metric: string): string {
    const { clusterMatchers } = this.request;
    const matchers = this.cluster.scope(POD_LABELS[0]);
    return selectorText({
      metric,
      matchers: matchers.filter((one) => one.label !== 'pod' || clusterMatchers.includes(one)),
    });
  }

  /** 1 for each pod now or, given `seconds`, at any time that recently. */
  private owners(seconds?: number, kinds = ['ReplicaSet', ...REVISED_KINDS]): string {
    const series = this.select(
      OWNERS,
      oneOf('owner_kind', kinds),
      matcher('owner_is_controller', '!=', 'false'),
    );
    return `group ${by(...POD, ...OWNER)} (${seconds ? `max_over_time(${series}[${seconds}s])` : series})`;
  }

  private byOwner(operation: string, ofPods: string, labels: readonly string[], owners: string): string {
    return `${operation} ${by(...OWNER, ...labels)} (${ofPods} * ${ON_POD} group_left (owner_kind, owner_name) ${owners})`;
  }

  /** A restart begins a new series, and a container may be scraped twice. */
  private ofContainer(operation: string, metric: string): string {
    return `max ${by(...POD, 'container')} (${operation}(${this.select(metric, ...REAL_CONTAINERS)}[${this.window}s]))`;
  }

  /** Of each pod's youngest container, at the start of the window. */
  private age(): string {
    const { startTime } = this.cluster;
    return `(time() - ${this.window} - ${startTime ? `max ${by(...POD)} (${this.select(startTime)})` : `0 * ${this.ready()}`})`;
  }

  private ready(): string {
    const { metric, matchers } = this.cluster.readiness;
    return `max ${by(...POD)} (${this.select(metric, ...matchers)})`;
  }

  private alwaysReady(): string {
    const { metric, matchers } = this.cluster.readiness;
    return `(min_over_time(${this.select(metric, ...matchers)}[${this.window}s]) == 1)`;
  }

  /** A pod that two jobs or servers scrape, or whose sidecar has the same counter, counts each request once. */
  private onceInPod(
    { namespace, pod }: PodLabels,
    expression: string,
    labels: (string | undefined)[],
  ): string {
    const copies = ['job', 'service', 'container', ...this.cluster.copyLabels];
    return `max ${by(namespace, pod, ...labels)} (sum ${by(namespace, pod, ...labels, ...copies)} (${expression}))`;
  }

  private ofPod(podLabels: PodLabels, expression: string, ...labels: (string | undefined)[]): string {
    return this.inPodLabels(podLabels, this.onceInPod(podLabels, expression, labels));
  }

  private inPodLabels({ namespace, pod }: PodLabels, expression: string): string {
    return copyLabel(copyLabel(expression, 'namespace', namespace), 'pod', pod);
  }

  private byCounter(name: string, expressionOf: (counter: PodCounter) => string | 0 | undefined) {
    return this.cluster.counters.flatMap((counter) => {
      const expression = expressionOf(counter);
      if (!expression) return [];
      return [[name, withLabel(this.ofPod(counter.podLabels, expression), COUNTER, counter.key)] as const];
    });
  }

  /** 1 for each pod that can be fitted, with its age band as a label. */
  private ages({ seconds, first, last }: AgeBands): string {
    const { counters, scrapeSeconds } = this.cluster;
    const least = Math.max(2, Math.ceil((MIN_SCRAPED_SHARE * this.window) / (scrapeSeconds || Infinity)));
    const scraped = (series: string, labels: PodLabels): string =>
      this.inPodLabels(
        labels,
        `max ${by(labels.namespace, labels.pod)} (count_over_time(${series}[${this.window}s])) >= ${least}`,
      );
    const counted = counters.map(({ selector, podLabels }) => scraped(selectorText(selector), podLabels));
    const conditions = [
      `(clamp_max(floor(${this.age()} / ${seconds}), ${last}) >= ${first})`,
      this.alwaysReady(),
      `(${scraped(this.select(CPU_USAGE, ...REAL_CONTAINERS), POD_LABELS[0])})`,
      `(${counted.join(' or ')})`,
    ];
    return `count_values ${by(...POD)} ("${AGE_BAND}", ${conditions.join(` and ${ON_POD} `)})`;
  }
}
