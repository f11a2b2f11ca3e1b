import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diskLine, fakeHost, linkLine, statText, type Changes } from './fake-host.js';

describe('the CPU', () => {
  const usageAfter = (fields: string) => {
    const host = fakeHost();
    host.sample({ 'proc/stat': statText({ 0: '100 100 100 100 100 100 100 1000 100 100' }) });
    return host.sample({ 'proc/stat': statText({ 0: fields }) }).resources.cpu;
  };

  it('is busy for user, nice, system, irq and softirq, and no more', () => {
    expect(usageAfter('101 102 104 300 50 108 116 1050 164 228')).toEqual({
      kind: 'cpu',
      servers: 1,
      busySeconds: 0.31,
      stolenSeconds: 0.5,
    });
  });

  it.each(['999', '1501', '18446744073709551615'])('ignores steal that steps to %s', (steal) => {
    expect(usageAfter(`200 100 100 500 100 100 100 ${steal}`)).toEqual({
      kind: 'cpu',
      servers: 1,
      busySeconds: 1,
    });
  });

  it.each(['1 1 1 1', '900000 100 100 100 100 100 100'])(
    'is left out when its ticks jump to %s',
    (fields) => {
      expect(usageAfter(fields)).toBeUndefined();
    },
  );

  it.each([
    ['one goes offline', [3, 3, 2, 2], [3, undefined, 2]],
    ['a reading lacks some', [3, 1, 3, 3], [undefined, undefined, 3]],
    ['their number keeps changing', [3, 2, 3, 2, 3], [undefined, undefined, 2, 2]],
  ])('counts its CPUs when %s', (_, counts, servers) => {
    const host = fakeHost();
    const samples = counts.map((count) =>
      host.sample({ 'proc/stat': statText(Array(count).fill('0 0 0 0')) }),
    );
    expect(samples.slice(1).map(({ resources }) => resources.cpu?.servers)).toEqual(servers);
  });

  it.each([
    ['get other numbers', { 0: '1100 0 0 0', 7: '5200 0 0 0' }],
    ['trade numbers', { 0: '5200 0 0 0', 1: '1100 0 0 0' }],
  ])('is read from the total line when its CPUs %s', (_, cpus) => {
    const host = fakeHost();
    host.sample({ 'proc/stat': statText({ 0: '1000 0 0 0', 1: '5000 0 0 0' }) });
    expect(host.sample({ 'proc/stat': statText(cpus) }).resources.cpu).toMatchObject({
      servers: 2,
      busySeconds: 3,
    });
  });

  it('counts the threads of a core', () => {
    const siblings = (cpu: number) => [
      `sys/devices/system/cpu/cpu${cpu}/topology/thread_siblings_list`,
      `${cpu % 2},${(cpu % 2) + 2}\n`,
    ];
    const stat = statText({ 0: '0 0 0 0', 1: '0 0 0 0', 2: '0 0 0 0', 3: '0 0 0 0' });
    const { resources } = fakeHost().run(2, () => ({
      'proc/stat': stat,
      ...Object.fromEntries([0, 1, 2, 3].map(siblings)),
    }));
    expect(resources.cpu).toMatchObject({ servers: 4, threadsPerCore: 2 });
  });

  it('falls back on the total and the list of online CPUs', () => {
    const { resources } = fakeHost().run(2, (step) => ({
      'proc/stat': `cpu  ${700 * step} 0 0 0\n`,
      'sys/devices/system/cpu/online': '0-1,4\n',
    }));
    expect(resources.cpu).toMatchObject({ servers: 3, busySeconds: 7 });
  });
});

