// The daemon's CPU on constructed hosts of three sizes, on its defaults and scraped every 15 s.
// The kernel's own cost of writing out its counters is not in it. LARGE_HOST_SECONDS sets the measured span.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderTable } from '../cli/terminal/table.js';
import { startServe, type Served } from '../test/support/daemon.js';
import { ConstructedHost } from './large-host/host.js';
import { cpuSeconds, megabytes } from './overhead/process.js';

const SCALES = [0.25, 1, 4];
const SCRAPE_SECONDS = 15;
/** Long enough to fill the analysis window. */
const WARM_UP_SECONDS = 300;
const MEASURED_SECONDS = Number(process.env.LARGE_HOST_SECONDS ?? 300);
const MAX_CORE_SHARE = 0.02;
/** Four times the host may cost this many times as much: linear, with room for noise. */
const MAX_GROWTH = 5;

const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'kneepoint-bench-'));
const hosts = SCALES.map((scale) => {
  const size = { cpus: 256 * scale, disks: 200 * scale, links: 500 * scale, threads: 2000 * scale };
  return new ConstructedHost(join(folder, String(scale)), size);
});
const daemons: Served[] = [];

/** About 100 requests per second, rising and falling so that there is a line to fit. */
function startLoad(): NodeJS.Timeout {
  return setInterval(() => {
    const seconds = performance.now() / 1000;
    for (const host of hosts) host.advance(100 * seconds + 1000 * Math.sin(seconds / 20));
  }, 1000);
}

async function scrapeFor(seconds: number): Promise<void> {
  for (let elapsed = 0; elapsed < seconds; elapsed += SCRAPE_SECONDS) {
    await Promise.all([sleep(SCRAPE_SECONDS * 1000), ...daemons.map((daemon) => daemon.text('/metrics'))]);
  }
}

/** A daemon that missed part of its host would look cheap. */
async function checkCoverage(daemon: Served, { size }: ConstructedHost): Promise<void> {
  const { resources, throughput } = await daemon.json('/api/v1/analysis');
  const expected = 2 + size.disks + 2 * size.links;
  if (resources.length !== expected || !(throughput > 0)) {
    throw new Error(`the daemon reports ${resources.length} of ${expected} resources, at ${throughput}/s`);
  }
}

const load = startLoad();
try {
  for (const { root } of hosts) {
    const paths = ['--path.procfs', join(root, 'proc'), '--path.sysfs', join(root, 'sys')];
    daemons.push(await startServe([...paths, '--service', 'unit:shop']));
  }
  await scrapeFor(WARM_UP_SECONDS);
  const [before, startedAt] = [daemons.map(({ pid }) => cpuSeconds(pid)), performance.now()];
  await scrapeFor(MEASURED_SECONDS);
  const seconds = (performance.now() - startedAt) / 1000;
  const shares = daemons.map(({ pid }, index) => (cpuSeconds(pid) - before[index]!) / seconds);

  const rows = hosts.map(({ size }, index) => [
    ...Object.values(size).map(String),
    `${(100 * shares[index]!).toFixed(2)}%`,
    (shares[index]! / shares[1]!).toFixed(2),
    megabytes(daemons[index]!.pid).toFixed(0),
  ]);
  console.log(renderTable(['CPUs', 'Disks', 'Links', 'Threads', 'Of a core', 'Ratio', 'Resident MB'], rows));
  await Promise.all(daemons.map((daemon, index) => checkCoverage(daemon, hosts[index]!)));
  const isLinear = shares.slice(1).every((share, index) => share <= MAX_GROWTH * shares[index]!);
  const isMet = shares[1]! <= MAX_CORE_SHARE && isLinear;
  console.log(
    `\nTarget, under ${100 * MAX_CORE_SHARE}% of a core at 256 CPUs and linear growth: ${isMet ? 'met' : 'MISSED'}`,
  );
  if (!isMet) process.exitCode = 1;
} finally {
  clearInterval(load);
  for (const daemon of daemons) await daemon.stop();
  rmSync(folder, { recursive: true });
}
