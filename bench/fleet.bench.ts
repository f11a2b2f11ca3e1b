// The fleet command against a real Prometheus that holds a day of 1,000 hosts with known demands.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { renderTable } from '../cli/terminal/table.js';
import type { FleetResult } from '../shared/fleet.js';
import { formatBytes, formatNumber, formatPercent, formatSeconds } from '../shared/format.js';
import { COMMAND } from '../test/support/command.js';
import { dailyLoad, diskSeries, knownHost, linkSeries } from '../test/support/known-hosts.js';
import { startStore } from '../test/support/metric-stores.js';

const SIZES = [100, 300, 1000];
const MAX_SECONDS = 30;
const MAX_BYTES = 500e6;
const MAX_DEMAND_ERROR = 0.03;
/** CPU time a host, the largest fleet's over the smallest's. */
const MAX_COST_RATIO = 1.25;
const CLOCK_TICKS = 100;

const to = 3600 * Math.floor(Date.now() / 3.6e6);
const from = to - 86_400;
const cpuSecondsOf = (host: number) => 0.004 + 0.001 * (host % 9);

function* fleetSeries() {
  for (let host = 0; host < SIZES.at(-1)!; host++) {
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
      { from, to, scrapeSeconds: 60 },
    );
  }
}

function processCpuSeconds(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / CLOCK_TICKS;
}

async function measure(store: { url: string; pid: number }, size: number) {
  const labels = `{fleet=~"${SIZES.filter((other) => other <= size).join('|')}"}`;
  const tellUsage =
    'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';
  const [started, serverBefore] = [performance.now(), processCpuSeconds(store.pid)];
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [
      ...['--import', tellUsage, COMMAND, 'fleet', '--prometheus', store.url, '--json'],
      ...['--completions', `http_requests_total${labels}`, '--node-selector', labels],
      ...['--from', String(from), '--to', String(to), '--step', '5m'],
      ...['--load-factor', '1.2', '--target', '100ms', '--percentile', '95'],
    ],
    { maxBuffer: 1 << 30 },
  );
  const seconds = (performance.now() - started) / 1000;
  const usage = JSON.parse(stderr);
  const { hosts } = JSON.parse(stdout) as FleetResult;
  const errors = hosts.map(({ name, resources }) => {
    const found = resources.find(({ id }) => id === 'cpu')?.demandSeconds ?? Infinity;
    return Math.abs(found / cpuSecondsOf(Number(/\d+/.exec(name))) - 1);
  });
  return {
    hosts: hosts.length,
    seconds,
    cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    serverCpuSeconds: processCpuSeconds(store.pid) - serverBefore,
    bytes: usage.maxRSS * 1024,
    demandError: Math.max(...errors),
  };
}

const store = await startStore('prometheus');
const runs = [];
try {
  await store.backfill(fleetSeries());
  for (const size of SIZES) runs.push(await measure(store, size));
} finally {
  await store.stop();
}

const rows = runs.map((run) => [
  formatNumber(run.hosts),
  ...[run.seconds, run.cpuSeconds, run.serverCpuSeconds].map(formatSeconds),
  formatNumber(run.cpuSeconds / run.serverCpuSeconds),
  formatBytes(run.bytes),
  formatPercent(run.demandError),
]);
console.log(
  renderTable(
    ['Hosts', 'Elapsed', 'Our CPU', 'Prometheus CPU', 'Ratio', 'Peak memory', 'Worst demand error'],
    rows,
  ),
);

const [smallest, largest] = [runs[0], runs.at(-1)!];
const costOf = (run: typeof smallest) => (run.cpuSeconds + run.serverCpuSeconds) / run.hosts;
const costRatio = costOf(largest) / costOf(smallest);
console.log(
  `\nCPU time a host, ours and the server's, at ${largest.hosts} hosts over that at ${smallest.hosts}: ${formatNumber(costRatio)}`,
);

const missed = Object.entries({
  'every host analyzed': runs.every(({ hosts }, index) => hosts === SIZES[index]),
  [`under ${formatSeconds(MAX_SECONDS)}`]: largest.seconds < MAX_SECONDS,
  [`under ${formatBytes(MAX_BYTES)}`]: largest.bytes < MAX_BYTES,
  [`demands within ${formatPercent(MAX_DEMAND_ERROR)}`]: largest.demandError <= MAX_DEMAND_ERROR,
  'cost linear in the hosts': costRatio <= MAX_COST_RATIO,
}).flatMap(([goal, isMet]) => (isMet ? [] : goal));
if (missed.length > 0) {
  console.error(`Missed: ${missed.join('; ')}`);
  process.exitCode = 1;
}
