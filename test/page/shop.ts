// A simulated web shop with four weeks of growing traffic, and the real daemon started on its history.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openHistory } from '../../agent/history/history.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../shared/units.js';
import { startServe } from '../support/daemon.js';
import { randomSource, simulateHost, type SimulatedHost } from '../support/simulated-host.js';

const HISTORY_SECONDS = 28 * DAY_SECONDS;
const FINE_SECONDS = 2 * HOUR_SECONDS;

const SHOP_RESOURCES: SimulatedHost['resources'] = {
  cpu: { servers: 8, demand: { browse: 0.004, checkout: 0.014 }, background: 0.6 },
  'disk:nvme0n1': { demand: { browse: 0.0002, checkout: 0.0016 }, background: 0.03, visits: 3.2 },
  thread: { label: 'event-loop', demand: 0.00034, background: 0.01 },
  'network:eth0:tx': { demand: 0.00019, visits: 17 },
  'network:eth0:rx': { demand: 0.00002, visits: 9 },
};

/** The last hours by the minute, and quarters of an hour before. It ends two hours before a daily peak. */
export function shopIntervals(endTime: number, resources = SHOP_RESOURCES) {
  const random = randomSource(5);
  const dayLevels = Array.from({ length: 30 }, () => 1 + 0.03 * random.normal());
  const loadAt = (age: number) => {
    const days = (age + 2 * HOUR_SECONDS) / DAY_SECONDS;
    const daily = 0.62 + 0.38 * Math.cos(2 * Math.PI * days);
    const total = (720 - 8.5 * days) * daily * dayLevels[Math.round(days)]! * (1 + 0.015 * random.normal());
    const checkoutShare = 0.2 + 0.07 * Math.sin(age / 9000);
    return { browse: total * (1 - checkoutShare), checkout: total * checkoutShare };
  };
  const stretch = (oldest: number, seconds: number, stepSeconds: number) =>
    simulateHost({
      load: (elapsed) => loadAt(oldest - elapsed),
      resources,
      startTime: endTime - oldest,
      seconds,
      stepSeconds,
    });
  return [
    ...stretch(HISTORY_SECONDS, HISTORY_SECONDS - FINE_SECONDS, 900),
    ...stretch(FINE_SECONDS, FINE_SECONDS, 60),
  ];
}

/** It takes no second sample while a test runs, so the page and the API answer from the same analysis. */
export async function serveShop(dataDir: string) {
  const history = await openHistory({ dataDir, retentionSeconds: 90 * DAY_SECONDS });
  for (const interval of shopIntervals(60 * Math.floor(Date.now() / 60_000))) history.add(interval);
  history.close();
  const log = join(dataDir, 'access.log');
  writeFileSync(log, '');
  return startServe([
    '--data-dir',
    dataDir,
    '--completions',
    `log:${log}`,
    '--interval',
    '10m',
    '--window',
    '30m',
  ]);
}
