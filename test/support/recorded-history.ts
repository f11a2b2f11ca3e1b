import { openHistory } from '../../agent/history/history.js';
import { DAY, makeTraffic } from './traffic.js';

/** Requests a second, and the days until the peak gets there. */
export const GROWING_SERVICE = { saturation: 1000, daysLeft: 30 };

/** Fills a data directory with three weeks, up to now, of a service on one CPU. */
export async function recordGrowingService(dataDir: string, { demandRose = false } = {}) {
  const { saturation, daysLeft } = GROWING_SERVICE;
  const seconds = 900;
  const now = Math.floor(Date.now() / 1000 / seconds) * seconds;
  const peak = (offset: number) => saturation + 10 * (offset - daysLeft);
  const history = await openHistory({ dataDir, retentionSeconds: 90 * DAY });
  for (const { time, throughput } of makeTraffic({ now, days: 21, peak, stepSeconds: seconds })) {
    const completions = Math.round(throughput * seconds);
    // Until a deploy 20 hours ago, a request cost less.
    const cost = demandRose && time < now - 20 * 3600 ? 0.7 : 1;
    const cpu = { kind: 'cpu', servers: 1, busySeconds: (cost * completions) / saturation } as const;
    const responses = { count: completions, sumSeconds: 0.02 * completions };
    history.add({ time, seconds, completions: { default: completions }, responses, resources: { cpu } });
  }
  history.close();
}