describe('disks', () => {
  const idsOf = (names: string[], files: Changes = {}, capacities: string[] = []) => {
    const text = (step: number) =>
      names.map((name) => diskLine(name, { ios: name === 'sdz' ? 0 : step + 1 })).join('');
    const { resources } = fakeHost({ capacities }).run(2, (step) => ({
      'proc/diskstats': text(step),
      ...files,
    }));
    return Object.keys(resources).flatMap((id) => id.split('disk:').slice(1));
  };

  it('are told from partitions and stacked devices by name when sysfs is missing', () => {
    const whole = ['sda', 'sdaa', 'nvme0n1', 'nvme0n10', 'mmcblk0', 'xvda1', 'rbd0', 'cciss/c0d0'];
    const others = [
      'sda1',
      'nvme0n1p1',
      'nvme0c1n1',
      'mmcblk0p2',
      'dm-0',
      'md127',
      'loop3',
      'ram0',
      'zram0',
      'sdz',
    ];
    expect(idsOf([...whole, ...others, 'cciss/c0d0p1'])).toEqual(whole);
  });

  it('are left out when they lie on others, unless a limit is declared', () => {
    const files = { 'sys/block/cache0/slaves/sda/dev': '8:0\n' };
    expect(idsOf(['sda', 'cache0', 'dm-1', 'sdz'], files)).toEqual(['sda']);
    expect(idsOf(['sda', 'dm-1', 'sdz'], files, ['disk:dm-1=9iops', 'disk:sdz=9iops'])).toEqual([
      'sda',
      'dm-1',
      'sdz',
    ]);
  });

  it('are whole when sysfs says so, whatever the name suggests', () => {
    expect(idsOf(['vol', 'vol1', 'vol2'], { 'sys/block/vol1/dev': '9:1\n' })).toEqual(['vol', 'vol1']);
  });

  it.each([
    ['I/O counts fall', { ios: 5, busy: 200, weighted: 200 }],
    ['busy time leaps', { ios: 20, busy: 900_000, weighted: 900_000 }],
  ])('are left out when their %s', (_, counters) => {
    const host = fakeHost();
    host.sample({ 'proc/diskstats': diskLine('sda', { ios: 10, busy: 100, weighted: 100 }) });
    expect(
      host.sample({ 'proc/diskstats': diskLine('sda', counters) }).resources['disk:sda'],
    ).toBeUndefined();
  });

  it('count reads and writes, in a line of any length', () => {
    const { resources } = fakeHost().run(2, (step) => ({
      'proc/diskstats': `8 0 sda ${[1, 2, 4, 8, 16, 32, 64, 128, 0, 500, 900, 7, 7, 7, 7, 7, 7].map((field) => field * step).join(' ')}\n`,
    }));
    expect(resources['disk:sda']).toMatchObject({ operations: 17, bytes: 68 * 512, busySeconds: 0.5 });
  });

  it('subtract times modulo 2^32, but do not take a step back for a wrap', () => {
    const host = fakeHost();
    const at = (counters: object) =>
      host.sample({ 'proc/diskstats': diskLine('sda', counters) }).resources['disk:sda'];
    at({ ios: 10, busy: 2 ** 32 - 500, weighted: 2 ** 32 - 1000 });
    expect(at({ ios: 20, busy: 500, weighted: 2000 })).toMatchObject({
      busySeconds: 1,
      inFlightSeconds: 3,
      operations: 10,
      bytes: 40_960,
    });
    expect(at({ ios: 30, busy: 600, weighted: 1990 })).toBeUndefined();
    expect(at({ ios: 40, busy: 700, weighted: 2100, device: '8 16' })).toBeUndefined();
  });
});

