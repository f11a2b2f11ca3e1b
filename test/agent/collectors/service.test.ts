import { describe, expect, it } from 'vitest';
import { parseServiceTarget } from '../../../agent/collectors/service/target.js';
import { InputError } from '../../../shared/errors.js';
import {
  diskLine,
  fakeHost,
  removed,
  statText,
  taskFiles,
  v1Mounts,
  V2_MOUNT,
  type Changes,
} from './fake-host.js';

const under = (directory: string, files: Changes): Changes =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${directory}/${path}`, text]));
const cgroups = (files: Changes) => under('sys/fs/cgroup', files);

describe('--service', () => {
  it.each([
    ['unit:nginx', { unit: 'nginx.service' }],
    ['unit:php8.2-fpm', { unit: 'php8.2-fpm.service' }],
    ['Unit: docker-1.scope', { unit: 'docker-1.scope' }],
    ['cgroup:/sys/fs/cgroup/a/b/', { cgroup: '/a/b' }],
    ['cgroup:a', { cgroup: '/a' }],
    ['pid:12', { pid: 12 }],
  ])('reads %s', (text, target) => expect(parseServiceTarget(text)).toEqual(target));

  it.each(['nginx', 'pid:0', 'pid:x', 'name:', 'cgroup:/../../etc', 'unit:a/b'])('refuses %s', (text) => {
    expect(() => parseServiceTarget(text)).toThrow(InputError);
  });
});

describe('a unit', () => {
  const unitFiles = (path: string, pid: number, seconds: number) => ({
    ...cgroups({ [`${path}/cgroup.procs`]: '', [`${path}/main/cgroup.procs`]: `${pid}\n` }),
    ...cgroups({ [`${path}/cpu.stat`]: `usage_usec ${seconds * 1e6}\n` }),
    ...taskFiles({ pid, cpuSeconds: seconds }),
  });

  it.each(['system.slice/db@1.service', 'system.slice/system-db.slice/db@1.service'])(
    'is followed at %s across a restart',
    (path) => {
      const host = fakeHost({ service: 'unit:db@1' });
      host.write({ 'proc/self/mountinfo': V2_MOUNT });
      expect(host.run(2, (step) => unitFiles(path, 7, 50 + step)).resources.cpu!.serviceBusySeconds).toBe(1);
      const stopped = host.sample(removed(unitFiles(path, 7, 0)));
      expect(stopped).toMatchObject({
        down: ['service'],
        codes: ['service-not-found'],
        resources: { cpu: {} },
      });
      const again = host.run(2, (step) => unitFiles(path, 99, 2 * step));
      expect(again).toMatchObject({
        codes: [],
        resources: { cpu: { serviceBusySeconds: 2 }, thread: { busySeconds: 2 } },
      });
    },
  );

  it('is not found once its cgroup, empty for a while, is removed', () => {
    const host = fakeHost({ service: 'unit:db' });
    const files = cgroups({ 'system.slice/db.service/cgroup.procs': '' });
    host.run(2, () => ({ 'proc/self/mountinfo': V2_MOUNT, ...files }));
    expect(host.sample(removed(files)).codes).toEqual(['service-not-found']);
  });

  it('says so when its processes cannot be seen', () => {
    const { codes } = fakeHost({ service: 'unit:db' }).sample(
      cgroups({ 'cgroup.controllers': '', 'system.slice/db.service/cgroup.procs': '0\n' }),
    );
    expect(codes).toEqual(['service-without-processes']);
  });
});

describe('a process', () => {
  const others = {
    ...taskFiles({ pid: 3, name: 'other' }),
    'proc/self/stat': taskFiles({ pid: 4 })['proc/4/stat']!,
  };

  it('named by its command includes its descendants, but not the agent', () => {
    const name = 'a-rather-long-c';
    const { resources } = fakeHost({ service: 'name:/usr/bin/a-rather-long-command' }).run(2, (step) => ({
      ...others,
      ...taskFiles({ pid: 4, name, cpuSeconds: 4 * step }),
      ...taskFiles({ pid: 7, name, cpuSeconds: step }),
      ...taskFiles({ pid: 8, name: 'helper', parent: 7, cpuSeconds: 2 * step }),
    }));
    expect(resources).toMatchObject({ cpu: { serviceBusySeconds: 3 }, thread: { label: 'helper' } });
  });

  it("gains its main process's children at once, and other processes within a minute", () => {
    const host = fakeHost({ service: 'name:app' });
    const busiestWith = (files: Changes) => host.sample(files).resources.thread?.label;
    host.run(3, () => ({ ...others, ...taskFiles({ pid: 7 }), 'proc/7/task/7/children': '' }));
    const child = taskFiles({ pid: 8, name: 'child', parent: 7, cpuSeconds: 0.1 });
    expect(busiestWith({ ...child, 'proc/7/task/7/children': '8 ' })).toBe('child');
    const grandchild = (step: number) =>
      taskFiles({ pid: 9, name: 'grandchild', parent: 8, cpuSeconds: 4 * step });
    expect(host.run(13, grandchild).resources.thread).toMatchObject({ label: 'grandchild', busySeconds: 4 });
  });

  it('keeps the time of a child that has exited and was waited for', () => {
    const host = fakeHost({ service: 'pid:7' });
    const child = taskFiles({ pid: 8, parent: 7, cpuSeconds: 2 });
    host.sample({ ...taskFiles({ pid: 7 }), ...child });
    const { resources } = host.sample({ ...removed(child), ...taskFiles({ pid: 7, childSeconds: 3 }) });
    expect(resources.cpu!.serviceBusySeconds).toBe(1);
  });

  it.each([
    ['lives between two samples', [0, 0, 0], [0, 2, 2], [2, 0]],
    ['is waited for a sample after it is gone', [2, 0, 0], [0, 0, 3], [0, 1]],
    ['is never waited for', [2, 3, 0], [0, 0, 0], [1, 0]],
  ])('counts once a child that %s', (_, childSeconds, waitedSeconds, expected) => {
    const host = fakeHost({ service: 'name:app' });
    const busy = childSeconds.map((cpuSeconds, step) => {
      const child = taskFiles({ pid: 8, parent: 7, cpuSeconds });
      const parent = taskFiles({ pid: 7, childSeconds: waitedSeconds[step] });
      return host.sample({ ...parent, ...(cpuSeconds > 0 ? child : removed(child)) }).resources.cpu
        ?.serviceBusySeconds;
    });
    expect(busy.slice(1)).toEqual(expected);
  });

  it.each([
    ['is a zombie', { state: 'Z' }],
    ['has left its id to another program', { name: 'else', start: 900 }],
  ])('is gone when it %s', (_, change) => {
    const host = fakeHost({ service: 'name:app' });
    host.run(4, () => taskFiles({ pid: 7 }));
    expect(host.sample(taskFiles({ pid: 7, ...change })).codes).toEqual(['service-not-found']);
  });

  it('lives on while other threads outlast its main one', () => {
    const files = taskFiles({ pid: 7, state: 'Z', threads: 3 });
    expect(fakeHost({ service: 'name:app' }).sample(files).codes).toEqual([]);
  });

  it('has no CPU time in the interval in which it restarts', () => {
    const host = fakeHost({ service: 'name:app' });
    host.sample(taskFiles({ pid: 7, cpuSeconds: 1 }));
    const { resources } = host.sample({
      ...removed(taskFiles({ pid: 7 })),
      ...taskFiles({ pid: 9, cpuSeconds: 3 }),
    });
    expect(resources.cpu!.serviceBusySeconds).toBeUndefined();
  });

  it('is found when it takes its name after it starts', () => {
    const host = fakeHost({ service: 'name:app' });
    host.sample(others);
    expect(host.sample(taskFiles({ pid: 7, name: 'sh' })).codes).toEqual(['service-not-found']);
    expect(host.sample(taskFiles({ pid: 7 })).codes).toEqual([]);
  });

  it('named by its id is followed to its successor, not to a namesake that ran beside it', () => {
    const host = fakeHost({ service: 'pid:7' });
    const process = (pid: number, cpuSeconds: number, cgroup = '/app') => ({
      ...taskFiles({ pid, cpuSeconds }),
      [`proc/${pid}/cgroup`]: `0::${cgroup}\n`,
    });
    host.sample({ ...others, ...process(7, 0), ...process(8, 0) });
    expect(host.sample({ ...removed(process(7, 0)), ...process(9, 0, '/else') }).codes).toEqual([
      'service-not-found',
    ]);
    const { resources } = host.run(2, (step) => ({ ...process(8, 4 * step), ...process(20, step) }));
    expect(resources.thread!.busySeconds).toBe(1);
  });
});

describe('under hidepid', () => {
  const mounts = (options: string) =>
    `${V2_MOUNT}22 1 0:5 / /proc rw,nosuid shared:2 - proc proc rw${options}\n`;
  const warningsOf = (service: string, options: string) =>
    fakeHost({ service }).sample({
      'proc/self/mountinfo': mounts(options),
      ...cgroups({ 'system.slice/db.service/cgroup.procs': '7\n' }),
    }).warnings;

  it.each([
    ['name:db', 'service-not-found'],
    ['pid:7', 'service-not-found'],
    ['unit:db', 'service-without-processes'],
  ])('%s is said to be hidden, with the remedy', (service, code) => {
    expect(warningsOf(service, ',gid=9,hidepid=invisible')).toEqual([
      { code, message: expect.stringMatching(/hidepid=invisible.*Run the agent as/) },
    ]);
  });

  it.each([
    ['name:db', ',hidepid=0'],
    ['unit:other', ',hidepid=2'],
  ])('%s with %s is just not running', (service, options) => {
    expect(warningsOf(service, options)[0]!.message).toContain(`is not running`);
  });
});

describe('the CPUs of a service', () => {
  const usageWith = (files: Changes) =>
    fakeHost({ service: 'cgroup:/a/b' }).run(2, (step) => ({
      'proc/stat': statText(
        Object.fromEntries([0, 1, 2, 3].map((cpu) => [cpu, `${100 * cpu * step} 0 0 0`])),
      ),
      'proc/self/mountinfo': V2_MOUNT,
      ...cgroups({ 'a/b/cgroup.procs': '7\n' }),
      ...taskFiles({ pid: 7 }),
      ...taskFiles({ pid: 7, tid: 8 }),
      ...files,
    })).resources.cpu;

  it('are those of the nearest cpuset that are online', () => {
    expect(usageWith(cgroups({ 'a/cpuset.cpus.effective': '2-4\n' }))).toMatchObject({
      servers: 2,
      busySeconds: 5,
    });
  });

  it.each(['8-9', '2-3,8-9'])(
    'are all that are online when a container shows %s under other numbers',
    (cpus) => {
      expect(usageWith(cgroups({ 'a/cpuset.cpus.effective': cpus }))).toMatchObject({ servers: 4 });
    },
  );

  it('are those of the cpuset that its process was put in, in v1', () => {
    const files = {
      'proc/self/mountinfo': v1Mounts('cpu', 'cpuset'),
      'proc/7/cgroup': '2:cpuset:/pinned\n1:cpu:/a/b\n',
      ...cgroups({ 'cpu/a/b/cgroup.procs': '7\n', 'cpuset/pinned/cpuset.cpus': '3\n' }),
    };
    expect(usageWith(files)).toMatchObject({ servers: 1, busySeconds: 3 });
  });

  it("are all that its threads' affinity allows", () => {
    const files = {
      'proc/7/status': 'Cpus_allowed_list:\t0\n',
      'proc/7/task/8/status': 'Cpus_allowed_list:\t1,3\n',
    };
    expect(usageWith(files)).toMatchObject({ servers: 3, busySeconds: 4 });
  });
});

describe('a CPU quota', () => {
  const v1Files = (cpu: string, cpuacct: string, step: number) =>
    cgroups({
      [`${cpu}/pod/app/cgroup.procs`]: '7\n',
      [`${cpu}/pod/app/cpu.cfs_quota_us`]: '200000\n',
      [`${cpu}/pod/cpu.cfs_quota_us`]: '25000\n',
      [`${cpu}/pod/cpu.cfs_period_us`]: '50000\n',
      [`${cpu}/pod/cpu.stat`]: `nr_periods ${100 * step}\nnr_throttled ${30 * step}\n`,
      [`${cpu}/cpu.cfs_quota_us`]: '-1\n',
      [`${cpuacct}/pod/app/cpuacct.usage`]: `${1e9 * (step + 1)}\n`,
      [`${cpuacct}/pod/cpuacct.usage`]: `${2e9 * (step + 1)}\n`,
    });

  it.each([
    ['mounted together', v1Mounts('cpu,cpuacct'), 'cpu,cpuacct', 'cpu,cpuacct'],
    ['mounted apart', v1Mounts('cpu', 'cpuacct'), 'cpu', 'cpuacct'],
    [
      'beside v2',
      V2_MOUNT.replace('cgroup rw', 'cgroup/unified rw') + v1Mounts('cpu', 'cpuacct'),
      'cpu',
      'cpuacct',
    ],
    ['with no mountinfo', null, 'cpu,cpuacct', 'cpu,cpuacct'],
  ])("is a parent's, against the parent's usage, with v1 %s", (_, mountinfo, cpu, cpuacct) => {
    const { resources, signals } = fakeHost({ service: 'cgroup:/pod/app' }).run(2, (step) => ({
      'proc/self/mountinfo': mountinfo,
      ...v1Files(cpu, cpuacct, step),
    }));
    expect(resources['cpu-quota']).toEqual({ kind: 'cpu-quota', servers: 0.5, busySeconds: 2 });
    expect(resources.cpu!.serviceBusySeconds).toBe(1);
    expect(signals).toEqual({ quotaPeriods: 100, throttledPeriods: 30 });
  });

  it.each([
    ["the container's own cgroup is the mount's root", '/sys', '/docker/1 /sys', '/docker/1', ''],
    [
      "the host's is mounted beside the container's",
      '/host/sys',
      '/../../.. /host/sys',
      '/../db',
      '/pods/web/db',
    ],
  ])('is found from a container where %s', (_, sysfs, mount, path, directory) => {
    const { resources } = fakeHost({ service: 'pid:7', sysfs }).run(2, (step) => ({
      'proc/self/mountinfo': `1 2 0:26 ${mount}/fs/cgroup rw - cgroup2 cgroup2 rw\n${sysfs === '/sys' ? '' : V2_MOUNT}`,
      'proc/7/cgroup': `0::${path}\n`,
      ...taskFiles({ pid: 7 }),
      ...cgroups({ 'pods/else/db/cgroup.procs': '8\n' }),
      ...under(`sys/fs/cgroup${directory}`, {
        'cgroup.procs': '7\n',
        'cpu.max': '150000 100000\n',
        'cpu.stat': `usage_usec ${3e6 * step}\n`,
      }),
    }));
    expect(resources['cpu-quota']).toMatchObject({ servers: 1.5, busySeconds: 3 });
  });

  it("is not the agent's own container's when the process lies outside it", () => {
    const { resources } = fakeHost({ service: 'pid:7' }).run(2, () => ({
      'proc/self/mountinfo': V2_MOUNT,
      'proc/7/cgroup': '0::/../db\n',
      ...taskFiles({ pid: 7 }),
      ...cgroups({ 'cpu.max': '10000 100000\n', 'cpu.stat': 'usage_usec 1\n' }),
    }));
    expect(Object.keys(resources)).toEqual(['cpu', 'thread']);
  });

  it("is the parent's of two equal ones, since siblings draw on that too", () => {
    const { resources } = fakeHost({ service: 'cgroup:/pod/app' }).run(2, (step) =>
      cgroups({
        'cgroup.controllers': '',
        'pod/cpu.max': '25000 50000\n',
        'pod/cpu.stat': `usage_usec ${2e6 * step}\n`,
        'pod/app/cpu.max': '50000 100000\n',
        'pod/app/cpu.stat': `usage_usec ${1e6 * step}\n`,
      }),
    );
    expect(resources['cpu-quota']).toMatchObject({ servers: 0.5, busySeconds: 2 });
  });

  it("is found under the last of two mounts, and held against the processes' time if the cgroup counts none", () => {
    const { resources } = fakeHost({ service: 'cgroup:/app' }).run(2, (step) => ({
      'proc/self/mountinfo': V2_MOUNT + V2_MOUNT.replace('fs/cgroup', 'my\\040groups'),
      ...under('sys/my groups/app', { 'cgroup.procs': '7\n', 'cpu.max': '50000 100000\n' }),
      ...taskFiles({ pid: 7, cpuSeconds: 2 * step }),
    }));
    expect(resources['cpu-quota']).toMatchObject({ servers: 0.5, busySeconds: 2 });
  });

  it.each(['cgroup:/pod', 'name:app'])('on a part of %s is a resource of its own', (service) => {
    const part = (path: string, pid: number, quota: number, step: number) => ({
      ...taskFiles({ pid }),
      [`proc/${pid}/cgroup`]: `0::/pod/${path}\n`,
      ...under(`sys/fs/cgroup/pod/${path}`, {
        'cgroup.procs': `${pid}\n`,
        'cpu.max': `${quota} 100000\n`,
        'cpu.stat': `usage_usec ${pid * 1e5 * step}\nnr_periods ${50 * step}\nnr_throttled ${pid * step}\n`,
      }),
    });
    const { resources, signals } = fakeHost({ service }).run(2, (step) => ({
      'proc/self/mountinfo': V2_MOUNT,
      ...part('proxy', 7, 25_000, step),
      ...part('web/app', 9, 50_000, step),
    }));
    const quotas = Object.values(resources).filter(({ kind }) => kind === 'cpu-quota');
    expect(quotas).toMatchObject([
      { servers: 0.25, busySeconds: 0.7 },
      { servers: 0.5, busySeconds: 0.9 },
    ]);
    expect(Object.keys(resources).at(-1)).toMatch(/^cpu-quota:(pod\/)?web\/app$/);
    expect(signals).toEqual({ quotaPeriods: 50, throttledPeriods: 9 });
  });

  it('is read again within a minute of a change', () => {
    const { resources } = fakeHost({ service: 'cgroup:/app' }).run(14, (step) =>
      cgroups({
        'cgroup.controllers': '',
        'app/cpu.stat': 'usage_usec 1\n',
        'app/cpu.max': step < 1 ? 'max 100000\n' : '20000 100000\n',
      }),
    );
    expect(resources['cpu-quota']!.servers).toBe(0.2);
  });
});

describe('an I/O limit', () => {
  it('keeps to the limit that has lately been nearest, in v2', () => {
    const host = fakeHost({ service: 'cgroup:/pod/app' });
    const at = (reads: number, written: number) =>
      host.sample({
        'proc/diskstats': diskLine('sda'),
        ...cgroups({ 'cgroup.controllers': '', 'pod/app/cgroup.procs': '' }),
        ...cgroups({ 'pod/io.max': '8:0 rbps=max wbps=1000 riops=100 wiops=max\n' }),
        ...cgroups({ 'pod/io.stat': `18:0 rios=9\n8:0 rbytes=1 wbytes=${written} rios=${reads} wios=1\n` }),
      }).resources['io-quota:sda'];
    for (let step = 0; step < 10; step++) at(300 * step, 1000 * step);
    expect(at(2800, 13_000)).toEqual({
      kind: 'io-quota',
      label: 'read IOPS',
      servers: 1,
      busySeconds: 1,
      operations: 100,
    });
  });

  it.each([
    ['7:0 8:0 rbytes=1 rios=STEP\n', 'pod', 1],
    ['8:0 7:0 rbytes=1 rios=STEP\n', 'pod', 0],
    ['8:0 rbytes=1 rios=STEP\n', 'pod/child', 1],
  ])('reads %j in %s', (stat, path, busySeconds) => {
    const { resources } = fakeHost({ service: 'cgroup:/pod' }).run(2, (step) => ({
      'proc/diskstats': diskLine('sda'),
      ...cgroups({ 'cgroup.controllers': '', 'pod/cgroup.procs': '' }),
      ...under(`sys/fs/cgroup/${path}`, {
        'io.max': '8:0 riops=100\n',
        'io.stat': stat.replace('STEP', `${100 * step}`),
      }),
    }));
    expect(resources['io-quota:sda']).toMatchObject({ busySeconds });
  });

  it("is the cgroup's own in v1", () => {
    const { resources } = fakeHost({ service: 'cgroup:/pod/app' }).run(2, (step) => ({
      'proc/self/mountinfo': v1Mounts('blkio'),
      'proc/diskstats': diskLine('sda'),
      ...under('sys/fs/cgroup/blkio/pod', {
        'blkio.throttle.write_bps_device': '8:0 1\n',
        'app/cgroup.procs': '',
        'app/blkio.throttle.write_bps_device': '8:0 1000\n',
        'app/blkio.throttle.io_service_bytes': step
          ? '8:0 Read 7\n8:0 Write 2000\nTotal 2007\n'
          : 'Total 0\n',
      }),
    }));
    expect(resources['io-quota:sda']).toMatchObject({ label: 'write bytes', busySeconds: 2, bytes: 2000 });
  });
});
