// The workloads command against a real Prometheus that holds a day of 300 workloads of 10 pods, with known demands.
// Run this file with a number for another count of workloads.
import { renderTable } from '../cli/terminal/table.js';
import { formatBytes, formatNumber, formatPercent, formatSeconds } from '../shared/format.js';
import type { WorkloadsResult } from '../shared/workloads.js';
import { nodeSeries, workloadSeries, type KnownPod } from '../test/support/known-cluster.js';
import { dailyLoad } from '../test/support/known-hosts.js';
import { startStore } from '../test/support/metric-stores.js';
import { COST_COLUMNS, failIfMissed, measure } from './fleet/measure.js';

const WORKLOADS = Number(process.argv[2] ?? 300);
const PODS_PER_WORKLOAD = 10;
const NAMESPACES = 10;
const MAX_SECONDS = 60;
const MAX_BYTES = 500e6;
const MAX_ERROR = 0.03;

const to = 3600 * Math.floor(Date.now() / 3.6e6);
const scrapes = { from: to - 86_400, to, scrapeSeconds: 60 };
const demandOf = (index: number) => 0.003 + 0.0005 * (index % 7);
const PROXY = { name: 'proxy', demand: 0.0005, background: 0.01, request: 0.1, limit: 1 };

/** Every third workload has a sidecar, and every seventh a release at noon. */
function* clusterSeries() {
  for (let index = 0; index < WORKLOADS; index++) {
    const noon = to - 43_200 + index;
    const pods = Array.from({ length: PODS_PER_WORKLOAD }, (_, place): KnownPod[] => {
      const node = `node${(index + 17 * place) % WORKLOADS}`;
      return index % 7 > 0
        ? [{ node }]
        : [
            { node, to: noon },
            { node, from: noon, release: 'bbbbb' },
          ];
    }).flat();
    const app = { name: 'app', demand: demandOf(index), background: 0.05, request: 0.5, limit: 1 };
    const id = `team${index % NAMESPACES}/service${index}`;
    yield* workloadSeries(
      { id, load: dailyLoad(900 + index), containers: index % 3 > 0 ? [app] : [app, PROXY], pods },
      scrapes,
    );
    yield* nodeSeries(`node${index}`, 16, scrapes);
  }
}

const store = await startStore('prometheus');
const runs = [];
try {
  await store.backfill(clusterSeries());
  for (const scope of [['--namespace', 'team0'], []]) {
    const range = ['--from', String(scrapes.from), '--to', String(to)];
    const { result, ...cost } = await measure<WorkloadsResult>(store, 'workloads', [
      ...scope,
      ...range,
      '--load-factor',
      '1.2',
    ]);
    const errors = result.workloads.map(({ id, podSaturationThroughput: { estimate } }) =>
      Math.abs((estimate * demandOf(Number(/\d+$/.exec(id)))) / 0.95 - 1),
    );
    const pods = result.workloads.reduce((sum, { replicas }) => sum + replicas, 0);
    runs.push({ ...cost, workloads: errors.length, pods, error: Math.max(...errors) });
  }
} finally {
  await store.stop();
}

const [small, large] = runs;
const rows = runs.map((run) => [
  formatNumber(run.workloads),
  formatNumber(run.pods),
  ...run.cells,
  formatPercent(run.error),
]);
console.log(renderTable(['Workloads', 'Pods', ...COST_COLUMNS, 'Worst error'], rows));
failIfMissed({
  'every pod read': large.pods === WORKLOADS * PODS_PER_WORKLOAD,
  'no more queries for more pods': large.queries <= small.queries,
  [`under ${formatSeconds(MAX_SECONDS)}`]: large.seconds < MAX_SECONDS,
  [`under ${formatBytes(MAX_BYTES)}`]: large.bytes < MAX_BYTES,
  [`saturation within ${formatPercent(MAX_ERROR)}`]: large.error <= MAX_ERROR,
});
