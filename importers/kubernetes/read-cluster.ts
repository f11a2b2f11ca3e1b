import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { contextOf } from '../../analyzer/forecast/fleet/analyze-fleet.js';
import type { FleetContext } from '../../analyzer/forecast/fleet/input.js';
import type { WorkloadInput } from '../../analyzer/forecast/workloads/input.js';
import { DEFAULT_WINDOW_SECONDS } from '../../shared/analysis.js';
import { sumOf } from '../../shared/arithmetic.js';
import { InputError } from '../../shared/errors.js';
import { groupBy } from '../../shared/group-by.js';
import { median } from '../../shared/statistics.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { SkippedWorkload } from '../../shared/workloads.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { labelOf, measured, type Series } from '../prometheus/matrix.js';
import { oldDataWarnings } from '../prometheus/span.js';
import { askStore } from './ask-store.js';
import { chooseCounter } from './choose-counter.js';
import { counterName } from './counters.js';
import { discoverCluster, type Cluster } from './discover.js';
import { groupOwners, ownerKeyOf, podPatternOf, releasesOf, type WorkloadOwners } from './owners.js';
import { CLASS, ClusterQueries, COUNTER, type AgeBands } from './queries.js';
import { releaseSeriesOf } from './release-series.js';
import type { WorkloadsRequest } from './workloads-request.js';

/** The first ten minutes are always left out, and the pods' CPU use decides about the rest of the first hour. */
const USUAL_AGE_BANDS: AgeBands = { seconds: 600, first: 1, last: 6 };

export interface ClusterReading {
  context: FleetContext;
  /** One for each workload. Each builds its series when called, so that not all are held at once. */
  workloads: (() => WorkloadInput | SkippedWorkload)[];
  warnings: Warning[];
}

function ageBandsOf({ warmUpSeconds }: WorkloadsRequest): AgeBands {
  if (warmUpSeconds === undefined) return USUAL_AGE_BANDS;
  return warmUpSeconds > 0
    ? { seconds: warmUpSeconds, first: 1, last: 1 }
    : { seconds: 1, first: 0, last: 0 };
}

function clusterWarnings(cluster: Cluster, request: WorkloadsRequest, use: Iterable<Series[]>): Warning[] {
  const hasClasses = [...use].some((series) => series.some((one) => labelOf(one, CLASS)));
  return [
    ...oldDataWarnings(cluster.span, request),
    cluster.startTime === undefined &&
      warning(
        'warm-up-unknown',
        'No series tells when pods started, so their warm-up is in the figures, which may be too low. Keep kube_pod_start_time.',
      ),
    request.classLabel !== undefined &&
      !hasClasses &&
      warning(
        'class-label-missing',
        `No series of the counter has the label ${request.classLabel}, so all requests are one class. Check --class-label.`,
      ),
  ].filter((found) => found !== false);
}

function askedWorkloads(all: WorkloadOwners[], { names }: WorkloadsRequest): WorkloadOwners[] {
  const unknown = names.filter((name) => !all.some((workload) => workload.name === name));
  if (unknown.length === 0 && all.length > 0)
    return all.filter(({ name }) => names.length === 0 || names.includes(name));
  const others = all.length > 0 ? `; there is ${listOf(all.map(({ name }) => name).sort())}` : '';
  const which =
    unknown.length > 0 ? `--workload: ${listOf(unknown)} is no` : 'no pod in the range belongs to a';
  throw new InputError(`${which} Deployment, StatefulSet or DaemonSet${others}`, 'no-data');
}

/** Reads all the asked workloads in a fixed number of queries. */
export async function readCluster(
  client: PrometheusClient,
  request: WorkloadsRequest,
  onProgress?: (doneRatio: number) => void,
): Promise<ClusterReading> {
  const cluster = await discoverCluster(client, request);
  const { grid } = cluster.timeline;
  const queries = new ClusterQueries(cluster, request);
  const bands = ageBandsOf(request);
  const found = await askStore(client, cluster, queries, bands, onProgress);
  const loads = groupBy(found.load, ownerKeyOf);

  function inputOf(workload: WorkloadOwners): WorkloadInput | SkippedWorkload {
    const { namespace, name, kind, owners } = workload;
    const id = `${namespace}/${name}`;
    const ofOwners = (all: Map<string, Series[]>): Series[] =>
      owners.flatMap(({ key }) => all.get(key) ?? []);
    const releaseSteps = releasesOf(workload, found.revisions, grid.stepSeconds);
    const newest = releaseSteps.at(-1);
    if (!newest) return { id, reason: 'no pod was ready' };
    const load = ofOwners(loads);
    const chosen = chooseCounter(load, cluster, newest.steps[0] ?? 0) ?? chooseCounter(load, cluster, 0);
    if (!chosen) return { id, reason: 'no request counter' };

    const { counter, throughputs, warnings } = chosen;
    const releases = releaseSteps.map((release) => {
      const own = (all: Map<string, Series[]>): Series[] => all.get(release.owner.key) ?? [];
      const series = {
        use: own(found.use),
        resources: own(found.resources),
        pressure: own(found.pressure),
        nodeRoom: own(found.nodeRoom),
      };
      return releaseSeriesOf(release, series, {
        request,
        grid,
        coarseGrid: found.coarseGrid,
        bands,
        counter,
        throughputs,
      });
    });
    const [unknownLimit] = releases.findLast(({ intervals }) => intervals.length > 0)?.unknownLimits ?? [];
    if (unknownLimit !== undefined)
      return {
        id,
        reason: `${unknownLimit} has a CPU limit of unknown size; keep kube_pod_container_resource_limits`,
      };
    const imbalances = (found.imbalance.get(newest.owner.key) ?? [])
      .filter((series) => labelOf(series, COUNTER) === counter.key)
      .flatMap(({ values }) => [...values].filter((value) => value > 0));
    return {
      id,
      kind,
      completions: counterName(counter),
      throughputQuery: queries.throughputOf(counter, namespace, podPatternOf(workload)),
      replicas: sumOf(ofOwners(found.replicas), ({ values }) => values[0] || 0),
      throughputs,
      imbalanceRatio: median(imbalances) || null,
      autoscaler: found.autoscalerOf(workload),
      releases,
      warnings,
    };
  }

  const workloads = askedWorkloads(groupOwners(measured(found.load, 'ready'), found.replicaSets), request);
  const windowSeconds = Math.max(request.windowSeconds ?? DEFAULT_WINDOW_SECONDS, grid.stepSeconds);
  return {
    context: contextOf({ ...grid, steps: found.steps }, { ...request, windowSeconds }),
    workloads: workloads.map((workload) => () => inputOf(workload)),
    warnings: [...client.warnings(), ...clusterWarnings(cluster, request, found.use.values())],
  };
}
