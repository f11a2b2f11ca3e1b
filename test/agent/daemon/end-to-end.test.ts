import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { startNginx, startRequests } from '../../support/nginx.js';
import { describeWith, freePort, startProgram, waitFor } from '../../support/programs.js';

const folder = scratchFolder();
const RATE = 50;
const MIN_SCRAPES = 12;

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
      ...['--interval', '0.5', '--completions-timeout', '5'],
    ]);
    onTestFinished(async () => void (await daemon.stop()));
    const startedAt = Date.now() / 1000;
    const query = await startPrometheus(new URL(daemon.url).host);
    const errorOf = async (throughput: string, seconds: number) => {
      const now = Date.now() / 1000;
      return Math.abs((await query(throughput, now)) / load.rateBetween(now - seconds, now) - 1);
    };
    // Over all of the run so far. On a busy machine the load comes in bursts, which a longer run evens out.
    const worstError = async () => {
      const scraped = Math.floor(await query('count_over_time(kneepoint_completions_total[5m])'));
      if (!(scraped >= MIN_SCRAPES)) return Infinity;
      return Math.max(
        await errorOf('kneepoint_throughput_per_second', Date.now() / 1000 - startedAt),
        await errorOf(`sum(rate(kneepoint_completions_total[${scraped}s]))`, scraped),
      );
    };
    await expect.poll(worstError, { timeout: 70_000, interval: 1000 }).toBeLessThan(0.05);

    expect(await query('kneepoint_resource_demand_seconds{resource="cpu"}')).toBeGreaterThan(0);
    const threadDemand = await query('kneepoint_resource_demand_seconds{resource="thread"}');
    expect(threadDemand).toBeGreaterThan(0.0001);
    expect(threadDemand).toBeLessThan(1 / RATE);
    expect(await query('count(kneepoint_resource_bottleneck == 1)')).toBe(1);

    const input = await daemon.text('/metrics');
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
