// The fleet command against a real Prometheus that holds a day of 10,000 hosts with known demands.
// Run this file with a number for another size.
import { renderTable } from '../cli/terminal/table.js';
import type { FleetResult } from '../shared/fleet.js';
import { formatBytes, formatNumber, formatPercent } from '../shared/format.js';
import { dailyLoad, diskSeries, knownHost, linkSeries } from '../test/support/known-hosts.js';
import { startStore } from '../test/support/metric-stores.js';
import { COST_COLUMNS, failIfMissed, measure } from './fleet/measure.js';

const HOSTS = Number(process.argv[2] ?? 10_000);
const SIZES = [HOSTS / 10, HOSTS];
const MAX_BYTES = 1e9;
const MAX_TIME_RATIO = 12;
const MAX_DEMAND_ERROR = 0.03;
/** What we read depends on the step alone. Scrapes this far apart keep the store to some 90 million samples. */
const SCRAPE_SECONDS = 300;

const to = 3600 * Math.floor(Date.now() / 3.6e6);
const from = to - 86_400;
const cpuSecondsOf = (host: number) => 0.004 + 0.001 * (host % 9);

function* fleetSeries() {
  for (let host = 0; host < HOSTS; host++) {
    const labels = { fleet: String(SIZES.find((size) => host < size)) };
    yield* knownHost(
      {
        name: `web${host}.example.com`,
        load: dailyLoad(80 + (host % 41)),
        cpuSeconds: cpuSecondsOf(host),
        labels: { ...labels, job: `service${host % 10}` },
        nodeLabels: labels,
        more: (node, load) => [
          ...diskSeries(node, 'sda', (time) => 2 * load(time), 0.0005),
          ...linkSeries(node, 'eth0', (time) => 2e4 * load(time)),
          node.counter('node_context_switches_total', {}, (time) => 200 + 3 * load(time)),
        ],
      },
      { from, to, scrapeSeconds: SCRAPE_SECONDS },
    );
  }
}

const store = await startStore('prometheus');
const runs = [];
try {
  await store.backfill(fleetSeries());
  for (const size of SIZES) {
    const labels = `{fleet=~"${SIZES.filter((other) => other <= size).join('|')}"}`;
    const { result, ...cost } = await measure<FleetResult>(store, 'fleet', [
      ...['--completions', `http_requests_total${labels}`, '--node-selector', labels],
      ...['--from', String(from), '--to', String(to), '--step', '5m'],
      ...['--load-factor', '1.2', '--target', '100ms', '--percentile', '95'],
    ]);
    const errors = result.hosts.map(({ name, resources }) => {
      const found = resources.find(({ id }) => id === 'cpu')?.demandSeconds ?? Infinity;
      return Math.abs(found / cpuSecondsOf(Number(/\d+/.exec(name))) - 1);
    });
    runs.push({ ...cost, hosts: errors.length, demandError: Math.max(...errors) });
  }
} finally {
  await store.stop();
}

const [small, large] = runs;
const rows = runs.map((run) => [formatNumber(run.hosts), ...run.cells, formatPercent(run.demandError)]);
console.log(renderTable(['Hosts', ...COST_COLUMNS, 'Worst demand error'], rows));
console.log(`\nTen times the hosts take ${formatNumber(large.seconds / small.seconds)} times as long.`);
failIfMissed({
  'every host analyzed': runs.every(({ hosts }, index) => hosts === SIZES[index]),
  [`under ${formatBytes(MAX_BYTES)}`]: large.bytes < MAX_BYTES,
  [`at most ${MAX_TIME_RATIO} times as long`]: large.seconds <= MAX_TIME_RATIO * small.seconds,
  [`demands within ${formatPercent(MAX_DEMAND_ERROR)}`]: large.demandError <= MAX_DEMAND_ERROR,
});
