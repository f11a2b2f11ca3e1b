// A month on a simulated clock, through the real collectors, history, forecaster, outlook and exposition.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as pause } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parseServiceTarget } from '../agent/collectors/service/target.js';
import { Tally } from '../agent/completions/counters/tally.js';
import { settingsWith } from '../agent/config/settings.js';
import { Agent } from '../agent/daemon/agent.js';
import { openHistory } from '../agent/history/history.js';
import { exposition } from '../agent/metrics/exposition.js';
import { Observer } from '../agent/sampling/observer.js';
import { renderTable } from '../cli/terminal/table.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../shared/units.js';
import { parseMetrics } from '../test/support/daemon.js';
import { ChurningHost } from './month/host.js';

const DAYS = 30;
/** Longer than the default, to finish in minutes. What is kept for each name or minute grows just the same. */
const INTERVAL_SECONDS = 30;
const SCRAPE_SECONDS = 1800;
const REFIT_SECONDS = 6 * HOUR_SECONDS;
/** The forecaster remembers two weeks, so memory may grow until then. */
const SETTLED_DAY = 15;
const MAX_GROWTH = { heapMegabytes: 1, residentMegabytes: 10, seriesRatio: 1.25 };

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

const dataDir = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
const settings = settingsWith({ dataDir, intervalSeconds: INTERVAL_SECONDS });
const history = await openHistory(settings);
const start = Date.now() / 1000 - DAYS * DAY_SECONDS;
let elapsed = 0;
const clock = { wall: () => start + elapsed, monotonic: () => elapsed };
const agent = await Agent.open({ settings, history, clock, warnings: () => [] });
const service = parseServiceTarget('cgroup:/app');
const observer = new Observer({ ...settings, service, clockTicksPerSecond: 100 }, false);
const host = new ChurningHost();
const tally = new Tally('route');

async function runDay() {
  let series = 0;
  for (const end = elapsed + DAY_SECONDS; elapsed < end;) {
    elapsed += INTERVAL_SECONDS;
    const reading = tally.add(host.advance(elapsed, INTERVAL_SECONDS));
    await agent.record(
      observer.observe({ time: clock.wall(), monotonic: elapsed, reading, sourceWarnings: [] }, host.files),
    );
    if (elapsed % REFIT_SECONDS === 0) agent.refitOutlook();
    if (elapsed % SCRAPE_SECONDS !== 0) continue;
    series = Math.max(
      series,
      parseMetrics(await exposition({ services: [agent.snapshot()], warnings: [] })).size,
    );
    // Native handles are freed only between turns of the event loop.
    await pause();
  }
  collectGarbage();
  const { heapUsed, rss } = process.memoryUsage();
  return { series, heap: heapUsed / 1e6, resident: rss / 1e6, ...host.seen };
}

try {
  const days: Awaited<ReturnType<typeof runDay>>[] = [];
  while (days.length < DAYS) days.push(await runDay());
  const kinds = new Set(agent.analysis().resources.map(({ kind }) => kind));
  if (kinds.size < 4 || !agent.analysis().bottleneck)
    throw new Error('The simulated host was not understood');

  const rows = [1, 5, 10, 15, 20, 25, 30].map((day) => {
    const { disks, links, threads, classes, series, heap, resident } = days[day - 1]!;
    return [
      ...[day, disks, links, threads, classes, series].map(String),
      heap.toFixed(2),
      resident.toFixed(1),
    ];
  });
  console.log(
    renderTable(
      ['Day', 'Disks seen', 'Links', 'Threads', 'Classes', 'Series', 'Heap MB', 'Resident MB'],
      rows,
    ),
  );
  const [settled, last] = [days[SETTLED_DAY - 1]!, days.at(-1)!];
  // Resident memory swings from day to day with the allocator; a leak would raise its floor.
  const floorAt = (day: number) => Math.min(...days.slice(day - 5, day).map(({ resident }) => resident));
  const isMet =
    last.heap - settled.heap <= MAX_GROWTH.heapMegabytes &&
    floorAt(DAYS) - floorAt(SETTLED_DAY) <= MAX_GROWTH.residentMegabytes &&
    last.series <= MAX_GROWTH.seriesRatio * settled.series;
  console.log('\nThe process also holds the simulation and a TypeScript loader, so only the growth counts.');
  console.log(`Target, flat from day ${SETTLED_DAY}: ${isMet ? 'met' : 'MISSED'}`);
  if (!isMet) process.exitCode = 1;
} finally {
  history.close();
  rmSync(dataDir, { recursive: true });
}
