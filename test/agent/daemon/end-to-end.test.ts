import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { startNginx, startRequests } from '../../support/nginx.js';
import { describeWith, freePort, startProgram, waitFor } from '../../support/programs.js';

const folder = scratchFolder();
const RATE = 50;
const WINDOW_SECONDS = 10;

async function startPrometheus(target: string) {
  const address = `127.0.0.1:${await freePort()}`;
  const job = { job_name: 'kneepoint', scrape_interval: '1s', static_configs: [{ targets: [target] }] };
  const args = [
    `--config.file=${folder.write('prometheus.yml', JSON.stringify({ scrape_configs: [job] }))}`,
    `--storage.tsdb.path=${join(folder.path, 'tsdb')}`,
    `--web.listen-address=${address}`,
  ];
  const prometheus = startProgram('prometheus', args);
  onTestFinished(async () => void (await prometheus.stop()));
  await waitFor(async () => (await fetch(`http://${address}/-/ready`)).ok);
  return async (query: string, time = Date.now() / 1000) => {
    const response = await fetch(
      `http://${address}/api/v1/query?${new URLSearchParams({ query, time: `${time}` })}`,
    );
    const [first] = ((await response.json()) as any).data.result;
    return Number(first?.value[1]);
  };
}

describeWith(['nginx', 'prometheus', 'promtool'], 'nginx under load, the agent and Prometheus', () => {
  it('give PromQL the throughput, a CPU demand and a bottleneck', async () => {
    const nginx = await startNginx(folder.path);
    onTestFinished(async () => void (await nginx.stop()));
    const load = startRequests(nginx.url, () => RATE);
    onTestFinished(load.stop);
    const daemon = await startServe([
      ...['--completions', `${nginx.url}/status`, '--service', `pid:${nginx.pid}`],
      ...['--interval', '0.5', '--completions-timeout', '5', '--window', `${WINDOW_SECONDS}`],
    ]);
    onTestFinished(async () => void (await daemon.stop()));
    const query = await startPrometheus(new URL(daemon.url).host);
    const worstError = async () => {
      const now = Date.now() / 1000;
      const counted = load.rateBetween(now - WINDOW_SECONDS, now);
      const gauge = await query('kneepoint_throughput_per_second', now);
      const rate = await query(`sum(rate(kneepoint_completions_total[${WINDOW_SECONDS}s]))`, now);
      return Math.max(Math.abs(gauge / counted - 1), Math.abs(rate / counted - 1));
    };
    // On a busy machine the load comes in bursts, and one at the window's edge falls on either side of it.
    await expect.poll(worstError, { timeout: 60_000, interval: 1000 }).toBeLessThan(0.05);

    await waitFor(async () => (await query('kneepoint_resource_demand_seconds{resource="cpu"}')) > 0);
    const threadDemand = await query('kneepoint_resource_demand_seconds{resource="thread"}');
    expect(threadDemand).toBeGreaterThan(0.0001);
    expect(threadDemand).toBeLessThan(1 / RATE);
    expect(await query('count(kneepoint_resource_bottleneck == 1)')).toBe(1);

    const input = await daemon.text('/metrics');
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