describe('links', () => {
  type Sysfs = Record<string, Record<string, string | number>>;
  function usageOf(links: Sysfs, capacities: string[] = []) {
    const sysfs = Object.entries(links).flatMap(([name, files]) =>
      Object.entries(files).map(([file, text]) => [`sys/class/net/${name}/${file}`, `${text}\n`]),
    );
    const { cpu, ...usage } = fakeHost({ capacities }).run(2, (step) => ({
      'proc/net/dev': Object.keys(links)
        .map((name) => linkLine(name, 1e6 * (step + 1), 4e6 * (step + 1)))
        .join(''),
      ...Object.fromEntries(sysfs),
    })).resources;
    return usage;
  }
  const namesOf = (...args: Parameters<typeof usageOf>) =>
    Object.keys(usageOf(...args)).flatMap((id) => /^network:(.*):tx$/.exec(id)?.[1] ?? []);
  const veth = { ifindex: 9, iflink: 10 };
  const virtual = {
    lo: { type: 772 },
    lan: { uevent: 'DEVTYPE=bridge' },
    vpn: { tun_flags: 1, speed: 10 },
    peer: veth,
  };

  it('are the physical ones, and those with a declared limit', () => {
    expect(namesOf({ ...virtual, 'ib0:1': {}, wlan0: { uevent: 'DEVTYPE=wlan' } })).toEqual([
      'ib0:1',
      'wlan0',
    ]);
    expect(namesOf({ ...virtual, eth0: { 'device/uevent': '' }, ovsport: {} })).toEqual(['eth0']);
    expect(namesOf({ ...virtual, eth0: {} }, ['network:peer:tx=1Gbit'])).toEqual(['eth0', 'peer']);
  });

  it.each([
    ['a DEVTYPE', { uevent: 'DEVTYPE=vlan' }],
    ['no header', { type: 65534 }],
    ['a loopback type', { type: 772 }],
    ['never carried traffic', null],
  ])('leave out one that has %s', (_, files) => {
    const { resources } = fakeHost().run(2, (step) => ({
      'proc/net/dev': linkLine('eth0', step + 1, 0) + linkLine('other', files ? step + 1 : 0, 0),
      ...Object.fromEntries(
        Object.entries(files ?? {}).map(([file, text]) => [`sys/class/net/other/${file}`, `${text}\n`]),
      ),
    }));
    expect(Object.keys(resources)).toEqual(['cpu', 'network:eth0:rx', 'network:eth0:tx']);
  });

  it('are seen from their first traffic, and left out when their counters start again', () => {
    const host = fakeHost();
    const at = (bytes: number) => host.sample({ 'proc/net/dev': linkLine('eth0', bytes, 0) }).resources;
    expect([0, 0, 5000, 10].map((bytes) => at(bytes)['network:eth0:rx']?.bytes)).toEqual([
      undefined,
      undefined,
      5000,
      undefined,
    ]);
  });

  it('are the veth when that is all there is', () => {
    expect(namesOf({ lo: {}, eth0: veth, stub: { operstate: 'down' } })).toEqual(['eth0']);
  });

  it('are told apart by name when sysfs is missing', () => {
    expect(
      namesOf({
        lo: {},
        docker0: {},
        tailscale0: {},
        ztks5uvqmp: {},
        veth12ab: {},
        bond0: {},
        'eth0.7': {},
        eth0: {},
      }),
    ).toEqual(['eth0']);
  });

  it.each([-1, 0, 65535, 4294967295, 'x'])('have no busy time at a speed of %s', (speed) => {
    expect(usageOf({ eth0: { speed } })['network:eth0:tx']).toMatchObject({
      busySeconds: null,
      bytes: 4e6,
      operations: 4000,
    });
  });

  it.each([
    ['full', [0.08, 0.32]],
    ['half', [0.4, 0.4]],
  ])('at %s duplex are busy for %j', (duplex, seconds) => {
    expect(
      Object.values(usageOf({ eth0: { speed: 100, duplex } })).map((usage) => usage.busySeconds),
    ).toEqual(seconds);
  });

  it('do not keep a speed that was read wrong once', () => {
    const host = fakeHost();
    const busy = Array.from({ length: 20 }, (_, step) => {
      const speed = step === 13 ? '10\n' : '100\n';
      const files = { 'proc/net/dev': linkLine('eth0', 1, 125e5 * step), 'sys/class/net/eth0/speed': speed };
      return host.sample(files).resources['network:eth0:tx']?.busySeconds;
    });
    expect(busy.slice(12, 16)).toEqual([1, 10, 1, 1]);
  });

  it('follow a change of speed within a minute', () => {
    const { resources } = fakeHost().run(15, (step) => ({
      'proc/net/dev': linkLine('eth0', 1, 125e5 * step),
      'sys/class/net/eth0/speed': step < 2 ? '1000\n' : '100\n',
    }));
    expect(resources['network:eth0:tx']!.busySeconds).toBe(1);
  });
});

