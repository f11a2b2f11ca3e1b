import type { AutoscalerInput } from '../../analyzer/forecast/workloads/input.js';
import { groupBy } from '../../shared/group-by.js';
import { allOf } from '../prometheus/batch-query.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { alignedGrid, endOf, thinGrid, timeAt, type Grid } from '../prometheus/grid.js';
import { spreadOver, type Series } from '../prometheus/matrix.js';
import { indexAutoscalers } from './autoscalers.js';
import type { Cluster } from './discover.js';
import { totalOf } from './mean-pod.js';
import { ownerKeyOf, type WorkloadOwners } from './owners.js';
import type { AgeBands, ClusterQueries } from './queries.js';

/** Limits, nodes and what only warnings need are read at this many times. */
const COARSE_POINTS = 32;
/**
 * The store's work grows with pods times steps. Past this product the demands are fitted to every second or third
 * step, but to no fewer than MIN_FITTED_STEPS. The load, and so the peak, is still read at every step.
 */
const MAX_POD_STEPS = 300_000;
const MIN_FITTED_STEPS = 96;
/** A query over all pods is asked in parts of the range, which the store can work on side by side. */
const STEPS_PER_QUERY = 100;

type ByOwner = 'use' | 'revisions' | 'resources' | 'nodeRoom' | 'pressure' | 'imbalance' | 'replicas';

/** The answer to each of the `ClusterQueries`. */
export interface StoreAnswers extends Record<ByOwner, Map<string, Series[]>> {
  load: Series[];
  replicaSets: Series[];
  coarseGrid: Grid;
  /** Up to the last in which there were pods. */
  steps: number;
  autoscalerOf(workload: WorkloadOwners): AutoscalerInput | null;
}

function instant(time: number): Grid {
  return { start: Math.floor(time), stepSeconds: 60, points: 1 };
}

export function fittedGrid(grid: Grid, pods: number): Grid {
  const stride = Math.min(
    Math.ceil((pods * grid.points) / MAX_POD_STEPS),
    Math.floor(grid.points / MIN_FITTED_STEPS),
  );
  return stride > 1 ? alignedGrid(grid.start, endOf(grid), stride * grid.stepSeconds) : grid;
}

export async function askStore(
  client: PrometheusClient,
  cluster: Cluster,
  queries: ClusterQueries,
  bands: AgeBands,
  onProgress?: (doneRatio: number) => void,
): Promise<StoreAnswers> {
  const { grid } = cluster.timeline;
  const fitted = fittedGrid(grid, cluster.pods);
  const coarseGrid = thinGrid(fitted, COARSE_POINTS);
  const points = { asked: 0, read: 0 };
  function ask(query: string, times: Grid): Promise<Series[]> {
    points.asked += times.points;
    return client.range(query, times, STEPS_PER_QUERY, (read) =>
      onProgress?.((points.read += read) / points.asked),
    );
  }
  const hasCounters = cluster.counters.length > 0;
  const ifCounted = async (parts: string | string[], times: Grid, whole = times) => {
    const answers = await Promise.all((hasCounters ? [parts].flat() : []).map((query) => ask(query, times)));
    return groupBy(spreadOver(whole, times, answers.flat()), ownerKeyOf);
  };
  const found = await allOf({
    use: ifCounted(queries.use(bands), fitted, grid),
    load: ask(queries.load(), grid),
    revisions: ifCounted(queries.revisions(), grid),
    resources: ifCounted(queries.resources(coarseGrid.stepSeconds), coarseGrid),
    nodeRoom: ifCounted(queries.nodeRoom(), coarseGrid),
    pressure: ifCounted(queries.pressure(bands), coarseGrid),
    imbalance: ifCounted(queries.imbalance(), coarseGrid),
    replicaSets: ask(queries.replicaSets(coarseGrid.stepSeconds), coarseGrid),
  });
  // The span's end is known only roughly when the series stop before it. The last step with pods stands in then.
  const lastStep = totalOf(found.load, 'ready', grid).findLastIndex((pods) => pods >= 0);
  const now = instant(timeAt(grid, lastStep) < endOf(grid) ? timeAt(grid, lastStep - 1) : cluster.span.to);
  const atEnd = (query: string): Promise<Series[]> =>
    client
      .range(query, now)
      .then((series) => (series.length > 0 ? series : client.range(query, instant(endOf(grid)))));
  const [replicas, autoscalers] = await Promise.all([
    atEnd(queries.replicas()),
    atEnd(queries.autoscalers()),
  ]);
  return {
    ...found,
    coarseGrid,
    steps: lastStep + 1,
    replicas: groupBy(replicas, ownerKeyOf),
    autoscalerOf: indexAutoscalers(autoscalers),
  };
}
