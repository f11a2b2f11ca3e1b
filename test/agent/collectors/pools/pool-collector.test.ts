import { describe, expect, it } from 'vitest';
import type { Pass } from '../../../../agent/collectors/collector.js';
import { PoolCollector } from '../../../../agent/collectors/pools/pool-collector.js';
import { MemoryFiles } from '../../../../agent/host/memory.js';

const SECONDS = 5;
const MB = 1 << 20;
const CGROUP = 'sys/fs/cgroup/system.slice/shop.service';
const pool = (more = {}) => ({
  name: 'www',
  program: 'server',
  setting: 'workers',
  size: 8,
  seen: 4,
  masterPid: 10,
  entrances: [80],
  connections: 'one-request',
  ...more,
});
const counts = (more = {}) => ({ queued: 0, unanswered: 0, answered: 0, unknown: 0, isUsed: true, ...more });

/** The collector over digests that the test gives, with 5 s between passes. */
function watch(pools: object[], { hasDurations = false, entrances = [] as number[] } = {}) {
  const files = new MemoryFiles();
  const service = {
    members: { pids: [10, 11], cgroups: { unified: CGROUP } },
    hierarchies: new Map([['unified', { directory: 'sys/fs/cgroup', root: '/' }]]),
  };
  const collector = new PoolCollector(service as any);
  const host = { pools, kilobytes: 1, surveys: 0, socketReads: 0, service, files };
  let index = 0;

  function sample(...sockets: object[]) {
    const digest = (path: string) =>
      JSON.stringify(
        path.includes('sockets')
          ? (host.socketReads++, { counts: sockets, kilobytes: host.kilobytes })
          : (host.surveys++, { pools: host.pools, entrances }),
      );
    const pass = {
      files: { read: (path: string) => files.read(path), digest },
      monotonic: SECONDS * index++,
      seconds: SECONDS,
      hasDurations,
      resources: {},
      signals: {},
      warnings: [],
    } as unknown as Pass;
    collector.collect(pass);
    const { inFlightSeconds } = pass.signals;
    return {
      ...pass,
      www: pass.resources['pool:www'],
      inFlight: inFlightSeconds && inFlightSeconds / SECONDS,
    };
  }
  const repeat = (times: number, ...sockets: object[]) =>
    Array.from({ length: times }, () => sample(...sockets)).at(-1)!;
  return Object.assign(host, { sample, repeat });
}

describe("a pool's size", () => {
  it('is what its settings allow, not what runs now', () => {
    expect(watch([pool()]).sample().www).toMatchObject({
      kind: 'pool',
      servers: 8,
      pool: { holds: 'request', setting: 'workers' },
    });
  });

  it('is the most ever seen when they cannot be read, and marked so', () => {
    const host = watch([pool({ size: null, seen: 6 })]);
    host.sample();
    host.pools = [pool({ size: null, seen: 2 })];
    expect(host.repeat(5).www).toMatchObject({ servers: 6, pool: { isSizeUnknown: true } });
  });

  it('outlasts the overlap of a reload, but not workers that go on contradicting the settings', () => {
    const host = watch([pool({ size: 4, seen: 8, isFixed: true })]);
    expect([host.sample().www?.servers, host.sample().www?.servers]).toEqual([4, 8]);
    expect(watch([pool({ size: 4, seen: 6 })]).repeat(2).www).toMatchObject({
      servers: 6,
      pool: { isSizeUnknown: true },
    });
  });

  it('is read again at once after a restart, and otherwise seldom', () => {
    const host = watch([pool()], { hasDurations: true });
    host.repeat(720);
    expect(host.surveys).toBeLessThan(15);
    expect(host.socketReads).toBe(host.surveys);
    host.service.members.pids = [20, 21];
    host.pools = [pool({ size: 16, masterPid: 20 })];
    expect(host.sample().www?.servers).toBe(16);
  });

  it('is read again within two minutes of a reload, and that often while it is unknown', () => {
    const host = watch([pool()], { hasDurations: true });
    host.repeat(720);
    host.service.members.pids = [10, 12];
    host.pools = [pool({ size: null, seen: 6 })];
    expect(host.repeat(24).www?.servers).toBe(6);
    host.repeat(100);
    host.pools = [pool({ size: null, seen: 7 })];
    expect(host.repeat(24).www?.servers).toBe(7);
  });

  it("is unknown once an unknown program's workers come and go", () => {
    const host = watch([]);
    const after = (seen: number) => {
      host.service.members.pids = Array.from({ length: seen + 1 }, (_, index) => 10 + index);
      host.pools = [pool({ size: null, seen, isFixed: true, isAssumed: true })];
      return host.repeat(70).www;
    };
    expect(after(4)?.pool?.isSizeUnknown).toBeUndefined();
    after(7);
    expect(after(5)).toMatchObject({ servers: 7, pool: { isSizeUnknown: true } });
  });
});

