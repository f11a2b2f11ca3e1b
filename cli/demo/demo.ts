import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Analysis } from '../../shared/analysis.js';
import { itemAt } from '../../shared/lists.js';
import { median } from '../../shared/statistics.js';
import { settingsWith, startDaemon } from '../../agent/daemon/daemon.js';
import { closedLoad, loopbackClient, openLoad } from './load.js';

export interface Demo {
  /** Of the agent's page. */
  url: string;
  analysis(): Analysis;
  /** Light load that rises and falls, for this long. */
  varyLoad(seconds: number): Promise<void>;
  /** Saturates the service, and gives the throughput that it reaches. */
  loadTest(): Promise<number>;
  resizePool(servers: number): Promise<void>;
  stop(): Promise<void>;
}

/** Shares of the rate of one lone user per server. Out of order, so that drift in the machine's speed is not read as slope. */
const LOAD_STEPS = [0.1, 0.45, 0.2, 0.55, 0.15, 0.4, 0.3, 0.5];
const MAX_STEP_SECONDS = 5;
const WARM_UP_SECONDS = 1;
const LOAD_TEST = { runs: 3, seconds: 3, users: 32 };

export const LOAD_TEST_SECONDS = LOAD_TEST.runs * LOAD_TEST.seconds;

/** Starts the service and an agent that watches it, on free loopback ports. With `poolServers` a pool limits it. */
export async function startDemo(signal: AbortSignal, poolServers?: number): Promise<Demo> {
  const shop = fork(new URL('./shop.js', import.meta.url), poolServers ? [String(poolServers)] : [], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const [port] = (await once(shop, 'message')) as [number];
  const { send, close } = loopbackClient(port, '/');
  // Only to keep the load light on any machine; the agent never sees it.
  const fullRate = await closedLoad(send, poolServers ?? 1, WARM_UP_SECONDS, signal);
  const dataDir = await mkdtemp(join(tmpdir(), 'kneepoint-demo-'));
  const daemon = await startDaemon(
    settingsWith({
      completions: `http://127.0.0.1:${port}/metrics`,
      completionsMetric: 'shop_request_duration_seconds',
      service: `pid:${shop.pid}`,
      intervalSeconds: 1,
      windowSeconds: 20,
      dataDir,
      listenAddress: { host: '127.0.0.1', port: 0 },
      logLevel: 'silent',
    }),
  );

  return {
    url: daemon.url,
    analysis: () => daemon.analysis(),
    async varyLoad(seconds) {
      const steps = Math.max(LOAD_STEPS.length, Math.round(seconds / MAX_STEP_SECONDS));
      for (let step = 0; step < steps && !signal.aborted; step++) {
        await openLoad(
          send,
          fullRate * itemAt(LOAD_STEPS, step % LOAD_STEPS.length),
          seconds / steps,
          signal,
        );
      }
    },
    async loadTest() {
      const runs: number[] = [];
      while (runs.length < LOAD_TEST.runs)
        runs.push(await closedLoad(send, LOAD_TEST.users, LOAD_TEST.seconds, signal));
      return median(runs);
    },
    resizePool: (servers) => new Promise((resolve) => shop.send(servers, () => resolve())),
    async stop() {
      close();
      await daemon.stop();
      shop.kill();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}
