import { describe, expect, it } from 'vitest';
import { fakeHost, removed, taskFiles, V2_MOUNT, type Task } from './fake-host.js';

function serviceFiles(tasks: Task[]) {
  const microseconds = Math.round(tasks.reduce((sum, task) => sum + task.cpuSeconds!, 0) * 1e6);
  return Object.assign(
    {
      'proc/self/mountinfo': V2_MOUNT,
      'sys/fs/cgroup/app/cgroup.procs': [...new Set(tasks.map(({ pid }) => pid))].join('\n'),
      'sys/fs/cgroup/app/cpu.stat': `usage_usec ${microseconds}\n`,
    },
    ...tasks.map(taskFiles),
  );
}

/** Runs tasks that each use `cpuSeconds` in every interval. */
function steadily(tasks: Task[]) {
  const filesAt = (step: number) =>
    serviceFiles(tasks.map((task) => ({ ...task, cpuSeconds: task.cpuSeconds! * step })));
  return fakeHost({ service: 'cgroup:/app' }).run(4, filesAt).resources.thread!;
}

describe('the busiest thread', () => {
  it('is named, whatever its name holds', () => {
    const thread = steadily([
      { pid: 7, cpuSeconds: 1 },
      { pid: 7, tid: 8, name: 'a) S 1 (b\n', cpuSeconds: 3 },
    ]);
    expect(thread).toEqual({ kind: 'thread', servers: 1, busySeconds: 3, label: 'a) S 1 (b\n' });
  });

  it("is one thread's time, not each interval's maximum", () => {
    const host = fakeHost({ service: 'cgroup:/app' });
    // Two threads take turns at 3 s and 1 s.
    const seconds = Array.from({ length: 41 }, (_, step) => {
      const swing = step % 2;
      const tasks = [
        { pid: 7, cpuSeconds: 2 * step + swing },
        { pid: 7, tid: 8, cpuSeconds: 2 * step - swing },
      ];
      return host.sample(serviceFiles(tasks)).resources.thread?.busySeconds;
    });
    expect(seconds.slice(-20).reduce((sum, value) => sum! + value!, 0)).toBe(40);
  });

  it('keeps its place against a rival that is only a little busier', () => {
    const { resources } = fakeHost({ service: 'cgroup:/app' }).run(60, (step) =>
      serviceFiles([
        { pid: 7, name: 'first', cpuSeconds: 2 * step },
        { pid: 7, tid: 8, name: 'rival', cpuSeconds: 2.1 * Math.max(0, step - 2) },
      ]),
    );
    expect(resources.thread!.label).toBe('first');
  });

  it.each(['schedstat', 'stat', 'task/7/'])('is measured without %s', (missing) => {
    const { resources } = fakeHost({ service: 'cgroup:/app' }).run(3, (step) => {
      const files = Object.entries<string>(serviceFiles([{ pid: 7, cpuSeconds: 2 * step + 1 }]));
      return Object.fromEntries(
        files.filter(([path]) => !(path.includes('task') && path.includes(`/${missing}`))),
      );
    });
    expect(resources.thread).toMatchObject({ busySeconds: 2, label: 'app' });
  });

  it('is found at once when an idle or a new thread becomes busy, though idle ones are seldom read', () => {
    const host = fakeHost({ service: 'cgroup:/app' });
    const idle = Array.from({ length: 600 }, (_, index) => ({
      pid: 7,
      tid: 10 + index,
      name: 'idle',
      cpuSeconds: 1,
    }));
    const quiet = host.run(20, (step) => serviceFiles([{ pid: 7, cpuSeconds: step / 100 }, ...idle]));
    expect(quiet.reads).toBeLessThan(100);

    const withBusy = (step: number, newSeconds: number) => [
      { pid: 7, cpuSeconds: 0.19 },
      { ...idle[0]!, name: 'woken', cpuSeconds: 1 + step },
      ...idle.slice(1),
      ...(newSeconds > 0 ? [{ pid: 7, tid: 9, name: 'new', cpuSeconds: newSeconds }] : []),
    ];
    expect(host.sample(serviceFiles(withBusy(1, 0))).resources.thread!.label).toBe('woken');
    expect(host.sample(serviceFiles(withBusy(2, 0))).resources.thread!.busySeconds).toBe(1);
    expect(host.sample(serviceFiles(withBusy(3, 4))).resources.thread).toMatchObject({
      label: 'new',
      busySeconds: 4,
    });
  });

  it('is not a process that joins the service with a past, nor one that has exited', () => {
    const host = fakeHost({ service: 'cgroup:/app' });
    const first = { pid: 7, name: 'first', cpuSeconds: 0 };
    host.run(2, (step) =>
      serviceFiles([
        { ...first, cpuSeconds: 4 * step },
        { pid: 8, cpuSeconds: step },
      ]),
    );
    const files = {
      ...removed(taskFiles(first)),
      ...serviceFiles([
        { pid: 8, cpuSeconds: 2 },
        { pid: 9, cpuSeconds: 900 },
      ]),
    };
    expect(host.sample(files).resources.thread).toMatchObject({ label: 'app', busySeconds: 1 });
  });
});

describe('a pool', () => {
  it('is the threads of one name, digits aside, that do a real share of the work', () => {
    const named = (name: string, cpuSeconds: number, tid: number) => ({ pid: 7, tid, name, cpuSeconds });
    const thread = steadily([
      named('java', 0, 7),
      named('exec-1', 2, 8),
      named('exec-12', 1, 9),
      named('exec-2', 0.1, 10),
      named('gc', 1, 11),
    ]);
    expect(thread).toMatchObject({ busySeconds: 2, poolThreads: 2, poolBusySeconds: 3 });
  });

  it('is all forked workers, idle or not, but not their master', () => {
    const worker = (pid: number, cpuSeconds: number) => ({ pid, parent: 7, cpuSeconds });
    const thread = steadily([
      { pid: 7, cpuSeconds: 1 },
      worker(8, 2),
      worker(9, 0),
      worker(10, 0),
      { ...worker(10, 0), tid: 11 },
    ]);
    expect(thread).toMatchObject({ busySeconds: 2, poolThreads: 3, poolBusySeconds: 2 });
  });

  it('of hundreds is summed right as the load moves, without reading them all', () => {
    const host = fakeHost({ service: 'cgroup:/app' });
    let work = 0;
    const samples = Array.from({ length: 24 }, (_, step) => {
      const seconds = 0.1 + 0.03 * Math.sin(step);
      work += seconds;
      const tasks = Array.from({ length: 600 }, (_, index) => ({
        pid: 7,
        tid: 7 + index,
        cpuSeconds: work * (1 + (index % 2)),
      }));
      return { seconds, ...host.sample(serviceFiles(tasks)) };
    });
    for (const { seconds, resources, reads } of samples.slice(-5)) {
      expect(resources.thread!.poolThreads).toBe(600);
      expect(resources.thread!.busySeconds).toBeCloseTo(2 * seconds, 4);
      expect(resources.thread!.poolBusySeconds).toBeCloseTo(900 * seconds, 3);
      expect(reads).toBeLessThan(250);
    }
  });

  it('is not made of near-idle helpers', () => {
    const thread = steadily([7, 8, 9].map((tid) => ({ pid: 7, tid, cpuSeconds: tid === 7 ? 3 : 0.1 })));
    expect(thread.poolThreads).toBeUndefined();
  });
});