describe('the socket table', () => {
  it('gives busy workers and requests in flight where no source has durations', () => {
    const { www, inFlight } = watch([pool()]).sample(
      counts({ queued: 2, unanswered: 3, unknown: 4, answered: 1 }),
    );
    expect(www).toMatchObject({ busySeconds: 8 * SECONDS, pool: { isSampled: true } });
    expect(inFlight).toBe(10);
    const timed = watch([pool()], { hasDurations: true }).sample(counts({ unanswered: 3 }));
    expect([timed.www?.busySeconds, timed.inFlight]).toEqual([null, undefined]);
  });

  it('counts an idle connection that holds a worker as a busy worker, and not as a request', () => {
    const sockets = counts({ unanswered: 1, answered: 5 });
    expect(
      watch([pool({ connections: 'holds-worker' })], { hasDurations: true }).sample(sockets).www?.busySeconds,
    ).toBe(6 * SECONDS);
    expect(watch([pool({ connections: 'holds-worker' })]).sample(sockets).inFlight).toBeUndefined();
  });

  it("tells nothing of a keep-alive server's remote clients, and overlooks one monitor", () => {
    const shared = () => watch([pool({ connections: 'shared' })]);
    expect(shared().sample(counts({ unknown: 3 }))).toMatchObject({
      inFlight: undefined,
      www: { busySeconds: null },
    });
    expect(shared().sample(counts({ unanswered: 2, answered: 1 })).inFlight).toBe(2);
  });

  it('gives requests in flight for a service with no pool', () => {
    expect(watch([], { entrances: [80] }).sample(counts({ unanswered: 3 })).inFlight).toBe(3);
  });

  it('withdraws assumed workers that hold more connections than they could', () => {
    const host = watch([pool({ size: null, isFixed: true, isAssumed: true })]);
    expect(host.repeat(5, counts({ unknown: 5, queued: 50 })).warnings.map(({ code }) => code)).toEqual([
      'pool-assumed',
    ]);
    expect(host.repeat(2, counts({ unknown: 9 }))).toMatchObject({ www: undefined, warnings: [] });
  });

  it("splits requests among several pools, whatever the source's durations", () => {
    const { www, resources } = watch([pool(), pool({ name: 'admin' })], { hasDurations: true }).sample(
      counts({ unknown: 3 }),
      counts(),
    );
    expect([www?.busySeconds, resources['pool:admin']?.busySeconds]).toEqual([3 * SECONDS, 0]);
  });

  it('leaves out a connector that is not used, and claims no request for one of two that it cannot count', () => {
    const host = watch([pool({ connections: 'shared' }), pool({ name: 'ajp', connections: 'shared' })], {
      hasDurations: true,
    });
    const alone = host.sample(counts({ unknown: 9 }), counts({ isUsed: false }));
    expect([Object.keys(alone.resources), alone.www?.pool?.holds]).toEqual([['pool:www'], 'request']);
    expect(host.repeat(5, counts({ unknown: 9 }), counts({ unknown: 9 })).www?.pool?.holds).toBe('part');
  });

  it('is read less often when it is large', () => {
    const host = watch([pool()]);
    host.repeat(200, counts());
    Object.assign(host, { kilobytes: 1700, socketReads: 0 });
    host.repeat(100, counts());
    expect(host.socketReads).toBe(10);
  });
});

describe("a worker's memory", () => {
  const memory = {
    workers: 4,
    anonymousBytes: 300 * MB,
    totalAnonymousBytes: 1200 * MB,
    masterAnonymousBytes: 250 * MB,
  };
  const factsOf = (more: object, files: Record<string, string> = {}) => {
    const host = watch([pool({ memory, ...more })]);
    for (const [path, text] of Object.entries(files)) host.files.write(path, text);
    return host.sample().www?.pool;
  };

  it('counts shared pages once, by its own map or by its cgroup, and errs high without either', () => {
    expect(factsOf({ memory: { ...memory, privateBytes: 70 * MB } })?.workerBytes).toBe(70 * MB);
    expect(factsOf({}, { [`${CGROUP}/memory.stat`]: `anon ${570 * MB}\n` })?.workerBytes).toBe(80 * MB);
    expect(factsOf({}, { [`${CGROUP}/memory.stat`]: `anon ${260 * MB}\n` })?.workerBytes).toBe(300 * MB);
    expect(factsOf({ threadsPerWorker: 2 })?.workerBytes).toBe(150 * MB);
  });

  it('is set against the tightest limit, less what the workers not yet started will take', () => {
    const host = {
      'proc/meminfo': 'MemFree: 1 kB\nMemAvailable:    2048000 kB\n',
      [`${CGROUP}/memory.max`]: 'max\n',
    };
    const parent = {
      'sys/fs/cgroup/system.slice/memory.max': `${2000 * MB}\n`,
      'sys/fs/cgroup/system.slice/memory.current': `${1500 * MB}\n`,
      'sys/fs/cgroup/system.slice/memory.stat': `inactive_file ${100 * MB}\n`,
    };
    expect(factsOf({}, host)?.spareMemoryBytes).toBe((2000 - 4 * 300) * MB);
    expect(factsOf({}, { ...host, ...parent })?.spareMemoryBytes).toBe((600 - 4 * 300) * MB);
  });
});

it('names a damaged digest', () => {
  expect(() => watch([pool({ size: 'many' })]).sample()).toThrow(
    'digest/servers/10-2 in the capture is damaged',
  );
});
