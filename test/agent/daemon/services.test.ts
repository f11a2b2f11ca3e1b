// Several services in one real daemon. Those that are discovered run in namespaces of the test's own.
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { settingsWith, startDaemon } from '../../../agent/daemon/daemon.js';
import { servicesSchema } from '../../../agent/http/openapi/responses.js';
import { COMMAND, kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startServe } from '../../support/daemon.js';
import { describeIsolated, openNamespace } from '../../support/namespace.js';
import { waitFor } from '../../support/programs.js';
import { request } from '../../support/request.js';

const folder = scratchFolder();
const isNear = (value: number | undefined, rate: number) => Math.abs((value ?? 0) / rate - 1) < 0.5;
const entry = (name: string, url: string) =>
  `  ${name}: {completions: "${url}", completions-metric: requests_total}\n`;

describe('services in the config file', () => {
  let slow: Awaited<ReturnType<typeof startCountingApp>>;
  let fast: typeof slow;
  beforeAll(async () => {
    [slow, fast] = [await startCountingApp(100), await startCountingApp(1000)];
  });
  afterAll(() => [slow, fast].forEach((app) => app.stop()));
  const config = (services: string, more = '') =>
    folder.write(
      'services.yml',
      `interval: 0.2\nwindow: 5\ncompletions-timeout: 4s\n${more}services:\n${services}`,
    );

  it('each have their series, routes and history, and come and go at a reload', async () => {
    const dataDir = join(folder.path, 'data');
    const daemon = await startServe([
      '--config',
      config(entry('slow', slow.url) + entry('a/b', fast.url)),
      '--data-dir',
      dataDir,
    ]);
    onTestFinished(async () => void (await daemon.stop()));
    const rateOf = async (name: string) =>
      (await daemon.metrics()).get(`kneepoint_throughput_per_second{service="${name}"}`);
    await waitFor(async () => isNear(await rateOf('slow'), 100) && isNear(await rateOf('a/b'), 1000));

    expect((await daemon.json('/api/v1/openapi.json')).paths).toHaveProperty(['/api/v1/services']);
    const report = servicesSchema.parse(await daemon.json('/api/v1/services'));
    expect(report.services.map(({ name }) => name).sort()).toEqual(['a/b', 'slow']);
    expect((await daemon.json('/api/v1/analysis?service=a%2Fb')).throughput).toBeGreaterThan(500);
    expect((await daemon.json('/api/v1/history?service=slow')).points.at(-1).throughput).toBeLessThan(500);
    expect((await daemon.json('/api/v1/what-if?service=a/b&loadFactor=2')).arrivalRate).toBeGreaterThan(1000);
    expect(await daemon.json('/api/v1/outlook?service=slow&safeShare=0.5')).toMatchObject({ safeShare: 0.5 });
    for (const [path, status] of [
      ['analysis', 400],
      ['history?service=none', 404],
    ] as const) {
      const response = await fetch(`${daemon.url}/api/v1/${path}`);
      expect([response.status, await response.text()]).toEqual([
        status,
        expect.stringMatching(/watches .*slow/),
      ]);
    }

    const counted = async () =>
      (await daemon.metrics()).get('kneepoint_completions_total{service="slow",class="default"}')!;
    const before = await counted();
    config(entry('slow', slow.url) + entry('bad', 'ftp://nowhere'));
    process.kill(daemon.pid, 'SIGHUP');
    await waitFor(async () => (await daemon.metrics()).has('kneepoint_warning{code="reload-failed"}'));
    expect(daemon.output()).toContain('services: bad: --completions');
    expect(await rateOf('a/b')).toBeGreaterThan(500);

    config(entry('slow', slow.url) + entry('new', fast.url));
    process.kill(daemon.pid, 'SIGHUP');
    await waitFor(async () => isNear(await rateOf('new'), 1000));
    expect(await daemon.text('/metrics')).not.toMatch(/a\/b|reload-failed/);
    expect(await counted()).toBeGreaterThan(before);
    expect(await daemon.stop()).toBe(0);
    expect(
      ['slow', 'a%2Fb', 'new'].map((name) => existsSync(join(dataDir, 'services', name, 'history.db'))),
    ).toEqual([true, true, true]);
  });

  it("go on when another's source hangs", async () => {
    const hung = await startCountingApp();
    onTestFinished(hung.stop);
    hung.answerWith(() => {});
    const path = config(entry('slow', slow.url) + entry('hung', hung.url));
    const daemon = await startServe(['--config', path]);
    onTestFinished(async () => void (await daemon.stop()));
    await waitFor(async () => {
      const metrics = await daemon.metrics();
      const isDown = metrics.get('kneepoint_collector_up{service="hung",collector="completions"}') === 0;
      return isDown && isNear(metrics.get('kneepoint_throughput_per_second{service="slow"}'), 100);
    });
    expect((await request(`${daemon.url}/-/ready`)).status).toBe(200);
    expect(await kneepoint('serve', '--check', '--config', path, '--data-dir', folder.path)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/but these failed: hung: completions\.[^]*slow: completions +ok/),
    });
  });

  it('are polled a third as often once calm, and not one whose source fails', async () => {
    const [calm, failing] = [await startCountingApp(), await startCountingApp()];
    const polls = { calm: 0, failing: 0 };
    calm.answerWith((_, response) => response.end(`requests_total ${++polls.calm}\n`));
    failing.answerWith((_, response) => (polls.failing++, response.writeHead(500).end()));
    const services = new Map(
      Object.entries({ calm, failing }).map(([name, { url }]) => [
        name,
        { completions: url, completionsMetric: 'requests_total' },
      ]),
    );
    const daemon = await startDaemon(
      settingsWith({
        ...{ services, intervalSeconds: 0.05, intervalsPerCalmSample: 3, completionsTimeoutSeconds: 4 },
        ...{ dataDir: join(folder.path, 'calm'), listenAddress: { host: '127.0.0.1', port: 0 } },
        logLevel: 'silent',
      }),
    );
    onTestFinished(() => daemon.stop().finally(() => [calm, failing].forEach((app) => app.stop())));
    await waitFor(async () => {
      const before = { ...polls };
      await waitFor(() => polls.failing >= before.failing + 30);
      return Math.abs((polls.failing - before.failing) / 3 - (polls.calm - before.calm)) <= 1;
    });
    expect(polls.calm).toBeGreaterThan(60);
  });

  it.each([
    [{}, 3],
    [{ intervalSeconds: 5 }, 1],
    [{ windowSeconds: 60 }, 1],
  ])('with the settings %j are sampled once in %i intervals when calm', (given, count) => {
    expect(settingsWith(given).intervalsPerCalmSample).toBe(count);
  });

  it('are measured together', async () => {
    const path = config(entry('slow', slow.url) + entry('fast', fast.url));
    const { services } = await kneepointJson('measure', '3s', '--config', path);
    const rates = Object.fromEntries(services.map(({ name, throughput }: any) => [name, throughput]));
    expect([isNear(rates.slow, 100), isNear(rates.fast, 1000)]).toEqual([true, true]);
    expect((await kneepoint('measure', '0.5s', '--config', path)).stdout).toMatch(
      /Service +First limit[^]*── slow ──/,
    );
  });

  it("keep the release's history for the service that it was of", async () => {
    const dataDir = join(folder.path, 'released');
    cpSync(new URL('../history/fixtures/released', import.meta.url), dataDir, { recursive: true });
    const top = `completions: ${fast.url}\ncompletions-metric: requests_total\nretention: 3650d\n`;
    const pointsOf = async (content: string, query: string) => {
      const daemon = await startServe(['--config', content, '--data-dir', dataDir]);
      const { points } = await daemon
        .json(`/api/v1/history?from=2026-03-09&to=2026-03-09${query}`)
        .finally(daemon.stop);
      return points.map(({ throughput }: any) => throughput);
    };
    const stored = Array.from({ length: 90 }, (_, minute) => 10 + minute);
    expect(await pointsOf(folder.write('old.yml', top), '')).toEqual(stored);
    expect(await pointsOf(config(entry('slow', slow.url), top), '&service=default')).toEqual(stored);
  });
});

