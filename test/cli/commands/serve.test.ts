import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { hashSync } from 'bcryptjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { COMMAND, kneepoint, scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startServe, type ServeOptions } from '../../support/daemon.js';
import { procfsWithoutProcesses } from '../../support/procfs.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { request } from '../../support/request.js';

const folder = scratchFolder();

async function serve(args: string[], options?: ServeOptions) {
  const daemon = await startServe(args, options);
  onTestFinished(async () => void (await daemon.stop()));
  const codes = async () => (await daemon.json('/api/v1/analysis')).warnings.map(({ code }: any) => code);
  return { ...daemon, codes };
}

async function countingApp(perSecond?: number) {
  const app = await startCountingApp(perSecond);
  onTestFinished(app.stop);
  return app;
}

describe('serve', () => {
  it('runs on no configuration, and is healthy and ready', async () => {
    const daemon = await serve([]);
    expect(await daemon.text('/-/healthy')).toBe('Healthy.\n');
    expect(await waitFor(() => daemon.text('/-/ready'))).toBe('Ready.\n');
    expect((await daemon.metrics()).get('kneepoint_collector_up{collector="cpu"}')).toBe(1);
    expect((await daemon.codes()).join()).toContain('stand-in');
    const page = await fetch(daemon.url);
    expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(await page.text()).toMatch(/^<!doctype html>/i);
  });

  it('names the servers that it sees, and the flag, also when one starts later', async () => {
    const procfs = procfsWithoutProcesses();
    onTestFinished(procfs.remove);
    procfs.addProcess(10, 'redis-server', '/usr/bin/redis-server 127.0.0.1:6379');
    const daemon = await serve([
      '--path.procfs',
      procfs.path,
      '--interval',
      '0.2',
      '--discover-interval',
      '1s',
    ]);
    const said = async () => JSON.stringify((await daemon.json('/api/v1/analysis')).warnings);
    await waitFor(async () => /runs redis: restart with --discover/.test(await said()));
    procfs.addProcess(11, 'memcached', '/usr/bin/memcached');
    await waitFor(async () => /runs redis and memcached/.test(await said()));
    expect(await daemon.text('/metrics')).not.toContain('service=');
    expect((await request(`${daemon.url}/api/v1/services`)).status).toBe(404);
    expect((await request(`${daemon.url}/api/v1/analysis?service=redis`)).status).toBe(400);
  });

  it('stops at SIGTERM with status 0, though a poll hangs and a client stalls', async () => {
    const app = await countingApp();
    app.answerWith(() => {});
    const daemon = await serve([...app.flags, '--interval', '1m', '--completions-timeout', '1m']);
    expect((await request(`${daemon.url}/-/ready`)).status).toBe(503);
    await daemon.json('/api/v1/what-if');
    const stalled = connect(Number(new URL(daemon.url).port), '127.0.0.1').on('error', () => {});
    stalled.write('GET /metr');
    const stopped = daemon.stop();
    let code: number | null | undefined;
    void stopped.then((status) => (code = status));
    await waitFor(() => code !== undefined, 20);
    expect(code).toBe(0);
  });

  it('refuses a port or a data directory that is taken, in one line', async () => {
    const dataDir = join(folder.path, 'taken');
    const { url } = await serve(['--data-dir', dataDir]);
    const address = new URL(url).host;
    expect(
      await kneepoint('serve', '--web.listen-address', address, '--data-dir', `${dataDir}2`),
    ).toMatchObject({
      code: 2,
      stderr: `kneepoint: --web.listen-address: cannot listen on ${address}: it is in use, perhaps by another agent\n`,
    });
    expect(
      await kneepoint('serve', '--web.listen-address', '127.0.0.1:0', '--data-dir', dataDir),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^kneepoint: .*taken.*\n$/),
    });
  });

  it.each([
    [['--interval', 'often'], /--interval: "often"/],
    [['--service', ''], /--service: needs a value/],
    [['--service', 'unit:a', '--service', 'unit:b'], /--service is given twice; .*"services:".*--discover/],
    [['--config', 'missing.yml'], /missing\.yml/],
    [['--completions', 'me:hunter2@127.0.0.1'], /^(?!.*hunter2).*--completions/],
  ])('exits 2 on %j', async (args, message) => {
    const { code, stderr } = await kneepoint('serve', ...args, '--check');
    expect(code).toBe(2);
    expect(stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(message)]);
  });
});

