// The real daemon keeps answering, says what is wrong, and recovers by itself.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi, type TestContext } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startServe } from '../../support/daemon.js';
import { startProgram } from '../../support/programs.js';

vi.setConfig({ maxConcurrency: 4, testTimeout: 150_000 });

const folder = scratchFolder();
const THROUGHPUT = 'kneepoint_throughput_per_second';
const CPU_UTILIZATION = 'kneepoint_resource_utilization_ratio{resource="cpu",kind="cpu"}';
const up = (collector: string) => `kneepoint_collector_up{collector="${collector}"}`;
const warned = (code: string) => `kneepoint_warning{code="${code}"}`;

/** A daemon that counts 100 requests a second. Every scrape of it must succeed. */
async function watchedApp({ onTestFinished }: TestContext, ...args: string[]) {
  const app = await startCountingApp(100);
  onTestFinished(app.stop);
  const daemon = await startServe([...app.flags, '--interval', '0.25', '--window', '4', ...args]);
  onTestFinished(async () => void (await daemon.stop('SIGKILL')));

  async function until(holds: (metrics: Map<string, number>) => unknown) {
    for (const deadline = Date.now() + 45_000; Date.now() < deadline; await sleep(150)) {
      const metrics = await daemon.metrics();
      expect([...metrics.values()].every(Number.isFinite)).toBe(true);
      if (holds(metrics)) return metrics;
    }
    throw new Error(`never came true: ${holds}\n${daemon.output()}`);
  }
  const healthy = () =>
    until(
      (metrics) =>
        Math.abs(metrics.get(THROUGHPUT)! - 100) < 15 &&
        metrics.has(CPU_UTILIZATION) &&
        ![...metrics.keys()].some((name) => /code="(stale-.*|.*-failed|service-not-found)"/.test(name)),
    );
  await healthy();
  return { app, daemon, until, healthy };
}

function* gigabyte() {
  yield '# TYPE padding gauge\n';
  const chunk = Buffer.from('padding 1\n'.repeat(10_000));
  for (let sent = 0; sent < 1e9; sent += chunk.length) yield chunk;
}

const SOURCE_FAULTS: [name: string, answer: RequestListener, said: RegExp][] = [
  ['hangs', () => {}, /within 1 s/],
  [
    'trickles',
    (_request, response) => {
      const drip = setInterval(() => response.write('#\n'), 100);
      response.on('close', () => clearInterval(drip));
    },
    /within 1 s/,
  ],
  [
    'returns HTML',
    (_request, response) => response.end('<!doctype html><html><h1>Sign in</h1>'),
    /HTML|web page/i,
  ],
  [
    'returns 1 GB',
    (_request, response) => pipeline(Readable.from(gigabyte()), response, () => {}),
    /more than the limit|within 1 s/,
  ],
];

