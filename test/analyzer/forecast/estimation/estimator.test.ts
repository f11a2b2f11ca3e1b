import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { randomSource, simulateHost, wave } from '../../../support/simulated-host.js';

// 4 cores, 0.4 of them background, 10 ms a request: saturation at 360/s.
const cpu = { servers: 4, demand: 0.01, background: 0.4 };
const SEEDS = [1, 2, 3, 4, 5];

describe('background work', () => {
  it('is told from demand when the load varies', () => {
    const analysis = analyze(simulateHost({ load: wave(30, 150), resources: { cpu } }));
    expect(errorOf(analysis, 360)).toBeLessThan(0.02);
    expect(resourceOf(analysis, 'cpu').backgroundUtilization).toBeCloseTo(0.1, 2);
    expect(analysis.estimator).toMatchObject({ method: 'regression', observedSeconds: 3600 });
    expect(analysis.estimator!.highestThroughput).toBeGreaterThan(140);
    expect(analysis.warnings).toEqual([]);
  });

  it.each([
    ['a backup at the quietest time', (t) => t > 1050 && t < 1400],
    ['a backup at the peak', (t) => t > 1650 && t < 1950],
    ['a backup for a fifth of the record', (t) => t > 2000 && t < 2720],
    ['a backup that is still running', (t) => t > 3000],
    ['a cron job every five minutes', (t) => t % 300 < 20],
  ])('does not throw the forecast: %s', (_, isRunning) => {
    for (const seed of SEEDS) {
      const background = (t) => (isRunning(t) ? 1.9 : 0.4);
      const analysis = analyze(
        simulateHost({ seed, load: wave(30, 150), resources: { cpu: { ...cpu, background } } }),
      );
      expect(errorOf(analysis, 360)).toBeLessThan(0.04);
      expect(analysis.demandStep).toBeNull();
    }
  });

  it('is reported while it runs', () => {
    const background = (t) => (t > 3300 ? 1.9 : 0.4);
    const intervals = simulateHost({ load: wave(30, 150), resources: { cpu: { ...cpu, background } } });
    expect(codesOf(analyze(intervals, { windowSeconds: 300 }))).toEqual(['other-work']);
  });

  it("cannot hide the service's own cost by fading as load rises", () => {
    const load = (t) => 30 + t / 30;
    const intervals = simulateHost({
      load,
      resources: { cpu: { ...cpu, background: (t) => 1.5 - t / 3000 } },
    });
    for (const { resources, completions } of intervals)
      resources.cpu!.serviceBusySeconds = 0.01 * completions!.default!;
    expect(resourceOf(analyze(intervals), 'cpu').demandSeconds).toBeCloseTo(0.01, 4);
  });

  const beside = (host, change = () => {}) =>
    simulateHost({ load: wave(30, 150), ...host }).map((interval) => {
      interval.resources.cpu!.serviceBusySeconds = 0.01 * interval.completions!.default!;
      change(interval.resources.cpu!);
      return interval;
    });

  it('is not charged to the requests because it was at the peak by chance', () => {
    const background = (t) => [0.1, 2, 0.3, 0.1, 1.2, 3, 0.2, 2.5][Math.floor(t / 12)];
    const intervals = beside({
      load: (t) => 5 + t / 6,
      seconds: 96,
      stepSeconds: 1,
      resources: { cpu: { ...cpu, background } },
    });
    expect(resourceOf(analyze(intervals), 'cpu').demandSeconds).toBeLessThan(0.02);
  });

  it.each([
    ['varying', wave(30, 150)],
    ['steady', 90],
  ])('includes the other watched services, even if their %s load moves with this one', (_, load) => {
    const resources = { cpu: { servers: 4, demand: 0.033 } };
    const intervals = beside(
      { load, resources, exact: true, seconds: 2400 },
      (usage) => (usage.otherServicesBusySeconds = 2 * usage.serviceBusySeconds),
    );
    // Of the 3 ms that are nobody's, a third is this service's.
    expect(
      resourceOf(analyze(intervals.filter(({ resources }) => resources.cpu!.busySeconds! < 20)), 'cpu')
        .demandSeconds,
    ).toBeCloseTo(0.011, 3);
  });

  it("on the service's own thread lowers the interval's low end, until it is seen near idle", () => {
    const [unseen, seen] = [30, 0].map((lowest) => {
      const resources = { thread: { demand: 0.003, background: 0.15 } };
      return analyze(simulateHost({ load: wave(lowest, 150), resources })).saturationThroughput!;
    });
    expect(unseen.estimate / seen.estimate).toBeCloseTo(1, 1);
    expect(unseen.low / seen.low).toBeLessThan(0.8);
  });

  it('does not make a busy disk that requests never touch the bottleneck', () => {
    const disk = { demand: 0, background: 0.7 };
    const analysis = analyze(simulateHost({ load: wave(30, 150), resources: { cpu, 'disk:sdb': disk } }));
    expect(analysis.bottleneck?.id).toBe('cpu');
  });

  it('is not confused with a flood of requests that cost nothing', () => {
    const intervals = simulateHost({ load: wave(30, 150), resources: { cpu } });
    for (const interval of intervals.slice(400, 430)) interval.completions!.default! += 20_000;
    expect(errorOf(analyze(intervals), 360)).toBeLessThan(0.03);
  });
});

