// How long scrapes take while wrk floods the API on loopback.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderTable } from '../cli/terminal/table.js';
import { startServe, type Served } from '../test/support/daemon.js';
import { startProgram } from '../test/support/programs.js';
import { fillHistory } from './overhead/history.js';

const FLOOD_SECONDS = 10;
const CONNECTIONS = 32;
const MAX_P99_MILLISECONDS = 50;

const network = {
  classes: ['a', 'b', 'c'].map((name) => ({ name, population: 60, thinkSeconds: 1 })),
  stations: Array.from({ length: 20 }, (_, index) => ({ name: `s${index}`, demandSeconds: 0.01 })),
};
const FLOODS: [name: string, path: string, body?: string][] = [
  ['the analysis', 'analysis'],
  ['what-if', 'what-if?loadFactor=2&target=200ms'],
  ['solving 3 classes of 60 users', 'solve', JSON.stringify(network)],
  ['30 days of history', 'history?from=-30d&step=1h'],
  ['bodies of 1 MB', 'solve', JSON.stringify(new Array(330_000).fill([]))],
];

const folder = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));

async function scrapeTimes(daemon: Served, seconds: number): Promise<number[]> {
  const times: number[] = [];
  for (const end = performance.now() + seconds * 1000; performance.now() < end; await sleep(10)) {
    const startedAt = performance.now();
    await daemon.text('/metrics');
    times.push(performance.now() - startedAt);
  }
  return times.sort((a, b) => a - b);
}

function startFlood(url: string, body?: string) {
  const script = join(folder, 'request.lua');
  writeFileSync(script, body === undefined ? '' : `wrk.method = "POST"\nwrk.body = [==[${body}]==]\n`);
  return startProgram('wrk', [
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${FLOOD_SECONDS}s`,
    '--timeout',
    '60s',
    '-s',
    script,
    url,
  ]);
}

await fillHistory(join(folder, 'data'), 30);
const daemon = await startServe(['--data-dir', join(folder, 'data')]);
try {
  const rows: string[][] = [];
  let worst = 0;
  const addRow = (name: string, answered: string, times: number[]): void => {
    const [median, p99, most] = [0.5, 0.99, 1].map((share) => times[Math.ceil(share * times.length) - 1]!);
    rows.push([
      name,
      answered,
      String(times.length),
      ...[median!, p99!, most!].map((time) => time.toFixed(1)),
    ]);
    worst = Math.max(worst, p99!);
  };
  addRow('nothing', '', await scrapeTimes(daemon, FLOOD_SECONDS));
  for (const [name, path, body] of FLOODS) {
    const flood = startFlood(`${daemon.url}/api/v1/${path}`, body);
    const times = await scrapeTimes(daemon, FLOOD_SECONDS);
    await flood.exited;
    const answered = /(\d+) requests in/.exec(flood.output())?.[1];
    if (!Number(answered)) throw new Error(`The flood of ${name} got no answer: ${flood.output()}`);
    addRow(name, answered!, times);
  }
  console.log(renderTable(['Flooded with', 'Answered', 'Scrapes', 'Median ms', 'p99 ms', 'Most ms'], rows));
  const isMet = worst < MAX_P99_MILLISECONDS;
  console.log(`\nTarget, a p99 under ${MAX_P99_MILLISECONDS} ms: ${isMet ? 'met' : 'MISSED'}`);
  if (!isMet) process.exitCode = 1;
} finally {
  await daemon.stop();
  rmSync(folder, { recursive: true });
}