describe.concurrent('the daemon lives through it when', () => {
  it('it is stopped for a minute', async (context) => {
    const { daemon, until, healthy } = await watchedApp(context);
    const completions = 'kneepoint_completions_total{class="default"}';
    const before = (await daemon.metrics()).get(completions)!;
    process.kill(daemon.pid, 'SIGSTOP');
    await sleep(60_000);
    const scraped = daemon.metrics();
    process.kill(daemon.pid, 'SIGCONT');
    const first = await scraped;
    // Either it has sampled again already, or it does not pass the old figures off as new.
    if (first.get('kneepoint_last_sample_age_seconds')! > 30) {
      expect([first.has(THROUGHPUT), first.has(CPU_UTILIZATION)]).toEqual([false, false]);
      expect(first.has(warned('stale-samples'))).toBe(true);
    }
    await healthy();
    await until((metrics) => metrics.get(completions)! > before);
  });

  it('the source is down, and withdraws first the throughput and then the forecast', async (context) => {
    const { app, daemon, until, healthy } = await watchedApp(context);
    app.stop();
    const stale = await until((metrics) => metrics.has(warned('stale-completions')));
    expect([stale.get(up('completions')), stale.has(THROUGHPUT)]).toEqual([0, false]);
    const expired = await until(
      (metrics) => metrics.has(warned('stale-forecast')) && metrics.has(CPU_UTILIZATION),
    );
    expect([...expired.keys()].join()).not.toMatch(/saturation|headroom/);
    await app.resume();
    await healthy();
    expect(daemon.output()).toMatch(/refuses connections|closed the connection/);
    expect(daemon.output()).toMatch(/"code":"completions-failed","msg":"The warning has cleared"/);
  });

  it.for(SOURCE_FAULTS)('the source %s', async ([, answer, said], context) => {
    const { app, daemon, until, healthy } = await watchedApp(context);
    app.answerWith(answer);
    const failed = await until((metrics) => metrics.get(up('completions')) === 0 && !metrics.has(THROUGHPUT));
    expect(failed.get(up('cpu'))).toBe(1);
    expect(JSON.stringify((await daemon.json('/api/v1/analysis')).warnings)).toMatch(said);
    app.answerWith(null);
    await healthy();
  });

  it('the source restarts', async (context) => {
    const { app, daemon, until, healthy } = await watchedApp(context);
    const completions = 'kneepoint_completions_total{class="default"}';
    let last = (await until((metrics) => metrics.get(completions)! > 300)).get(completions)!;
    app.resetCounter();
    await until((metrics) => {
      expect(metrics.get(completions) ?? last).toBeGreaterThanOrEqual(last);
      last = metrics.get(completions) ?? last;
      return daemon.output().includes('completions-restarted');
    });
    await healthy();
  });

  it('the service restarts', async (context) => {
    const name = `kp${process.pid}`;
    const start = () => {
      const service = startProgram(process.execPath, [
        `--title=${name}`,
        '-e',
        'setTimeout(() => {}, 150_000)',
      ]);
      context.onTestFinished(async () => void (await service.stop()));
      return service;
    };
    const hasThread = (metrics: Map<string, number>) =>
      metrics.has('kneepoint_resource_busy_seconds_total{resource="thread",kind="thread"}');
    const first = start();
    const { until, healthy } = await watchedApp(context, '--service', `name:${name}`);
    await until(hasThread);
    await first.stop();
    await until((metrics) => metrics.has(warned('service-not-found')) && !hasThread(metrics));
    start();
    await until(hasThread);
    await healthy();
  });

  it('kernel files hold garbage, and then vanish', async (context) => {
    const procfs = join(folder.path, 'proc');
    const files = ['stat', 'diskstats', 'net', 'vmstat', 'pressure', 'sys', 'self'];
    const restore = () => {
      rmSync(procfs, { recursive: true, force: true });
      mkdirSync(procfs);
      for (const file of files) symlinkSync(join('/proc', file), join(procfs, file));
    };
    restore();
    const { until, healthy } = await watchedApp(context, '--path.procfs', procfs);

    rmSync(join(procfs, 'stat'));
    writeFileSync(join(procfs, 'stat'), 'cpu0 -1 NaN \0\xff\ncpu 1e999\n');
    const garbled = await until(
      (metrics) => !metrics.has(CPU_UTILIZATION) && metrics.has(warned('stale-resource')),
    );
    expect([garbled.get(up('cpu')), garbled.get(up('completions'))]).toEqual([0, 1]);
    expect(garbled.has(warned('collector-failed'))).toBe(true);

    rmSync(procfs, { recursive: true });
    const gone = await until((metrics) => metrics.has(warned('stale-samples')));
    expect([...gone.keys()].join()).not.toContain('resource_utilization');
    restore();
    await healthy();
  });

  it('the host is at 100% CPU', async (context) => {
    const { until, healthy } = await watchedApp(context);
    const spin = 'for (const end = Date.now() + 30_000; Date.now() < end; );';
    const spinners = Array.from({ length: availableParallelism() + 1 }, () =>
      startProgram(process.execPath, ['-e', spin]),
    );
    const stopSpinning = async () => void (await Promise.all(spinners.map((spinner) => spinner.stop())));
    context.onTestFinished(stopSpinning);
    const busy = await until((metrics) => metrics.get(CPU_UTILIZATION)! > 0.9 && metrics.has(THROUGHPUT));
    expect(busy.get('kneepoint_last_sample_age_seconds')).toBeLessThan(2);
    await stopSpinning();
    await healthy();
  });
});
