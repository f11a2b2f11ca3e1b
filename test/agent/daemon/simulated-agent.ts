import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { settingsWith, type Settings } from '../../../agent/config/settings.js';
import { Agent } from '../../../agent/daemon/agent.js';
import { openHistory } from '../../../agent/history/history.js';
import { exposition } from '../../../agent/metrics/exposition.js';
import type { Interval } from '../../../shared/interval.js';
import { parseMetrics } from '../../support/daemon.js';

/** A host of 2 CPUs at 10 ms a request, so 200 a second at most, with a disk at 1 ms. */
export function intervalAt(time: number, seconds: number, throughput: number): Interval {
  const requests = throughput * seconds;
  return {
    time,
    seconds,
    completions: { default: requests },
    resources: {
      cpu: { kind: 'cpu', servers: 2, busySeconds: 0.01 * requests },
      'disk:sda': { kind: 'disk', servers: 1, busySeconds: 0.001 * requests, operations: 2 * requests },
    },
  };
}

/** The agent on a clock that the test moves, with real history and a sample every 5 s. */
export async function simulatedAgent(given: Partial<Settings> = {}, past: Iterable<Interval> = []) {
  const dataDir = mkdtempSync(join(tmpdir(), 'kneepoint-test-'));
  const settings = settingsWith({ dataDir, ...given });
  const history = await openHistory(settings);
  onTestFinished(() => {
    history.close();
    rmSync(dataDir, { recursive: true });
  });
  for (const interval of past) history.add(interval);
  const start = Date.now() / 1000;
  let elapsed = 0;
  const clock = { wall: () => start + elapsed, monotonic: () => elapsed };
  const agent = await Agent.open({ settings, history, clock, warnings: () => [] });
  return {
    agent,
    settings,
    wait: (seconds: number) => void (elapsed += seconds),
    /** Samples a load that swings around 50 a second; `change` may spoil each interval. */
    run(seconds: number, change: (interval: Interval) => unknown = () => {}, more = {}) {
      for (const end = elapsed + seconds; elapsed < end;) {
        elapsed += 5;
        const interval = intervalAt(clock.wall(), 5, 50 + 30 * Math.sin((2 * Math.PI * elapsed) / 300));
        change(interval);
        agent.record({ interval, collectors: [], warnings: [], ...more });
      }
    },
    codes: () => agent.analysis().warnings.map(({ code }) => code),
    metrics: async () => parseMetrics(await exposition({ services: [agent.snapshot()], warnings: [] })),
  };
}

/** Days of history up to now, whose daily peak grows from 50 by 2 a day. */
export function* growingDays(days: number, stepSeconds = 600) {
  const now = Date.now() / 1000;
  for (let ago = days * 86_400; ago > 0; ago -= stepSeconds) {
    const peak = 50 + 2 * (days - ago / 86_400);
    yield intervalAt(now - ago, stepSeconds, peak * (0.65 + 0.35 * Math.cos((2 * Math.PI * ago) / 86_400)));
  }
}