describe('steady load', () => {
  it('falls back to the service demand law, and says so', () => {
    for (const seed of SEEDS) {
      const analysis = analyze(simulateHost({ seed, load: 100, resources: { cpu } }));
      expect(analysis.estimator?.method).toBe('demand-law');
      expect(resourceOf(analysis, 'cpu').demandSeconds).toBeCloseTo(0.014, 3);
      expect(codesOf(analysis)).toEqual(['steady-load']);
      expect(analysis.saturationThroughput!.high).toBeGreaterThan(360);
    }
  });

  it('does not read the chance variation of a few requests a second as a slope', () => {
    const intervals = simulateHost({ load: 8, stepSeconds: 1, resources: { cpu: { demand: 0.025 } } });
    // Utilization read a sample late: a naive regression would find no slope at all.
    const shifted = intervals
      .slice(1)
      .map((interval, i) => ({ ...interval, resources: intervals[i]!.resources }));
    expect(errorOf(analyze(shifted), 40)).toBeLessThan(0.02);
  });

  it('leaves a spike out of the law', () => {
    const background = (t) => (t > 1000 && t < 1400 ? 2 : 0);
    expect(
      errorOf(analyze(simulateHost({ load: 100, resources: { cpu: { ...cpu, background } } })), 400),
    ).toBeLessThan(0.02);
  });
});

describe('request classes', () => {
  const demand = { browse: 0.004, checkout: 0.03, search: 0.012 };

  it('each get a demand when the mix varies', () => {
    const load = (t) => ({
      browse: wave(20, 120)(t),
      checkout: wave(2, 25, 770)(t),
      search: wave(5, 40, 1900)(t),
    });
    const analysis = analyze(simulateHost({ load, resources: { cpu: { ...cpu, demand } } }));
    for (const [name, seconds] of Object.entries(demand)) {
      expect(resourceOf(analysis, 'cpu').classDemandSeconds![name]! / seconds).toBeCloseTo(1, 1);
    }
    expect(analysis.warnings).toEqual([]);
  });

  it('get none, and a warning, when they move together', () => {
    for (const seed of SEEDS) {
      const load = (t) => ({ browse: 0.9 * wave(30, 150)(t), checkout: 0.1 * wave(30, 150)(t) });
      const analysis = analyze(simulateHost({ seed, load, resources: { cpu: { ...cpu, demand } } }));
      expect(resourceOf(analysis, 'cpu').classDemandSeconds).toBeUndefined();
      expect(codesOf(analysis)).toEqual(['classes-move-together']);
      expect(errorOf(analysis, 3.6 / 0.0066)).toBeLessThan(0.03);
    }
  });

  it('are told apart where they can be, and pooled where not', () => {
    const load = (t) => ({
      browse: wave(20, 120)(t),
      search: wave(20, 120)(t) / 2,
      checkout: wave(2, 25, 770)(t),
    });
    const analysis = analyze(simulateHost({ load, resources: { cpu: { ...cpu, demand } } }));
    expect(resourceOf(analysis, 'cpu').classDemandSeconds).toEqual({ checkout: expect.closeTo(0.03, 2) });
    expect(analysis.warnings[0]!.message).toMatch(/"browse" and "search"/);
  });
});

describe('a demand that changes with load', () => {
  const withCost = (costAt) => {
    const load = wave(20, 220);
    return analyze(
      simulateHost({ load, noise: 0.01, resources: { cpu: { servers: 4, demand: (t) => costAt(load(t)) } } }),
    );
  };

  it('is followed when requests get cheaper', () => {
    // 400/s at 10 ms; a straight line gives 337.
    expect(
      errorOf(
        withCost((rate) => 0.01 + 0.004 * (1 - rate / 400)),
        400,
      ),
    ).toBeLessThan(0.07);
  });

  it('is followed when contention makes them dearer', () => {
    // 400/s at 10 ms; a straight line gives 478.
    expect(
      errorOf(
        withCost((rate) => 0.007 + 0.003 * (rate / 400)),
        400,
      ),
    ).toBeLessThan(0.07);
  });
});

describe('the 90% interval', () => {
  it('holds the truth nine times in ten on hosts whose speed wanders, without being useless', () => {
    const cases = Array.from({ length: 200 }, (_, seed) => {
      const random = randomSource(1000 + seed);
      let speed = 0.06 * random.normal();
      const drift = () =>
        Math.exp((speed = 0.97 * speed + 0.06 * Math.sqrt(1 - 0.97 ** 2) * random.normal()));
      const background = 0.8 * random.uniform();
      const truth = (4 - background) / 0.01;
      const top = truth * (0.15 + 0.5 * random.uniform());
      const load = seed % 5 === 0 ? top : wave(top / 4, top, 400);
      const resources = { cpu: { servers: 4, background, demand: () => 0.01 * drift() } };
      const { low, high } = analyze(
        simulateHost({ seed, seconds: 900, load, resources }),
      ).saturationThroughput!;
      return { holds: low <= truth && truth <= high, width: high / low };
    });
    expect(cases.filter(({ holds }) => holds).length / cases.length).toBeGreaterThanOrEqual(0.88);
    expect(cases.map(({ width }) => width).sort((a, b) => a - b)[100]).toBeLessThan(1.6);
  });

  const widthOf = (host) => {
    const { low, high } = analyze(
      simulateHost({ load: wave(40, 180), resources: { cpu }, ...host }),
    ).saturationThroughput!;
    return high / low;
  };

  it.each([
    ['extrapolation', { load: wave(5, 30) }],
    ['drift', { resources: { cpu: { ...cpu, demand: (t) => 0.01 + 0.003 * Math.sin(t / 50) } } }],
    ['SMT', { resources: { cpu: { ...cpu, threadsPerCore: 2 } } }],
  ])('widens with %s', (_, host) => {
    expect(widthOf(host)).toBeGreaterThan(1.05 * widthOf({}));
  });
});
