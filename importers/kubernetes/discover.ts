import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { InputError, quote } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import type { PoolMetrics } from '../../shared/pool-metrics.js';
import { lastReported } from '../../shared/step-values.js';
import { HOUR_SECONDS } from '../../shared/units.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { differingLabels, isReplicaLabel, REPLICA_LABELS } from '../prometheus/copies.js';
import { explainEmpty, findLatest } from '../prometheus/explain-empty.js';
import { labelOf } from '../prometheus/matrix.js';
import { POD_LABELS, type PodLabels } from '../prometheus/pod-labels.js';
import { findPools } from '../prometheus/pools.js';
import { escapePattern, matcher, oneOf, selectorText, type Selector } from '../prometheus/promql.js';
import { findCounter } from '../prometheus/request-counter.js';
import {
  askedSpan,
  DEFAULT_RANGE_SECONDS,
  fillsMuchOf,
  isDefaultRange,
  type Span,
} from '../prometheus/span.js';
import { filledCells, Survey, type Target } from '../prometheus/survey.js';
import { chooseTimeline, scrapeSecondsOf, type Timeline } from '../prometheus/timeline.js';
import { findPodCounters, namedBy, type PodCounter, type Scope } from './counters.js';
import type { WorkloadsRequest } from './workloads-request.js';

export const OWNERS = 'kube_pod_owner';
export const CPU_USAGE = 'container_cpu_usage_seconds_total';
/** A pod's own cgroup repeats its containers' use, and has no `container`; older runtimes call the sandbox POD. */
export const REAL_CONTAINERS = [matcher('container', '!=', ''), matcher('container', '!=', 'POD')];
/** In each list, the first that the store keeps is used. */
const START_TIMES = [
  'container_start_time_seconds',
  'kube_pod_container_state_started',
  'kube_pod_start_time',
  'kube_pod_created',
];
const READINESS: Selector[] = [
  { metric: 'kube_pod_status_ready', matchers: [matcher('condition', '=', 'true')] },
  { metric: 'kube_pod_status_phase', matchers: [matcher('phase', '=', 'Running')] },
];
const OWNER_LABELS = ['namespace', 'pod', 'uid', 'owner_kind', 'owner_name', 'owner_is_controller'];
/** These differ between the shards and the restarts of kube-state-metrics. */
const EXPORTER_LABELS = /^(instance|job|service|endpoint|container|node|kubernetes_.*)$|hash|version|chart/;
/** The API server cuts the prefix of a generated name to 58 characters, the ReplicaSet's hash included. */
const SURE_PREFIX_LENGTH = 47;

/** What the store holds of a cluster. */
export interface Cluster {
  scope: Scope;
  span: Span;
  timeline: Timeline;
  scrapeSeconds: number;
  /** At the end of the span. */
  pods: number;
  counters: PodCounter[];
  pools: { podLabels: PodLabels; metrics: PoolMetrics[] }[];
  /** Series that differ in these labels alone are copies. */
  copyLabels: string[];
  startTime: string | undefined;
  readiness: Selector;
}

function scopeOf({ namespaces, names, clusterMatchers }: WorkloadsRequest): Scope {
  const prefixes = names.map((name) => `${escapePattern(name.slice(0, SURE_PREFIX_LENGTH))}.*`);
  return ({ namespace, pod }) => [
    ...clusterMatchers,
    ...(namespaces.length > 0 ? [oneOf(namespace, namespaces)] : []),
    ...(names.length > 0 ? [matcher(pod, '=~', prefixes.join('|'))] : []),
  ];
}

function missing(client: PrometheusClient, what: string, span: Span, remedy: string): InputError {
  const message = `${client.name} has no ${what} from ${formatTime(span.from)} to ${formatTime(span.to)}; ${remedy}`;
  return new InputError(message, 'no-data');
}

async function explainNoPods(
  client: PrometheusClient,
  survey: Survey,
  request: WorkloadsRequest,
  owners: Selector,
) {
  const all = await survey.targets({ metric: OWNERS, matchers: request.clusterMatchers }, ['namespace']);
  const namespaces = [...new Set(all.map((target) => labelOf(target, 'namespace')))].sort();
  const remedy =
    all.length > 0
      ? `check --namespace and --workload (the namespaces are ${listOf(namespaces, 12)})`
      : 'scrape kube-state-metrics, or check the range and --cluster-selector';
  return missing(client, `pods in ${selectorText(owners)}`, survey.span, remedy);
}

/** Narrows the span to the time that has pods. */
async function findPods(
  client: PrometheusClient,
  request: WorkloadsRequest,
  owners: Selector,
  span: Span,
  mayLookBack: boolean,
): Promise<{ survey: Survey; span: Span; exporters: Target[] }> {
  const survey = new Survey(client, span);
  const exporters = await survey.targetsWithout(owners, OWNER_LABELS);
  const extent = survey.extentOf(exporters);
  if (extent && fillsMuchOf(extent, span)) return { survey, span: extent, exporters };
  if (extent) return findPods(client, request, owners, extent, false);
  const latest = mayLookBack && (await findLatest(client, owners, request.now));
  if (!latest) throw await explainNoPods(client, survey, request, owners);
  return findPods(client, request, owners, { from: latest.to - DEFAULT_RANGE_SECONDS, to: latest.to }, false);
}

