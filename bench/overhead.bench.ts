// The daemon's CPU and memory beside node_exporter's, all on their defaults and scraped every 15 s.
// OVERHEAD_SECONDS sets the measured span, and OVERHEAD_WARM_UP_SECONDS the wait before it.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderTable } from '../cli/terminal/table.js';
import { sumOf } from '../shared/arithmetic.js';
import { startServe } from '../test/support/daemon.js';
import { startNginx, startRequests } from '../test/support/nginx.js';
import { freePort } from '../test/support/programs.js';
import { fillHistory } from './overhead/history.js';
import { cpuSeconds, megabytes } from './overhead/process.js';
import * as servers from './overhead/services.js';

const SCRAPE_SECONDS = 15;
const WARM_UP_SECONDS = Number(process.env.OVERHEAD_WARM_UP_SECONDS ?? 90);
/** A new daemon still refits often, so its first minutes are also shown apart. */
const EARLY_SECONDS = 300;
const MEASURED_SECONDS = Number(process.env.OVERHEAD_SECONDS ?? 1800);
/** Daemons that woke together would warm the caches for each other. */
const STAGGER_SECONDS = 1.5;
/** Against node_exporter. */
const ONE = { maxCpuRatio: 1.5, maxMegabytes: 95 };
/** Against a daemon that watches one of the five. */
const FIVE = { maxCpuRatio: 2, maxMegabytes: 120 };

interface Subject {
  name: string;
  pid: number;
  url: string;
  output?(): string;
  /** Those whose mean CPU time it is compared with. */
  peers?: Subject[];
  mark?: typeof ONE;
  /** A series that shows that it sees what it should. */
  expected?: RegExp;
}

const ALONE: Record<string, Partial<Subject>> = {
  nginx: { mark: ONE },
  gunicorn: { mark: ONE, expected: /resource_demand_seconds{resource="pool:/ },
};

const folder = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
const rig = new servers.Rig(folder);

/** The CPU seconds that a request takes at the mean load, so that the history is of this service. */
async function demandOf({ pid, url }: Pick<Subject, 'pid' | 'url'>): Promise<number> {
  const [perSecond, seconds] = [15, 30];
  const [before, requests] = [cpuSeconds(pid), startRequests(url, () => perSecond)];
  await sleep(seconds * 1000);
  requests.stop();
  return (cpuSeconds(pid) - before) / (perSecond * seconds);
}

async function startDaemon(name: string, config: object, historyFolders: string[] = []): Promise<Subject> {
  const dataDir = mkdtempSync(join(folder, 'data-'));
  for (const place of historyFolders)
    cpSync(join(folder, 'history'), join(dataDir, place), { recursive: true });
  writeFileSync(join(dataDir, 'config.yml'), JSON.stringify(config));
  await sleep(STAGGER_SECONDS * 1000);
  return {
    name,
    ...rig.keep(await startServe(['--config', join(dataDir, 'config.yml'), '--data-dir', dataDir])),
  };
}

async function startSubjects(): Promise<Subject[]> {
  const nginx = await servers.nginx(rig, 'a');
  const alike: Record<string, servers.Entry> = { a: nginx };
  for (const name of 'bcde') alike[name] = await servers.nginx(rig, name);
  const mixed = {
    nginx,
    gunicorn: await servers.gunicorn(rig),
    redis: await servers.redis(rig),
    memcached: await servers.memcached(rig),
    postgres: await servers.postgres(rig, WARM_UP_SECONDS + MEASURED_SECONDS + 400),
  };
  // Beside the others, since a request costs more on a shared CPU. A history of another demand looks like a deploy.
  const probe = rig.keep(await startNginx(folder));
  await fillHistory(join(folder, 'history'), 90, await demandOf(probe));

  const port = await freePort();
  const pid = await rig.listening(port, 'prometheus-node-exporter', [
    `--web.listen-address=127.0.0.1:${port}`,
  ]);
  const exporter = { name: 'node_exporter', pid, url: `http://127.0.0.1:${port}` };
  const alone: Subject[] = [];
  for (const [kind, entry] of Object.entries(mixed)) {
    alone.push({ ...(await startDaemon(`${kind}, first run`, entry)), peers: [exporter], ...ALONE[kind] });
  }
  const withHistory = {
    ...(await startDaemon('nginx, 90 days of history', nginx, ['.'])),
    peers: [exporter],
    mark: ONE,
  };
  const histories = Object.keys(alike).map((name) => `services/${name}`);
  const fives: Subject[] = [];
  // A set interval shows the most that five can cost, when none of them is calm.
  for (const [pace, config, mark] of [['', {}, FIVE] as const, [', every 5 s', { interval: 5 }] as const]) {
    fives.push(
      {
        ...(await startDaemon(`five nginx, 90 days each${pace}`, { ...config, services: alike }, histories)),
        peers: [withHistory],
        mark,
      },
      {
        ...(await startDaemon(`five kinds, first run${pace}`, { ...config, services: mixed })),
        peers: alone,
        mark,
        expected: /^kneepoint_throughput_per_second{service="postgres"} [1-9]/m,
      },
    );
  }
  return [exporter, ...alone, withHistory, ...fives];
}

async function scrape({ name, url, output }: Subject): Promise<string> {
  const response = await fetch(`${url}/metrics`, { headers: { 'accept-encoding': 'gzip' } });
  const text = await response.text();
  if (!response.ok || /collector_up{.*"completions"} 0/.test(text))
    throw new Error(`${name} failed: ${output?.()}`);
  return text;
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

  let isMet = true;
  for (const subject of subjects) {
    if (subject.expected?.test(await scrape(subject)) !== false) continue;
    console.log(`${subject.name}: its figures do not count, since no series matches ${subject.expected}`);
    isMet = false;
  }
  const rows = whole.map(({ used, resident }, index) => {
    const { name, mark, peers = subjects.slice(0, 1) } = subjects[index]!;
    const ratioIn = (span: typeof whole): number =>
      (span[index]!.used * peers.length) / sumOf(peers, (peer) => span[subjects.indexOf(peer)]!.used);
    const holds = !mark || (ratioIn(whole) <= mark.maxCpuRatio && resident <= mark.maxMegabytes);
    isMet &&= holds;
    return [
      name,
      peers.length > 1 ? 'the mean of them alone' : peers[0]!.name,
      ((1000 * used * SCRAPE_SECONDS) / MEASURED_SECONDS).toFixed(1),
      ratioIn(whole).toFixed(2),
      ratioIn(early).toFixed(2),
      resident.toFixed(1),
      mark ? `${mark.maxCpuRatio} and ${mark.maxMegabytes} MB: ${holds ? 'met' : 'MISSED'}` : '',
    ];
  });
  const headers = [
    '',
    'Peer',
    'CPU ms in 15 s',
    'Ratio',
    'In the first minutes',
    'Most resident MB',
    'Marks',
  ];
  console.log(renderTable(headers, rows, [0, 1, 6]));
  if (!isMet) process.exitCode = 1;
} finally {
  await rig.stop();
  rmSync(folder, { recursive: true });
}
