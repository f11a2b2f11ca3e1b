import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { parseCapacities } from '../../../../shared/capacity.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

const cpu = { servers: 4, demand: 0.01, background: 0.4 };
const varied = (resources = {}, host = {}) =>
  simulateHost({ load: wave(30, 150), resources: { cpu, ...resources }, ...host });
const each = (intervals, change) =>
  intervals.map((interval) => (change(interval, interval.completions.default), interval));

describe('what cannot be known is null, with the reason', () => {
  it.each([
    ['no-data', []],
    ['no-completions', varied().map((interval) => ({ ...interval, completions: null }))],
    ['no-requests', varied({}, { load: 0 })],
    ['too-little-data', varied({}, { load: 1, seconds: 10, exact: true })],
    ['too-little-data', varied({ cpu: { demand: 0.0001 } }, { load: 100, seconds: 10 })],
    ['no-bottleneck', varied({ cpu: { demand: 0, background: 0.5 } }, { exact: true })],
  ])('%s', (code, intervals) => {
    const analysis = analyze(intervals);
    expect(analysis).toMatchObject({
      bottleneck: null,
      saturationThroughput: null,
      headroomRatio: null,
      responseSeconds: null,
    });
    expect(codesOf(analysis)).toEqual([code]);
  });

  it('never NaN or Infinity, whatever the intervals', () => {
    const amount = fc.constantFrom(0, 0, 0.001, 0.5, 1, 4, 30, 1e6);
    const usage = (kind) =>
      fc.record(
        {
          kind: fc.constant(kind),
          servers: fc.constantFrom(0.5, 1, 8),
          busySeconds: fc.option(amount),
          operations: amount,
          inFlightSeconds: amount,
          stolenSeconds: amount,
          serviceBusySeconds: amount,
        },
        { requiredKeys: ['kind', 'servers', 'busySeconds'] },
      );
    const interval = fc.record({
      seconds: fc.constantFrom(0, 1, 5, 60),
      completions: fc.option(
        fc.dictionary(fc.constantFrom('a', 'constructor', '__proto__'), fc.constantFrom(0, 1, 50, 400, 1e7)),
      ),
      responses: fc.record({ count: amount, sumSeconds: amount }),
      resources: fc.record(
        {
          cpu: usage('cpu'),
          thread: usage('thread'),
          'cpu-quota': usage('cpu-quota'),
          'disk:a': usage('disk'),
        },
        { requiredKeys: [] },
      ),
    });
    const finite = (key, value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${key} is ${value}`);
      return value;
    };
    fc.assert(
      fc.property(fc.array(interval, { maxLength: 50, size: 'max' }), (parts) => {
        const analysis = analyze(parts.map((part, index) => ({ ...part, time: 60 * index })));
        JSON.stringify(
          [
            analysis,
            whatIf(analysis, { loadFactor: 0.5, target: { responseSeconds: 1 } }),
            whatIf(analysis, { users: 3 }),
          ],
          finite,
        );
        const { low = 0, estimate = 0, high = 0 } = analysis.saturationThroughput ?? {};
        expect(low <= estimate && estimate <= high).toBe(true);
      }),
      { numRuns: 300 },
    );
  });
});

describe('the bottleneck', () => {
  it('is the first to saturate, not the busiest now', () => {
    const analysis = analyze(varied({ 'disk:sda': { demand: 0.0005, background: 0.6 } }));
    expect(resourceOf(analysis, 'disk:sda').utilization).toBeGreaterThan(
      resourceOf(analysis, 'cpu').utilization,
    );
    expect(analysis.bottleneck).toEqual({ id: 'cpu', kind: 'cpu' });
  });

  const pooled = (busiestShare) =>
    each(varied({ thread: { demand: 0.006, label: 'worker' } }), ({ resources: { thread } }) => {
      Object.assign(thread, { poolThreads: 2, poolBusySeconds: thread.busySeconds });
      thread.busySeconds *= busiestShare;
    });

  it('is a pool of workers when they share the load, however unevenly', () => {
    const analysis = analyze(pooled(0.65));
    expect(resourceOf(analysis, 'thread').servers).toBe(2);
    expect(errorOf(analysis, 2 / 0.006)).toBeLessThan(0.02);
  });

  it('is one thread when its namesakes do not relieve it', () => {
    const analysis = analyze(pooled(0.9));
    expect(analysis.bottleneck).toEqual({ id: 'thread', kind: 'thread', label: 'worker' });
    expect(errorOf(analysis, 1 / 0.0054)).toBeLessThan(0.02);
  });

  // 2 ms an I/O and 5 I/Os a request.
  const withDisk = (describeDisk) =>
    each(varied(), ({ resources, seconds }, count) => {
      const { busy, inFlight } = describeDisk((0.002 * count * 5) / seconds);
      resources['disk:a'] = {
        kind: 'disk',
        servers: 1,
        operations: count * 5,
        busySeconds: busy * seconds,
        inFlightSeconds: inFlight * seconds,
      };
    });
  const parallelDisk = (load) => ({ busy: 1 - Math.exp(-load), inFlight: load });

  it('is not a disk whose latency holds as its queue deepens', () => {
    const analysis = analyze(withDisk(parallelDisk));
    expect(analysis.bottleneck?.id).toBe('cpu');
    expect(codesOf(analysis)).toEqual(['parallel-disk']);
    expect(analysis.saturationThroughput!.low).toBe(
      resourceOf(analysis, 'disk:a').minimumSaturationThroughput,
    );
  });

  it('is a disk whose latency climbs, as a lower bound', () => {
    const analysis = analyze(withDisk((load) => ({ busy: load / 2, inFlight: load / 2 / (1 - load / 2) })));
    expect(analysis.bottleneck?.id).toBe('disk:a');
    expect(errorOf(analysis, 200)).toBeLessThan(0.01);
    expect(codesOf(analysis)).toEqual(['disk-limit-unknown']);
  });

  it('follows a declared limit', () => {
    const analysis = analyze(withDisk(parallelDisk), { capacities: parseCapacities(['disk:a=1500iops']) });
    expect(errorOf(analysis, 300)).toBeLessThan(0.001);
    expect(resourceOf(analysis, 'disk:a').visitRatio).toBeCloseTo(5, 6);
    expect(analysis.warnings).toEqual([]);
  });
});

describe('warnings', () => {
  const link = (count) => ({ kind: 'network', servers: 1, busySeconds: null, bytes: count * 20_000 });

  it.each([
    ['link-limit-unknown', (interval, count) => (interval.resources['network:eth0:tx'] = link(count))],
    ['throttling', (interval) => (interval.signals = { quotaPeriods: 50, throttledPeriods: 10 })],
    ['steal', (interval) => (interval.resources.cpu.stolenSeconds = 2)],
    ['paging', (interval) => (interval.signals = { swappedPages: 4000 })],
    ['smt', (interval) => (interval.resources.cpu.threadsPerCore = 2)],
    [
      'hidden-limit',
      (interval, count) =>
        (interval.responses = { count, sumSeconds: (count * 0.02) / Math.max(0.03, 1 - count / 800) }),
    ],
  ])('%s', (code, change) => {
    expect(codesOf(analyze(each(varied(), change)))).toEqual([code]);
  });

  it('hidden-limit, when throughput piles up at a ceiling; the interval then reaches down to it', () => {
    const analysis = analyze(varied({}, { exact: true, load: (t) => Math.min(110, wave(30, 170)(t)) }));
    expect(codesOf(analysis)).toEqual(['hidden-limit']);
    expect(analysis.saturationThroughput!.low).toBeCloseTo(110, 6);
  });

  it('saturated', () => {
    expect(codesOf(analyze(varied({}, { load: 355 })))).toContain('saturated');
  });

  it('far-extrapolation', () => {
    expect(codesOf(analyze(varied({}, { load: wave(2, 20) })))).toEqual(['far-extrapolation']);
  });

  it('capacity-unused', () => {
    const { warnings } = analyze(varied(), { capacities: parseCapacities(['disk:sdz=100iops']) });
    expect(warnings).toEqual([
      { code: 'capacity-unused', message: expect.stringMatching(/disk:sdz.*resources are cpu/) },
    ]);
  });
});

it('calibrates to the response times that the application reports', () => {
  const plain = analyze(varied());
  const reported = each(varied(), (interval, count) => {
    const modelSeconds = whatIf(plain, { arrivalRate: count / interval.seconds }).responseSeconds!.mean;
    interval.responses = { count, sumSeconds: count * (0.04 + modelSeconds) };
  });
  const analysis = analyze(reported, { windowSeconds: 300 });
  expect(analysis.calibration!.delaySeconds).toBeCloseTo(0.04, 3);
  expect(Math.abs(analysis.calibration!.errorRatio!)).toBeLessThan(0.01);
  const at300 = (known) => whatIf(known, { arrivalRate: 300 }).responseSeconds!.mean;
  expect(at300(analysis) - at300(plain)).toBeCloseTo(0.04, 3);
});

it('takes the busiest window as today when asked for the peak', () => {
  const analysis = analyze(varied({}, { exact: true }), { peak: true, windowSeconds: 60 });
  expect(analysis.windowSeconds).toBe(60);
  expect(analysis.throughput).toBeGreaterThan(149);
});

describe('a figure that others contradict is doubted', () => {
  it('a link that has carried more than its reported speed', () => {
    const withLink = (intervals) =>
      each(intervals, ({ resources }, count) => {
        resources['network:eth0:tx'] = {
          kind: 'network',
          servers: 1,
          busySeconds: count / 100,
          bytes: count * 12_500,
        };
      });
    const analysis = analyze(withLink(varied()), { windowSeconds: 60 });
    expect(analysis.bottleneck?.id).toBe('cpu');
    expect(codesOf(analysis)).toEqual(['link-limit-unknown']);
    expect(analyze(withLink(varied({}, { load: wave(30, 100) }))).bottleneck?.id).toBe('network:eth0:tx');
  });

  it('a throughput past the limit of a resource that is mostly idle', () => {
    const intervals = varied();
    intervals.at(-5)!.completions!.default! += 500_000;
    const analysis = analyze(intervals, { windowSeconds: 300 });
    expect(errorOf(analysis, 360)).toBeLessThan(0.03);
    expect(codesOf(analysis)).toEqual(['throughput-contradicted']);
  });
});

it("gives each class's service time where the server reports it", () => {
  const intervals = each(
    varied(),
    (interval, count) => (interval.serviceSeconds = { default: 0.002 * count }),
  );
  expect(analyze(intervals).classes[0]!.serviceSeconds).toBeCloseTo(0.002, 9);
});

describe("today's figures", () => {
  const lastMinute = (host, resources = {}) => analyze(varied(resources, host), { windowSeconds: 60 });

  it('put the limit no lower than the load that is being carried', () => {
    const load = (t) => (t < 3540 ? wave(30, 150)(t) : 440);
    const demand = (t) => (t < 3540 ? 0.01 : 0.008);
    const analysis = lastMinute({ load, exact: true }, { cpu: { ...cpu, demand } });
    expect(analysis.saturationThroughput.low).toBeCloseTo(440, 6);
  });

  it('take the usual mix where the window has only a few requests', () => {
    const load = (t) => (t < 3540 ? { a: wave(30, 150)(t), b: 10 } : { a: 0, b: 0.2 });
    expect(lastMinute({ load, exact: true }).mix.a).toBeCloseTo(0.9, 1);
  });

  it('leave out a disk that was removed, but not one that missed a sample', () => {
    const idsWithout = (isMissing) =>
      analyze(
        varied({ 'disk:a': { demand: 0.001 } }).map((interval, index) =>
          isMissing(index) ? { ...interval, resources: { cpu: interval.resources.cpu } } : interval,
        ),
      ).resources.map(({ id }) => id);
    expect(idsWithout((index) => index > 100)).toEqual(['cpu']);
    expect(idsWithout((index) => index < 600 || index === 719)).toEqual(['cpu', 'disk:a']);
  });
});

it('names the CPU before a quota as large as the machine, whatever their fits say', () => {
  const bottleneckWith = (servers) =>
    analyze(varied({ 'cpu-quota': { servers, demand: 0.0115 } }, { exact: true })).bottleneck.id;
  expect([bottleneckWith(4), bottleneckWith(3.9)]).toEqual(['cpu', 'cpu-quota']);
});

it('warns of a weak fit when the interval is very wide', () => {
  const analysis = analyze(
    varied({ cpu: { ...cpu, background: 1.5 } }, { load: wave(20, 60, 60), seconds: 120, noise: 0.25 }),
  );
  expect(analysis.saturationThroughput.high).toBeGreaterThan(3 * analysis.saturationThroughput.low);
  expect(codesOf(analysis)).toContain('weak-fit');
});
