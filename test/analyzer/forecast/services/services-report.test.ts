import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { groupsMovingTogether } from '../../../../analyzer/forecast/services/moving-together.js';
import { servicesReport } from '../../../../analyzer/forecast/services/services-report.js';
import type { Interval } from '../../../../shared/interval.js';

interface Plan {
  load: (step: number) => number;
  cpuSeconds: number;
  isOneThread?: boolean;
  diskSeconds?: number;
}

const wave =
  (mean: number, period = 60) =>
  (step: number) =>
    mean * (1 + 0.5 * Math.sin((2 * Math.PI * step) / period));

/** Services on one host of 4 CPUs and a disk, each analyzed as the sampler would show it. */
function reportOf(plans: Record<string, Plan>) {
  const all = Object.values(plans);
  const services = Object.entries(plans).map(([name, plan]) => {
    const intervals = Array.from({ length: 240 }, (_, step): Interval => {
      const used = (seconds: (plan: Plan) => number, among = all) =>
        among.reduce((sum, each) => sum + 15 * each.load(step) * seconds(each), 0);
      const [busySeconds, own] = [all, [plan]].map((among) => used((each) => each.cpuSeconds, among)) as [
        number,
        number,
      ];
      return {
        time: 15 * step,
        seconds: 15,
        completions: { default: 15 * plan.load(step) },
        resources: {
          cpu: {
            kind: 'cpu',
            servers: 4,
            busySeconds,
            serviceBusySeconds: own,
            otherServicesBusySeconds: busySeconds - own,
          },
          'disk:a': { kind: 'disk', servers: 1, busySeconds: used((each) => each.diskSeconds ?? 0) },
          ...(plan.isOneThread && { thread: { kind: 'thread', servers: 1, busySeconds: own } }),
        },
      };
    });
    return { name, intervals, analysis: analyze(intervals) };
  });
  return servicesReport(services);
}

describe('services whose loads move together', () => {
  it('fill the CPUs sooner together than any would alone', () => {
    const { services, together } = reportOf({
      proxy: { load: wave(100), cpuSeconds: 0.004 },
      app: { load: wave(100), cpuSeconds: 0.006 },
      idle: { load: () => 0, cpuSeconds: 0 },
    });
    expect(services.map(({ name }) => name)).toEqual(['app', 'proxy', 'idle']);
    // Alone: (4 - 0.4) / 0.006. Together: 4 CPUs over the 1 in use.
    expect(services[0]!.saturationThroughput!.estimate / 600).toBeCloseTo(1, 1);
    expect(together).toMatchObject([
      { services: ['app', 'proxy'], service: 'app', bottleneck: { id: 'cpu' }, isShared: true },
    ]);
    const { estimate, low, high } = together[0]!.loadFactor;
    expect(estimate / 4).toBeCloseTo(1, 1);
    expect([low < estimate, estimate < high]).toEqual([true, true]);
    expect(together[0]!.summary).toMatch(
      /at most about .* times today's load .* the CPU, which they share and app uses most/,
    );
  });

  it('stop at the one thread of a database, while a job of its own rhythm stays background', () => {
    const { together } = reportOf({
      proxy: { load: wave(100), cpuSeconds: 0.002 },
      cache: { load: wave(500), cpuSeconds: 0.0008, isOneThread: true },
      job: { load: wave(10, 17), cpuSeconds: 0.05 },
    });
    expect(together).toMatchObject([
      { services: ['cache', 'proxy'], service: 'cache', bottleneck: { id: 'thread' }, isShared: false },
    ]);
    expect(together[0]!.loadFactor.estimate / 2.5).toBeCloseTo(1, 1);
  });

  it('count a disk that they share once', () => {
    const plan = { load: wave(100), cpuSeconds: 0.001, diskSeconds: 0.002 };
    const [limit] = reportOf({ a: plan, b: plan }).together;
    expect(limit).toMatchObject({ bottleneck: { id: 'disk:a' }, isShared: true });
    expect(limit!.loadFactor.estimate / 2.5).toBeCloseTo(1, 1);
  });
});

describe('loads are not taken to move together', () => {
  const series = (counts: number[], seconds = (_: number) => 1) => ({
    intervals: counts.map((count, time) => ({
      time,
      seconds: seconds(time),
      completions: { default: count * seconds(time) },
    })),
  });

  it('when they are steady, opposed, brief or missing', () => {
    const ramp = Array.from({ length: 100 }, (_, index) => index);
    const steady = series(
      ramp.map(() => 0.7),
      (time) => 1 + Math.sin(time) / 100,
    );
    for (const pair of [
      [steady, steady],
      [series(ramp), series(ramp.toReversed())],
      [series([1, 2, 3]), series([1, 2, 3])],
      [series([]), series([])],
    ]) {
      expect(groupsMovingTogether(pair)).toEqual([]);
    }
    expect(groupsMovingTogether([series(ramp), steady, series(ramp)])).toHaveLength(1);
  });

  it('by chance, but rarely', () => {
    const counts = fc.sample(
      fc.noBias(fc.array(fc.integer({ min: 80, max: 120 }), { minLength: 12, maxLength: 12 })),
      { numRuns: 1000, seed: 1 },
    );
    const linked = counts
      .slice(1)
      .filter((one, index) => groupsMovingTogether([series(one), series(counts[index]!)]).length > 0);
    expect(linked.length).toBeLessThan(10);
  });
});
