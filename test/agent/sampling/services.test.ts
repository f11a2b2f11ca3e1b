import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { withoutSecrets } from '../../../agent/captures/secrets.js';
import { LiveFiles } from '../../../agent/host/live.js';
import { MemoryFiles } from '../../../agent/host/memory.js';
import { replayCapture } from '../../../agent/sampling/replay.js';
import type { NamedSample } from '../../../agent/sampling/sample.js';
import { openHostSampler } from '../../../agent/sampling/sampler.js';
import { scratchFolder } from '../../support/command.js';
import { statText, taskFiles, V2_MOUNT } from '../collectors/fake-host.js';

const folder = scratchFolder();
const TICKS = { web: 1, db: 2, cache: 1 };
type Name = keyof typeof TICKS;

/** A host whose services each use their TICKS and serve ten times as many requests in every step. */
async function openHost(extraFiles: Record<string, string> = {}) {
  for (const name of ['proc', 'sys']) rmSync(join(folder.path, name), { recursive: true, force: true });
  const roots = { procfs: join(folder.path, 'proc'), sysfs: join(folder.path, 'sys') };
  const capturePath = join(folder.path, 'capture.jsonl');
  const sampler = await openHostSampler({ ...roots, collector: 'linux', capturePath, isNamed: true });
  onTestFinished(() => sampler.close());
  const samples: NamedSample[] = [];
  let step = 0;

  function add(name: Name, beforePoll = async () => {}) {
    const poll = async () => (await beforePoll(), { totals: { default: 10 * TICKS[name] * step } });
    const completions = { description: name, poll, warnings: () => [], close() {} };
    sampler.add(name, {
      service: `cgroup:/${name}`,
      capacities: name === 'db' ? { cpu: { servers: 3 } } : {},
      completions,
    });
  }

  async function advance(count: number) {
    for (const end = step + count; step < end;) {
      step++;
      const files = {
        'proc/stat': statText({ 0: `${5 * step} 0 0 0` }),
        'proc/diskstats': '',
        'proc/net/dev': '',
        'proc/self/mountinfo': V2_MOUNT,
      };
      Object.entries(TICKS).forEach(([name, ticks], index) =>
        Object.assign(files, taskFiles({ pid: 7 + index, cpuSeconds: (ticks * step) / 100 }), {
          [`sys/fs/cgroup/${name}/cgroup.procs`]: `${7 + index}\n`,
          [`sys/fs/cgroup/${name}/cpu.stat`]: `usage_usec ${1e4 * ticks * step}\n`,
        }),
      );
      for (const [path, text] of Object.entries({ ...files, ...extraFiles })) {
        mkdirSync(dirname(join(folder.path, path)), { recursive: true });
        writeFileSync(join(folder.path, path), text);
      }
      samples.push(...(await sampler.sample()));
    }
  }

  const intervalsOf = (name: string) =>
    samples.flatMap((sample) => (sample.name === name && sample.interval) || []);

  async function expectSameReplay() {
    samples.push(...sampler.flush());
    const replay = await replayCapture(capturePath);
    expect(replay.intervals).toEqual([]);
    expect(replay.services!.map(({ name }) => name).sort()).toEqual(
      [...new Set(samples.map(({ name }) => name))].sort(),
    );
    for (const { name, intervals } of replay.services!) expect(intervals).toEqual(intervalsOf(name));
    return replay.services!;
  }
  return { sampler, samples, capturePath, add, advance, intervalsOf, expectSameReplay };
}

describe('several services', () => {
  it("each have their own requests and CPU time, with the others' as background", async () => {
    const host = await openHost();
    host.add('web');
    host.add('db');
    await host.advance(4);
    const [web, db] = ['web', 'db'].map((name) => host.intervalsOf(name).at(-1)!);
    expect([web!.completions, db!.completions]).toEqual([{ default: 10 }, { default: 20 }]);
    expect(web!.resources.cpu).toMatchObject({
      busySeconds: 0.05,
      serviceBusySeconds: expect.closeTo(0.01),
      otherServicesBusySeconds: expect.closeTo(0.02, 5),
    });
    const services = await host.expectSameReplay();
    expect(services.map(({ capacities }) => capacities)).toEqual([{}, { cpu: { servers: 3 } }]);
    expect(readFileSync(host.capturePath, 'utf8')).toMatch(/^{"format":"kneepoint-capture","version":2/);
  });

  it.each([
    ['is a part of this one', { 'sys/fs/cgroup/web/cgroup.procs': '7\n8\n' }],
    ['runs on other CPUs', { 'sys/fs/cgroup/web/cpuset.cpus': '0', 'sys/fs/cgroup/db/cpuset.cpus': '1' }],
  ])('take no background from one that %s', async (_, files) => {
    const host = await openHost(files);
    host.add('web');
    host.add('db');
    await host.advance(3);
    expect(host.intervalsOf('web')[0]!.resources.cpu!.otherServicesBusySeconds).toBe(0);
  });

  it('share one reading of each file', async () => {
    const host = await openHost();
    for (const name of ['web', 'db', 'cache'] as const) host.add(name);
    const read = vi.spyOn(LiveFiles.prototype, 'read');
    onTestFinished(() => read.mockRestore());
    await host.advance(1);
    const paths = read.mock.calls.map(([path]) => path);
    expect(paths).toContain('proc/stat');
    expect(paths).toEqual([...new Set(paths)]);
  });

  it('can come and go while the others lose nothing', async () => {
    const host = await openHost();
    host.add('web');
    host.add('db');
    await host.advance(3);
    host.samples.push({ ...host.sampler.remove('db')!, name: 'db' });
    host.add('cache');
    await host.advance(3);
    await host.expectSameReplay();
    expect(['web', 'db', 'cache'].map((name) => host.intervalsOf(name).length)).toEqual([5, 2, 2]);
  });

  it('are not held up by a source that hangs, whose next interval spans the wait', async () => {
    const host = await openHost();
    let wait = Promise.resolve();
    let release = () => {};
    let polls = 0;
    host.add('web');
    host.add('db', () => (polls++, wait));
    await host.advance(2);
    wait = new Promise((resolve) => (release = resolve));
    await host.advance(3);
    expect([host.intervalsOf('web').length, polls]).toEqual([3, 3]);
    release();
    await new Promise(setImmediate);
    await host.advance(1);
    await host.expectSameReplay();
    const steps = host
      .intervalsOf('db')
      .map(({ completions, resources }) => [completions!.default, resources.cpu!.busySeconds]);
    expect(steps).toEqual([
      [20, 0.05],
      [60, 0.15],
      [20, 0.05],
    ]);
  });
});

describe('a capture', () => {
  it.each(['proc/7/cmdline', 'proc/7/task/8/environ', 'proc/7/root/etc/app.conf'])(
    'cannot be given %s',
    (path) => {
      expect(() => withoutSecrets(new MemoryFiles()).read(path)).toThrow(/may hold secrets/);
    },
  );
});
