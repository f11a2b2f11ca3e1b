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
/** A new daemon still refits often, so its first minutes are also shown apart. */
const EARLY_SECONDS = 300;
const MEASURED_SECONDS = Number(process.env.OVERHEAD_SECONDS ?? 1800);
/** Daemons that woke together would warm the caches for each other. */
const STAGGER_SECONDS = 1.5;
const MAX_CPU_RATIO = 1.5;
const MAX_MEGABYTES = 95;

interface Subject {
  name: string;
  pid: number;
  url: string;
}

const folder = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
const running: { stop(): unknown }[] = [];

function kept<Program extends { stop(): unknown }>(program: Program): Program {
  running.push(program);
  return program;
}

/** The CPU seconds that a request takes at the mean load, so that the history is of this service. */
async function demandOf({ pid, url }: Omit<Subject, 'name'>): Promise<number> {
  const [perSecond, seconds] = [15, 30];
  const [before, requests] = [cpuSeconds(pid), startRequests(url, () => perSecond)];
  await sleep(seconds * 1000);
  requests.stop();
  return (cpuSeconds(pid) - before) / (perSecond * seconds);
}

async function startSubjects(): Promise<Subject[]> {
  const nginx = kept(await startNginx(folder));
  await fillHistory(join(folder, 'full'), 90, await demandOf(nginx));
  kept(startRequests(nginx.url, wave(5, 25, 120)));

  const address = `127.0.0.1:${await freePort()}`;
  const peer = kept(startProgram('prometheus-node-exporter', [`--web.listen-address=${address}`]));
  await waitFor(() => fetch(`http://${address}`));

  const [service, completions] = ['name:nginx', `${nginx.url}/status`];
  const config = join(folder, 'kneepoint.yml');
  writeFileSync(config, `service: ${service}\ncompletions: ${completions}\n`);
  const full = kept(await startServe(['--config', config, '--data-dir', join(folder, 'full')]));
  await sleep(STAGGER_SECONDS * 1000);
  const fresh = kept(await startServe(['--service', service, '--completions', completions]));
  return [
    { name: 'node_exporter', pid: peer.pid, url: `http://${address}` },
    { name: 'kneepoint, first run', ...fresh },
    { name: 'kneepoint, config file and 90 days of history', ...full },
  ];
}

async function scrape({ name, url }: Subject): Promise<void> {
  const response = await fetch(`${url}/metrics`, { headers: { 'accept-encoding': 'gzip' } });
  const text = await response.text();
  if (!response.ok || text.includes('collector_up{collector="completions"} 0'))
    throw new Error(`${name} failed`);
}

/** Scrapes each in a turn of its own, and returns the CPU seconds that it used and the most that it had resident. */
async function scrapeFor(
  subjects: Subject[],
  seconds: number,
): Promise<{ used: number; resident: number }[]> {
  const before = subjects.map(({ pid }) => cpuSeconds(pid));
  const resident = subjects.map(() => 0);
  // Not a third of the period, which would hold each scrape at one distance from a sample.
  const turnSeconds = SCRAPE_SECONDS / (subjects.length + 1);
  for (let elapsed = 0; elapsed < seconds; elapsed += SCRAPE_SECONDS) {
    const period = sleep(SCRAPE_SECONDS * 1000);
    for (const [index, subject] of subjects.entries()) {
      await Promise.all([scrape(subject), sleep(turnSeconds * 1000)]);
      resident[index] = Math.max(resident[index]!, megabytes(subject.pid));
    }
    await period;
  }
  return subjects.map(({ pid }, index) => ({
    used: cpuSeconds(pid) - before[index]!,
    resident: resident[index]!,
  }));
}

try {
  const subjects = await startSubjects();
  await scrapeFor(subjects, WARM_UP_SECONDS);
  const early = await scrapeFor(subjects, Math.min(EARLY_SECONDS, MEASURED_SECONDS));
  const later = await scrapeFor(subjects, MEASURED_SECONDS - EARLY_SECONDS);
  const whole = early.map(({ used, resident }, index) => ({
    used: used + later[index]!.used,
    resident: Math.max(resident, later[index]!.resident),
  }));

  const rows = whole.map(({ used, resident }, index) => [
    subjects[index]!.name,
    ((1000 * used * SCRAPE_SECONDS) / MEASURED_SECONDS).toFixed(1),
    (used / whole[0]!.used).toFixed(2),
    (early[index]!.used / early[0]!.used).toFixed(2),
    resident.toFixed(1),
  ]);
  console.log(renderTable(['', 'CPU ms in 15 s', 'Ratio', 'In the first minutes', 'Most resident MB'], rows));
  const isMet = whole.every(
    ({ used, resident }) => used <= MAX_CPU_RATIO * whole[0]!.used && resident <= MAX_MEGABYTES,
  );
  console.log(
    `\nTarget, a ratio of at most ${MAX_CPU_RATIO} and ${MAX_MEGABYTES} MB: ${isMet ? 'met' : 'MISSED'}`,
  );
  if (!isMet) process.exitCode = 1;
} finally {
  for (const program of running.reverse()) await program.stop();
  rmSync(folder, { recursive: true });
}