describeIsolated(['redis-server', 'redis-cli', 'memcached', 'curl'], '--discover', () => {
  it('finds nothing at first, then each server as it starts, and leaves a configured one to its config', async () => {
    const host = await openNamespace();
    onTestFinished(host.close);
    host.write(
      'config.yml',
      'services:\n  cache: {completions: "memcached://127.0.0.1:7002"}\n  store: {service: "name:redis-server"}\n',
    );
    const flags = '--discover --discover-interval 1s --interval 0.2 --window 3s';
    const serve = (port: number, more = '') =>
      host.start(
        `${process.execPath} ${COMMAND} serve ${flags} --data-dir d${port} --web.listen-address 127.0.0.1:${port} ${more}`,
        port,
      );
    const report = async (port: number) =>
      JSON.parse(await host.run(`curl -s 127.0.0.1:${port}/api/v1/services`));
    const names = async (port: number) =>
      (await report(port)).services
        .map(({ name }: any) => name)
        .sort()
        .join();
    await serve(9001);
    expect(await report(9001)).toMatchObject({ services: [], warnings: [{ code: 'no-services' }] });
    expect(await host.run('curl -s 127.0.0.1:9001/-/ready')).toBe('Ready.\n');

    await host.start('redis-server --port 7001 --save ""', 7001);
    await host.start('memcached -u nobody -l 127.0.0.1 -p 7002', 7002);
    await host.run('redis-cli -p 7001 -r -1 -i 0.02 incr a >/dev/null 2>&1 &');
    await waitFor(async () => (await names(9001)) === 'memcached,redis');
    await waitFor(
      async () => (await report(9001)).services.find(({ name }: any) => name === 'redis').throughput > 10,
    );

    await serve(9002, '--config config.yml');
    expect(await names(9002)).toBe('cache,store');
    const { services } = JSON.parse(await host.kneepoint('measure 1s --discover --json'));
    expect(services.find(({ name }: any) => name === 'redis').throughput).toBeGreaterThan(10);
  });
});