describe('a host', () => {
  const filesAt = (step: number) => ({
    'proc/stat': `${statText({ 0: `${100 * step} 0 0 0 0 0 0 0` })}ctxt ${70 * step}\n`,
    'proc/diskstats': diskLine('sda', { ios: step + 1, busy: step, weighted: step }),
    'proc/net/dev': linkLine('eth0', step + 1, step),
    'proc/vmstat': `pswpin ${step}\npswpout ${2 * step}\nthp_pgmajfault 9\npgmajfault ${5 * step}\n`,
    'proc/pressure/io': `some avg10=0.00 total=${500_000 * step}\nfull avg10=0.00 total=1\n`,
  });

  it('gives paging, pressure and context switches as signals', () => {
    const { signals, codes } = fakeHost().run(2, filesAt);
    expect(signals).toEqual({ contextSwitches: 70, swappedPages: 3, majorFaults: 5, ioStallSeconds: 0.5 });
    expect(codes).toEqual([]);
  });

  it('takes no swapping from a count that read zero once', () => {
    const host = fakeHost();
    const swapped = [900, 900, 0, 900, 905].map(
      (pages) => host.sample({ 'proc/vmstat': `pswpin ${pages}\n` }).signals?.swappedPages,
    );
    expect(swapped).toEqual([undefined, 0, undefined, undefined, 5]);
  });

  it('gives no interval across a reboot', () => {
    const host = fakeHost();
    const intervals = ['a', 'a', 'b', 'b'].map(
      (id, step) => host.sample({ ...filesAt(step), 'proc/sys/kernel/random/boot_id': id }).interval,
    );
    expect(intervals.map(Boolean)).toEqual([false, true, false, true]);
  });

  it('reads paging less often once it has run a while, and loses none of it', () => {
    const host = fakeHost();
    const swapped = Array.from(
      { length: 240 },
      (_, step) => host.sample(filesAt(step)).signals?.swappedPages,
    );
    expect(swapped.slice(-60).filter(Boolean)).toEqual(Array(5).fill(36));
    expect(swapped.reduce((sum, pages) => sum! + (pages ?? 0), 0)).toBe(3 * swapped.findLastIndex(Boolean));

    const isDown = Array.from({ length: 20 }, () => host.sample({ 'proc/vmstat': 'garbage' }).down.length);
    expect(isDown.join('')).toMatch(/^0{0,11}1+$/);
    expect(host.sample(filesAt(200)).down).toEqual([]);
  });

  it.each([null, 'garbage\n'])(
    'loses only the disks while their file is %j, and never spans the gap',
    (text) => {
      const host = fakeHost();
      host.sample(filesAt(0));
      const broken = host.sample({ ...filesAt(1), 'proc/diskstats': text });
      expect(broken).toMatchObject({
        down: ['disk'],
        codes: ['collector-failed'],
        resources: { cpu: { busySeconds: 1 } },
      });
      expect(broken.warnings[0]!.message).toContain('/proc/diskstats');
      expect(host.sample(filesAt(2)).resources['disk:sda']).toBeUndefined();
      expect(host.sample(filesAt(3)).resources['disk:sda']).toMatchObject({ operations: 1 });
    },
  );

  it('gives sound numbers or a clear error whatever its files hold', () => {
    const paths = Object.keys(filesAt(0)) as (keyof ReturnType<typeof filesAt>)[];
    const noise = fc.oneof(
      fc.string({ unit: fc.constantFrom(...'09 -:\n.e\0') }),
      fc.constant('9'.repeat(400)),
    );
    fc.assert(
      fc.property(fc.constantFrom(...paths), fc.nat(50), fc.nat(6), noise, (path, at, cut, text) => {
        const host = fakeHost();
        const whole = filesAt(1)[path];
        host.sample(filesAt(0));
        const damaged = host.sample({
          ...filesAt(1),
          [path]: whole.slice(0, at) + text + whole.slice(at + cut),
        });
        for (const { interval, collectors } of [damaged, host.sample(filesAt(2))]) {
          for (const { error } of collectors) expect(error ?? '/proc/').toMatch(/^\/proc\//);
          JSON.stringify(interval, (_, value) => {
            if (typeof value === 'number') expect(value >= 0 && value < Infinity).toBe(true);
            return value;
          });
        }
      }),
      { numRuns: 1000 },
    );
  });
});
