import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { CountingLog } from '../../../agent/history/counting-periods.js';
import { kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startServe, type Served } from '../../support/daemon.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { GROWING_SERVICE, recordGrowingService } from '../../support/recorded-history.js';
import { fill, newDir, readHistory, sample, samples, START, times, withStore } from './support.js';

const scratch = scratchFolder();
const app = await startCountingApp();
afterAll(app.stop);

/** The daemon's wall clock runs this much faster, so that minutes pass in seconds. Its timers do not. */
const SPEED = 40;

/** Starts daemons on one data directory and one fast clock. */
function fastDaemons(dataDir: string) {
  const origin = Date.now();
  const patch = `const { now } = Date; Date.now = () => ${origin} + (now() - ${origin}) * ${SPEED};`;
  const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(patch)}` };
  return (launcher: string[] = []) => serve(dataDir, ['--interval', '0.1'], { env, launcher });
}

async function serve(dataDir: string, flags: string[] = [], options = {}) {
  const daemon = await startServe([...app.flags, '--data-dir', dataDir, ...flags], options);
  onTestFinished(async () => void (await daemon.stop('SIGKILL')));
  return daemon;
}

const pointsOf = async (daemon: Served) => (await daemon.json('/api/v1/history?from=1d')).points as any[];
const warns = async (daemon: Served, code: string) =>
  (await daemon.metrics()).has(`kneepoint_warning{code="${code}"}`);

/** The finished minutes, once there are `count` more. */
async function afterMinutes(daemon: Served, count: number) {
  const before = (await pointsOf(daemon)).length;
  await waitFor(async () => (await pointsOf(daemon)).length > before + count);
  return (await pointsOf(daemon)).slice(0, -1);
}

async function expectForecasting(daemon: Served) {
  await waitFor(async () => {
    const metrics = await daemon.metrics();
    return (
      metrics.has('kneepoint_throughput_per_second') &&
      metrics.has('kneepoint_saturation_throughput_per_second')
    );
  });
}

/** Every minute seen while saving failed reaches the disk after `mend`. */
async function expectRecovery(daemon: Served, dataDir: string, mend: () => void) {
  await waitFor(() => warns(daemon, 'history-not-saved'));
  const finished = await afterMinutes(daemon, 1);
  await expectForecasting(daemon);
  mend();
  await waitFor(async () => !(await warns(daemon, 'history-not-saved')));
  expect((await pointsOf(daemon)).slice(0, finished.length)).toEqual(finished);
  // From a copy: SQLite would resolve a path through /proc/PID/root to this process's own mounts.
  const copy = newDir(scratch);
  for (const name of ['history.db', 'history.db-wal']) copyFileSync(join(dataDir, name), join(copy, name));
  expect(times(await readHistory(copy)).slice(0, finished.length)).toEqual(times(finished));
}

describe('a restart', () => {
  it('after kill -9 finds every finished minute, and no lock', async () => {
    const start = fastDaemons(newDir(scratch));
    const first = await start();
    const finished = await afterMinutes(first, 2);
    await first.stop('SIGKILL');
    const second = await start();
    expect((await pointsOf(second)).slice(0, finished.length)).toEqual(finished);
    expect(await second.text('/metrics')).not.toContain('code="history-');
  });

  it('after a clean stop finds the unfinished minute too', async () => {
    const dir = newDir(scratch);
    const first = await serve(dir, ['--interval', '0.1']);
    const counted = await waitFor(async () =>
      (await first.metrics()).get('kneepoint_completions_total{class="default"}'),
    );
    const lastSeen = (await pointsOf(first)).at(-1).time;
    expect(await first.stop()).toBe(0);
    const saved = await readHistory(dir);
    expect(saved.at(-1)!.time).toBeGreaterThanOrEqual(lastSeen);
    expect(
      saved.reduce((sum, { completions }) => sum + (completions?.default ?? 0), 0),
    ).toBeGreaterThanOrEqual(counted!);
    expect(times(await pointsOf(await serve(dir))).slice(0, saved.length)).toEqual(times(saved));
  });

  it('has the forecast and the date at the first scrape, and serves the past', async () => {
    const dir = newDir(scratch);
    await recordGrowingService(dir);
    const daemon = await serve(dir, ['--interval', '5m']);
    const metrics = await daemon.metrics();
    expect(
      metrics.get('kneepoint_saturation_throughput_per_second')! / GROWING_SERVICE.saturation,
    ).toBeCloseTo(1, 1);
    const days = metrics.get('kneepoint_time_to_saturation_seconds')! / 86_400;
    expect(Math.abs(days - GROWING_SERVICE.daysLeft)).toBeLessThan(10);
    expect((await daemon.json('/api/v1/outlook')).saturation.secondsFromNow / 86_400).toBeCloseTo(days, 1);

    const { points } = await daemon.json('/api/v1/history?from=last+monday&to=last+monday');
    const csv = await daemon.text('/api/v1/history?from=last+monday&to=last+monday&format=csv');
    expect([points.length, csv.trim().split('\n').length]).toEqual([96, 97]);
    const peak = Math.max(...points.map(({ throughput }: any) => throughput));
    const answer = await kneepointJson(
      'what-if',
      '--data-dir',
      dir,
      '--on',
      'last monday',
      '--peak',
      '--load-factor',
      '3',
    );
    expect(answer.arrivalRate / peak).toBeCloseTo(3, 2);
  });
});

describe('a store that is not ours to write', () => {
  const refusalOf = (dir: string) =>
    kneepoint('serve', '--data-dir', dir, '--web.listen-address', '127.0.0.1:0');

  it('is refused while another agent has it, and that agent goes on', async () => {
    const dir = newDir(scratch);
    const first = await fastDaemons(dir)();
    // The first agent's own reads must not cost it the lock.
    await pointsOf(first);
    expect(await refusalOf(dir)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^[^\n]*in use by another kneepoint agent[^\n]*\n$/),
    });
    const before = (await readHistory(dir)).length;
    await waitFor(async () => (await readHistory(dir)).length > before);
  });

  it('is refused when a newer release wrote it', async () => {
    const dir = newDir(scratch);
    await fill(dir, samples(START, 1));
    withStore(dir, (store) => store.exec('PRAGMA store.user_version = 1000'));
    expect(await refusalOf(dir)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^[^\n]*newer kneepoint[^\n]*\n$/),
    });
  });

  it('is set aside when it is damaged, and a new one is begun', async () => {
    const dir = newDir(scratch);
    writeFileSync(join(dir, 'history.db'), 'junk'.repeat(3000));
    const daemon = await fastDaemons(dir)();
    expect(await warns(daemon, 'history-damaged')).toBe(true);
    const aside = readdirSync(dir).find((name) => name.includes('damaged'))!;
    expect(readFileSync(join(dir, aside), 'utf8')).toBe('junk'.repeat(3000));
    await waitFor(async () => (await readHistory(dir)).length > 0);
  });
});

describe('a history that counted connections before it counted requests', () => {
  const changedAt = START + 3600;
  const asked = `from=${START}&to=${START + 7200}`;
  const expectRequestsAlone = (analysis: any) => {
    expect(analysis.throughput).toBe(100);
    expect(analysis.saturationThroughput.estimate).toBeCloseTo(400);
    expect(analysis.warnings[0].code).toBe('counting-changed');
  };

  it('is analyzed by what was counted at the end of the range, from the files and by the agent', async () => {
    const dataDir = newDir(scratch);
    const requests = samples(changedAt, 60).map(({ time }) => sample(time, 60, 100));
    await fill(dataDir, [...samples(START, 60), ...requests]);
    const counting = new CountingLog(dataDir);
    counting.note({ completions: 'tcp' }, START);
    counting.note({ completions: app.url, completionsMetric: 'requests_total' }, changedAt);
    counting.save();

    const analyze = (...flags: string[]) =>
      kneepointJson('analyze', '--data-dir', dataDir, '--from', `${START}`, ...flags);
    expectRequestsAlone(await analyze());
    const before = await analyze('--to', `${changedAt}`);
    expect(before.saturationThroughput.estimate).toBeCloseTo(40);
    expect(before.warnings.map(({ code }) => code)).not.toContain('counting-changed');
    // The window is today's load; the fit still has the whole hour.
    expect(await analyze('--window', '10m')).toMatchObject({
      windowSeconds: 600,
      estimator: { observedSeconds: 3600 },
    });

    expectRequestsAlone(await (await serve(dataDir)).json(`/api/v1/analysis?${asked}`));
  });
});

describeWith(['setpriv'], 'an unwritable directory', () => {
  // Without its capabilities, root obeys file permissions like anyone.
  const launcher = process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-all', '--inh-caps=-all'] : [];

  it('leaves the forecast running, and is written to once it can be', async () => {
    const dir = newDir(scratch);
    chmodSync(dir, 0o555);
    await expectRecovery(await fastDaemons(dir)(launcher), dir, () => chmodSync(dir, 0o755));
  });

  it('still gives the forecast of the history that it holds', async () => {
    const dir = newDir(scratch);
    await recordGrowingService(dir);
    chmodSync(dir, 0o555);
    onTestFinished(() => chmodSync(dir, 0o755));
    const daemon = await serve(dir, ['--interval', '5m'], { launcher });
    expect(await warns(daemon, 'history-not-saved')).toBe(true);
    expect((await daemon.metrics()).has('kneepoint_time_to_saturation_seconds')).toBe(true);
  });
});

describeWith(['prlimit', 'unshare'], 'a full disk', () => {
  it('leaves the forecast running when files may not grow, and saving resumes when they may', async () => {
    const dir = newDir(scratch);
    const daemon = await fastDaemons(dir)();
    const limit = (bytes: string) =>
      expect(spawnSync('prlimit', [`--pid=${daemon.pid}`, `--fsize=${bytes}:`]).status).toBe(0);
    limit('0');
    await expectRecovery(daemon, dir, () => limit('unlimited'));
  });

  // A small file system of the daemon's own, which the test reaches through /proc.
  const inOwnMounts = (dir: string, then: string) => [
    ...['unshare', '--map-root-user', '--mount', 'sh', '-c'],
    `mount -t tmpfs -o size=1m none ${dir} && { ${then}; exec "$0" "$@"; }`,
  ];
  const canMount = spawnSync('env', [...inOwnMounts(scratch.path, 'true'), 'true']).status === 0;

  it.runIf(canMount).each(['before', 'after'])(
    'does the same on a file system that fills %s the start',
    async (when) => {
      const dir = newDir(scratch);
      const daemon = await fastDaemons(dir)(
        inOwnMounts(dir, when === 'before' ? `head -c 2M /dev/zero >${dir}/filler` : 'true'),
      );
      const filler = `/proc/${daemon.pid}/root${dir}/filler`;
      if (when === 'after') expect(() => writeFileSync(filler, Buffer.alloc(2e6))).toThrow(/ENOSPC/);
      await expectRecovery(daemon, `/proc/${daemon.pid}/root${dir}`, () => rmSync(filler));
      const counting = readFileSync(`/proc/${daemon.pid}/root${dir}/counting.json`, 'utf8');
      expect(JSON.parse(counting)).toEqual([{ since: 0, counting: 'url:requests_total' }]);
    },
  );
});

describe('a platform on which libsql does not load', () => {
  const env = { ...process.env, NODE_OPTIONS: '--no-addons' };

  it('has a daemon that runs without history, says so, and leaves the stored one alone', async () => {
    const dir = newDir(scratch);
    await fill(dir, samples(START, 2));
    const daemon = await serve(dir, ['--interval', '0.2'], { env });
    await waitFor(async () => (await daemon.json('/api/v1/history')).points.length > 0);
    const { warnings } = await daemon.json('/api/v1/analysis');
    expect(warnings.filter(({ code }) => code.startsWith('history')).map(({ code }) => code)).toEqual([
      'history-unavailable',
    ]);
    expect(await daemon.stop()).toBe(0);
    expect(await readHistory(dir)).toEqual(samples(START, 2));
  });
});