/** A label whose values see the same pods marks copies. One whose values see different pods marks clusters. */
async function findCopyLabels(
  survey: Survey,
  owners: Selector,
  exporters: readonly Target[],
): Promise<string[]> {
  const labels = differingLabels(exporters).filter((label) => !EXPORTER_LABELS.test(label));
  for (const label of labels.filter((one) => !isReplicaLabel(one))) {
    const pods = `count by (${label}, namespace, pod, uid) (${selectorText(owners, matcher(label, '!=', ''))})`;
    const seenTwice = `avg(count by (namespace, pod, uid) (${pods}) > bool 1)`;
    const [overlap] = await survey.read(`${seenTwice} and on () count(count by (${label}) (${pods})) > 1`);
    if (!overlap || (lastReported(overlap.values) > 0.5 && !/cluster/i.test(label))) continue;
    const values = [...new Set(exporters.map((target) => labelOf(target, label)))].sort();
    throw new InputError(
      `the store holds several clusters, whose ${label} is ${listOf(values.map((value) => quote(value)))}; pick one with --cluster-selector '${selectorText({ metric: '', matchers: [matcher(label, '=', values.at(-1) ?? '')] })}'`,
    );
  }
  return [...new Set([...REPLICA_LABELS, ...labels])];
}

async function requireCounters(
  client: PrometheusClient,
  survey: Survey,
  scope: Scope,
  request: WorkloadsRequest,
) {
  const { completions: selector } = request;
  const counters = await findPodCounters(survey, scope, selector);
  if (counters.length > 0 || !selector) return counters;
  const anywhere = await findCounter(survey, selector, []);
  if (!anywhere) {
    const elsewhere = await findLatest(client, selector, request.now);
    throw await explainEmpty(client, { selector, place: '--completions' }, { span: survey.span, elsewhere });
  }
  if ((await findPodCounters(survey, () => [], selector)).length > 0) return [];
  const spellings = POD_LABELS.map(({ pod }) => pod).join(', ');
  throw new InputError(
    `--completions: no series of ${selectorText(selector)} counts the requests to a pod that it names (in ${spellings}); scrape each pod with those labels, or use kneepoint fleet for plain hosts`,
    'no-data',
  );
}

/** A job whose pods run only now and then would seem to be scraped seldom, and lengthen everyone's steps. */
function steadiest(jobs: readonly Target[]): Target[] {
  const cellsOf = (job: Target): number => filledCells([job]).length;
  const most = Math.max(...jobs.map(cellsOf));
  return jobs.filter((job) => cellsOf(job) > most / 2);
}

export async function discoverCluster(client: PrometheusClient, request: WorkloadsRequest): Promise<Cluster> {
  const scope = scopeOf(request);
  const matchers = scope(POD_LABELS[0]);
  const owners = { metric: OWNERS, matchers };
  const { survey, span, exporters } = await findPods(
    client,
    request,
    owners,
    askedSpan(request),
    isDefaultRange(request),
  );
  // The end of the span is enough to learn which series are kept, and how often they are scraped.
  const ending = new Survey(client, {
    from: Math.max(span.from, span.to - Math.max(HOUR_SECONDS, 2 * survey.grid.stepSeconds)),
    to: span.to,
  });
  const [copyLabels, counters, containers, kept, podCounts] = await Promise.all([
    findCopyLabels(survey, owners, exporters),
    requireCounters(client, survey, scope, request),
    ending.targets({ metric: CPU_USAGE, matchers: [...REAL_CONTAINERS, ...matchers] }, []),
    ending.names([...START_TIMES, ...READINESS.map(({ metric }) => metric)], matchers),
    ending.read(`count(group by (namespace, pod) (${selectorText(owners)}))`),
  ]);
  const readiness = READINESS.find(({ metric }) => kept.includes(metric));
  if (containers.length === 0)
    throw missing(
      client,
      `${CPU_USAGE} of these pods`,
      ending.span,
      "scrape the kubelets' /metrics/cadvisor",
    );
  if (!readiness)
    throw missing(client, 'kube_pod_status_ready', ending.span, 'keep it from kube-state-metrics');

  const spellings = [...new Set(counters.map(({ podLabels }) => podLabels))];
  const pools = spellings.map(async (podLabels) => ({
    podLabels,
    metrics: await findPools(survey, [...namedBy(podLabels), ...scope(podLabels)]),
  }));
  const scrapeSeconds = Math.max(
    scrapeSecondsOf(containers, ending.grid.stepSeconds),
    scrapeSecondsOf(exporters, survey.grid.stepSeconds),
    scrapeSecondsOf(steadiest(counters.flatMap(({ targets }) => targets)), survey.grid.stepSeconds),
  );
  return {
    scope,
    span,
    timeline: chooseTimeline(span, scrapeSeconds, request.stepSeconds),
    scrapeSeconds,
    pods: lastReported(podCounts[0]?.values ?? []) || 0,
    counters,
    pools: await Promise.all(pools),
    copyLabels,
    startTime: START_TIMES.find((metric) => kept.includes(metric)),
    readiness,
  };
}
