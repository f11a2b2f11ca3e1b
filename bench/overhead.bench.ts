// The daemon's CPU and memory beside node_exporter's, all on their defaults and scraped every 15 s.
// OVERHEAD_SECONDS sets the measured span.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderTable } from '../cli/terminal/table.js';
import { startServe } from '../test/support/daemon.js';
import { startNginx, startRequests } from '../test/support/nginx.js';
import { freePort, startProgram, waitFor } from '../test/support/programs.js';
import { wave } from '../test/support/simulated-host.js';
import { fillHistory } from './overhead/history.js';
import { cpuSeconds, megabytes } from './overhead/process.js';

const SCRAPE_SECONDS = 15;
const WARM_UP_SECONDS = 90;
const MEASURED_SECONDS = Number(process.env.OVERHEAD_SECONDS ?? 300);
const MAX_MEGABYTES = 85;

interface Subject {
  name: string;
  pid: number;
  url: string;
}

const folder = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
const running: { stop(): unknown }[] = [];
const kept = <Program extends { stop(): unknown }>(program: Program): Program => (
  running.push(program),
  program
);

async function startSubjects(): Promise<Subject[]> {
  await fillHistory(join(folder, 'full'), 90);
  const nginx = kept(await startNginx(folder));
  kept(startRequests(nginx.url, wave(5, 25, 120)));

  const address = `127.0.0.1:${await freePort()}`;
  const peer = kept(startProgram('prometheus-node-exporter', [`--web.listen-address=${address}`]));
  await waitFor(() => fetch(`http://${address}`));

  const [service, completions] = ['name:nginx', `${nginx.url}/status`];
  const config = join(folder, 'kneepoint.yml');
  writeFileSync(config, `service: ${service}\ncompletions: ${completions}\n`);
  const fresh = kept(await startServe(['--service', service, '--completions', completions]));
  const full = kept(await startServe(['--config', config, '--data-dir', join(folder, 'full')]));
  return [
    { name: 'node_exporter', pid: peer.pid, url: `http://${address}` },
    { name: 'kneepoint, first run', ...fresh },
    { name: 'kneepoint, config file and 90 days of history', ...full },
  ];
}

/** Returns the most that each had resident. */
async function scrapeFor(subjects: Subject[], scrapes: number): Promise<number[]> {
  let most = subjects.map(() => 0);
  for (let scrape = 0; scrape < scrapes; scrape++) {
    const pause = sleep(SCRAPE_SECONDS * 1000);
    for (const { name, url } of subjects) {
      const response = await fetch(`${url}/metrics`, { headers: { 'accept-encoding': 'gzip' } });
      const text = await response.text();
      if (!response.ok || text.includes('collector_up{collector="completions"} 0'))
        throw new Error(`${name} failed`);
    }
    most = subjects.map(({ pid }, index) => Math.max(most[index]!, megabytes(pid)));
    await pause;
  }
  return most;
}

try {
  const subjects = await startSubjects();
  await scrapeFor(subjects, WARM_UP_SECONDS / SCRAPE_SECONDS);
  const scrapes = Math.ceil(MEASURED_SECONDS / SCRAPE_SECONDS);
  const before = subjects.map(({ pid }) => cpuSeconds(pid));
  const resident = await scrapeFor(subjects, scrapes);
  const used = subjects.map(({ pid }, index) => cpuSeconds(pid) - before[index]!);

  const rows = subjects.map(({ name, pid }, index) => [
    name,
    ((1000 * used[index]!) / scrapes).toFixed(1),
    (used[index]! / used[0]!).toFixed(2),
    resident[index]!.toFixed(1),
    megabytes(pid, 'RssAnon').toFixed(1),
  ]);
  console.log(renderTable(['', 'CPU ms in 15 s', 'Ratio', 'Most resident MB', 'Private MB'], rows));
  const isMet =
    used.every((seconds) => seconds <= used[0]!) && Math.max(...resident.slice(1)) <= MAX_MEGABYTES;
  console.log(`\nTarget, a ratio of at most 1 and ${MAX_MEGABYTES} MB: ${isMet ? 'met' : 'MISSED'}`);
  if (!isMet) process.exitCode = 1;
} finally {
  for (const program of running.reverse()) await program.stop();
  rmSync(folder, { recursive: true });
}