describe('SIGHUP', () => {
  it('does not end a daemon that is still loading', async () => {
    // Sent as the first library loads, which is before any command's code runs.
    const preload = folder.write(
      'early-signal.cjs',
      `const load = require.extensions['.js'];
      require.extensions['.js'] = (module, path) => {
        require.extensions['.js'] = load;
        process.kill(process.pid, 'SIGHUP');
        console.error('signalled at', path);
        load(module, path);
      };`,
    );
    const env = { ...process.env, NODE_OPTIONS: `--require ${preload}` };
    const daemon = await serve((await countingApp()).flags, { env });
    expect(daemon.output()).toMatch(/signalled at .*commander/);
    expect(await daemon.text('/-/healthy')).toBe('Healthy.\n');
  });

  it('takes on a good config, and keeps the old one when the new is bad', async () => {
    const [slow, fast] = [await countingApp(100), await countingApp(1000)];
    const write = (url: string, more = '') =>
      folder.write(
        'reload.yml',
        `completions: ${url}\ncompletions-metric: requests_total\ninterval: 0.2\nwindow: 2\n${more}`,
      );
    const daemon = await serve(['--config', write(slow.url)]);
    const runsAt = (rate: number) =>
      waitFor(async () => Math.abs((await daemon.json('/api/v1/analysis')).throughput / rate - 1) < 0.2);
    await runsAt(100);

    write(fast.url, 'intervall: 1');
    process.kill(daemon.pid, 'SIGHUP');
    await waitFor(async () => (await daemon.codes()).includes('reload-failed'));
    await waitFor(() => daemon.output().includes('reload.yml line 5: intervall'));
    await runsAt(100);

    write(fast.url, 'retention: 7d');
    process.kill(daemon.pid, 'SIGHUP');
    await runsAt(1000);
    expect(await daemon.codes()).not.toContain('reload-failed');
    expect(await daemon.codes()).toContain('restart-needed');

    folder.write('web.yml', `basic_auth_users: {me: "${hashSync('secret', 4)}"}`);
    write(fast.url, 'web.config.file: web.yml');
    process.kill(daemon.pid, 'SIGHUP');
    await waitFor(async () => (await request(daemon.url)).status === 401);
    expect((await request(daemon.url, { auth: 'me:secret' })).status).toBe(200);
  });
});

describe('serve --check', () => {
  it('tries each source, changes nothing, and fails when one does not answer', async () => {
    const app = await countingApp();
    const dataDir = join(folder.path, 'never', 'made');
    const check = () => kneepoint('serve', '--check', ...app.flags, '--data-dir', dataDir);
    expect(await check()).toMatchObject({ code: 0, stdout: expect.stringMatching(/completions +ok +http/) });
    expect(existsSync(dataDir)).toBe(false);
    app.stop();
    expect(await check()).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/completions +FAILED .*refuses/),
    });
  });
});

describeWith(['setpriv'], 'serve as an ordinary user', () => {
  it('runs every collector and keeps history', async () => {
    const dataDir = join(folder.path, 'unprivileged');
    chmodSync(folder.path, 0o755);
    mkdirSync(dataDir);
    chmodSync(dataDir, 0o777);
    const daemon = await serve(
      ['--data-dir', dataDir, '--interval', '0.2', '--service', `pid:${process.pid}`],
      process.getuid!() === 0 ? asNobody() : {},
    );
    const thread = 'kneepoint_resource_utilization_ratio{resource="thread",kind="thread"}';
    await waitFor(async () => (await daemon.metrics()).has(thread));
    const down = [...(await daemon.metrics())].filter(([name, up]) => name.includes('collector_up') && !up);
    expect(down).toEqual([]);
    expect((await daemon.json('/api/v1/history')).points).not.toEqual([]);
    expect(await daemon.stop()).toBe(0);
    const owners = readdirSync(dataDir).map((file) => statSync(join(dataDir, file)).uid);
    expect(owners.length).toBeGreaterThan(1);
    expect(owners).not.toContain(0);
  });
});

/** From a copy where the checkout lies below a folder that others cannot enter, such as root's home. */
function asNobody(): ServeOptions {
  const launcher = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];
  const root = join(COMMAND, '../../..');
  const parents = root.split('/').map((_, depth, parts) => parts.slice(0, depth + 1).join('/') || '/');
  if (parents.every((path) => statSync(path).mode & 0o001)) return { launcher };
  const copy = join(folder.path, 'package');
  for (const part of ['package.json', 'dist', 'node_modules'])
    cpSync(join(root, part), join(copy, part), { recursive: true });
  return { launcher, command: join(copy, 'dist/cli/main.js') };
}
