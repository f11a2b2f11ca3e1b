import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { applyCapacities } from '../../../../analyzer/forecast/analysis/capacities.js';
import { headline } from '../../../../analyzer/forecast/analysis/headline.js';
import { mergeIntervals } from '../../../../analyzer/forecast/intervals/merge.js';
import { parseCapacities } from '../../../../shared/capacity.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { simulateHost } from '../../../support/simulated-host.js';
import { simulateService, steps } from '../../../support/simulated-service.js';

// 4 workers held for 20 ms, 1 ms of it on the CPU: 200/s.
const serve = (service = {}) =>
  simulateService({
    load: steps(120, 96),
    seconds: 96,
    stepSeconds: 1,
    cores: 4,
    cpuSeconds: 0.001,
    remoteSeconds: 0.019,
    workers: 4,
    ...service,
  });
const each = (intervals, change) => intervals.map((interval, index) => (change(interval, index), interval));
const withPool = (intervals, fields) =>
  each(intervals, ({ resources }) => Object.assign(resources['pool:workers'], fields));
const declaring = (...declarations) => ({ capacities: parseCapacities(declarations) });

describe('a pool of workers', () => {
  it('has a demand, visits, a utilization and a limit like any resource', () => {
    const analysis = analyze(serve());
    expect(analysis.resources[0]).toMatchObject({
      id: 'pool:workers',
      servers: 4,
      visitRatio: 1,
      backgroundUtilization: 0,
      demandSeconds: expect.closeTo(0.02, 3),
      throughput: expect.closeTo(analysis.throughput, 6),
      utilization: expect.closeTo(analysis.throughput / 200, 1),
    });
    expect(resourceOf(analysis, 'cpu').visitRatio).toBe(1);
    expect(analysis.minimumResponseSeconds).toBeCloseTo(0.02, 3);
    expect(analysis.warnings).toEqual([]);
    expect(headline(analysis)).toMatch(/^pool:workers saturates first, at about (19|20)\d requests/);
  });

  it.each([
    ['the wait for a worker', 'front'],
    ['no such wait', 'inside'],
  ])('is held as long whether the durations include %s', (_, timing) => {
    const analysis = analyze(serve({ workers: 1, remoteSeconds: 0.004, load: steps(150, 96), timing }));
    expect(errorOf(analysis, 200)).toBeLessThan(0.05);
  });

  it('is not charged for the waits at the CPU inside it, but they lower the limit', () => {
    const analysis = analyze(serve({ cores: 1, cpuSeconds: 0.004, remoteSeconds: 0.016, variation: 1 }));
    expect(resourceOf(analysis, 'pool:workers').saturationThroughput / 200).toBeCloseTo(1, 1);
    // Four holders, a CPU of 4 ms and a delay of 16 ms finish 172/s, by mean value analysis.
    expect(errorOf(analysis, 172)).toBeLessThan(0.04);
  });

  it("keeps its hold time when a neighbour's work fills the CPU", () => {
    const crowded = each(serve({ load: () => 40 }), ({ resources }) => (resources.cpu.busySeconds += 3.8));
    expect(resourceOf(analyze(crowded), 'pool:workers').demandSeconds).toBeGreaterThan(0.018);
  });

  it('is timed under steady load, with no warning about background, and less surely the more it queues', () => {
    const [light, heavy] = [20, 150].map((rate) =>
      analyze(serve({ workers: 1, remoteSeconds: 0.004, load: () => rate })),
    );
    expect(errorOf(light, 200)).toBeLessThan(0.05);
    expect(codesOf(heavy)).toEqual([]);
    const { low, estimate, high } = heavy.saturationThroughput;
    expect([low < 200, 200 < high]).toEqual([true, true]);
    expect(high / estimate).toBeGreaterThan(1.15);
    expect(high / estimate).toBeLessThan(1.4);
  });

  it('gives way to the CPU when there are more workers than the CPU can keep busy', () => {
    const analysis = analyze(serve({ cores: 2, cpuSeconds: 0.01, remoteSeconds: 0, workers: 8 }));
    expect(analysis.bottleneck.id).toBe('cpu');
    expect(errorOf(analysis, 200)).toBeLessThan(0.05);
  });

  it("goes by the proxy's upstream time, since slow clients hold no worker", () => {
    const slowClients = each(serve(), ({ responses }) => {
      responses.upstreamSeconds = responses.sumSeconds;
      responses.sumSeconds += 0.1 * responses.count;
    });
    expect(errorOf(analyze(slowClients), 200)).toBeLessThan(0.03);
  });

  it("is timed by Little's law from samples of the requests in flight, even if some are missing", () => {
    const sampled = serve({ timing: 'in-flight', seconds: 960, load: steps(120, 960) });
    const analysis = analyze(each(sampled, (interval, index) => index % 2 && (interval.signals = {})));
    expect(errorOf(analysis, 200)).toBeLessThan(0.08);
    expect(analysis.calibration.measuredSeconds / 0.021).toBeCloseTo(1, 0.8);
  });

  describe('that is timed by noisy samples of the requests in flight', () => {
    /** 120/s for 20 ms are 2.4 in flight, which each fifth minute's samples put `swing` times higher. */
    const sampledWith = (swing, servers) => {
      const intervals = simulateHost({
        exact: true,
        load: 120,
        stepSeconds: 60,
        resources: { cpu: { servers: 16, demand: 1e-4 } },
      });
      return each(intervals, (interval, minute) => {
        interval.resources['pool:workers'] = {
          kind: 'pool',
          servers,
          busySeconds: null,
          pool: { holds: 'request' },
        };
        interval.signals = { inFlightSeconds: 60 * 2.4 * (minute % 5 === 0 ? 1 + swing : 1 - swing / 4) };
      });
    };

    it.each([100, 4])('of %i has the hold time of their mean', (servers) => {
      const [steady, noisy] = [0, 3].map((swing) => analyze(sampledWith(swing, servers)));
      expect(errorOf(noisy, steady.saturationThroughput.estimate)).toBeLessThan(0.05);
    });

    it('does not take their scatter for a hold time that drifts', () => {
      const { low, high } = analyze(sampledWith(3, 100)).saturationThroughput;
      expect(high / low).toBeLessThan(7);
    });
  });

  it.each([
    ['durations where a gauge agrees with them', 1, 200],
    ['the gauge where idle connections hold workers too', 1.5, 133],
  ])('goes by %s', (_, factor, limit) => {
    const gauged = each(serve({ load: steps(60, 96) }), ({ resources, responses }, index) => {
      const busySeconds = factor * responses.sumSeconds * [0.2, 0.2, 0.2, 0.2, 2.2, 2.2, 2.2][index % 7];
      Object.assign(resources['pool:workers'], { busySeconds, pool: { holds: 'request', isSampled: true } });
    });
    expect(errorOf(analyze(gauged), limit)).toBeLessThan(factor === 1 ? 0.02 : 0.1);
  });

  it('is left out, with the reason, when nothing times it', () => {
    const analysis = analyze(serve({ timing: 'none' }));
    expect(analysis).toMatchObject({ bottleneck: { id: 'cpu' }, saturationIsUpperBound: true });
    expect(codesOf(analysis)).toContain('pool-not-timed');
  });

  it('is not believed when more requests are served at once than it has room for', () => {
    const roomy = () => serve({ workers: 100, remoteSeconds: 0.1 });
    const declared = analyze(withPool(roomy(), { servers: 4 }));
    expect(resourceOf(declared, 'pool:workers')).toMatchObject({
      utilization: null,
      saturationThroughput: null,
    });
    expect(codesOf(declared)).toContain('pool-not-timed');
    const assumed = analyze(withPool(roomy(), { servers: 4, pool: { holds: 'request', isAssumed: true } }));
    expect(assumed.resources.map(({ id }) => id)).toEqual(['cpu']);
  });

  it('may be larger than was seen, if its size is unknown', () => {
    const pool = { holds: 'request', isSizeUnknown: true, program: 'puma', setting: 'threads' };
    const analysis = analyze(withPool(serve(), { pool }));
    expect(headline(analysis)).toMatch(/^pool:workers may saturate first/);
    expect(analysis.saturationThroughput.high).toBeGreaterThan(2000);
    expect(analysis.warnings).toEqual([
      {
        code: 'pool-size-unknown',
        message: expect.stringMatching(/puma's threads.*--capacity pool:workers=N/),
      },
    ]);
  });

  it('follows a lasting change in its hold time, and says when it came', () => {
    const record = { seconds: 7200, stepSeconds: 60, load: (t) => steps(12, 600)(t), remoteSeconds: 0.199 };
    const slowerFrom = (minute, until = Infinity) =>
      analyze(
        each(
          serve(record),
          ({ responses }, index) => index >= minute && index < until && (responses.sumSeconds *= 1.5),
        ),
      );
    const changed = slowerFrom(95);
    expect(errorOf(changed, 20 / 1.5)).toBeLessThan(0.08);
    expect(changed.demandStep).toMatchObject({
      resource: 'pool:workers',
      changeRatio: expect.closeTo(0.5, 1),
    });
    for (const passing of [slowerFrom(114), slowerFrom(60, 85)]) {
      expect(errorOf(passing, 20)).toBeLessThan(0.05);
      expect(passing.demandStep).toBeNull();
    }
  });

  it('is less sure when its hold time grows with load', () => {
    const record = { workers: 40, remoteSeconds: 0.199, seconds: 600, load: steps(80, 600) };
    const slowing = each(
      serve(record),
      ({ responses }) => (responses.sumSeconds *= 1 + responses.count / 300),
    );
    // X x 0.2 s x (1 + X / 300) fills 40 workers at 137/s.
    expect(analyze(slowing).saturationThroughput.low).toBeLessThan(125);
  });

  it('lets its threads grow to its size', () => {
    const intervals = each(serve(), ({ resources }) => {
      const own = resources.cpu.serviceBusySeconds;
      resources['pool:workers'].pool.program = 'php-fpm';
      resources.thread = {
        kind: 'thread',
        label: 'php-fpm8.2',
        servers: 1,
        busySeconds: own / 2,
        poolThreads: 2,
        poolBusySeconds: own,
      };
    });
    expect(resourceOf(analyze(intervals), 'thread').servers).toBe(4);
  });
});

describe('a pool of connections', () => {
  const connected = (reported, service = {}) =>
    serve({ workers: undefined, inner: { servers: 4, holdSeconds: 0.02, reported }, ...service });

  it('is held for its own time, not for the whole request', () => {
    const analysis = analyze(connected('counter'));
    expect(analysis.bottleneck.id).toBe('pool:db');
    expect(errorOf(analysis, 200)).toBeLessThan(0.03);
    expect(analysis.warnings).toEqual([]);
  });

  it('is not underrated from a gauge that mostly reads zero', () => {
    const analysis = analyze(connected('gauge', { load: steps(15, 4000), seconds: 4000, stepSeconds: 10 }));
    expect(errorOf(analysis, 200)).toBeLessThan(0.15);
  });

  it.each([
    ['seen near idle', (t) => (t < 48 ? 8 : steps(90, 96)(t)), 0.25],
    ['not seen there', steps(90, 96), 0],
  ])('has background only if a job that holds one was %s', (_, load, background) => {
    const intervals = each(
      connected('counter', { load, seconds: 192 }),
      ({ resources }) => resources['pool:db'].busySeconds++,
    );
    expect(resourceOf(analyze(intervals), 'pool:db').backgroundUtilization).toBeCloseTo(background, 1);
  });

  it('lies inside the workers, whose hold time is free of the wait for it', () => {
    const analysis = analyze(connected('counter', { workers: 32, load: steps(170, 96), variation: 1 }));
    expect(resourceOf(analysis, 'pool:workers').demandSeconds / 0.04).toBeCloseTo(1, 1);
  });
});

describe('a declared pool', () => {
  const unseen = () => each(serve(), ({ resources }) => delete resources['pool:workers']);
  const poolsAfter = (seen, ...declarations) => {
    const { capacities } = declaring(...declarations);
    const once = applyCapacities(withPool(serve({ seconds: 1 }), seen)[0], capacities);
    expect(applyCapacities(once, capacities)).toEqual(once);
    return Object.entries(once.resources).flatMap(([id, { pool, servers }]) =>
      pool ? `${id}=${servers}${pool.isSizeUnknown ? '?' : ''}` : [],
    );
  };

  it('is held for the whole request when nothing else reports it', () => {
    const analysis = analyze(unseen(), declaring('pool:http=4'));
    expect(analysis.bottleneck).toEqual({ id: 'pool:http', kind: 'pool' });
    expect(errorOf(analysis, 200)).toBeLessThan(0.03);
    expect(analysis.warnings).toEqual([]);
  });

  const unknown = { pool: { holds: 'request', isSizeUnknown: true } };
  it.each([
    ['sets the size of the pool that it names', unknown, 'pool:workers=9', ['pool:workers=9']],
    ['is the only pool of unknown size', unknown, 'pool:http=9', ['pool:http=9']],
    ['is the only pool of its size', {}, 'pool:http=4', ['pool:http=4']],
    ['stands beside a pool of another size', {}, 'pool:http=9', ['pool:workers=4', 'pool:http=9']],
  ])('%s', (_, seen, declaration, pools) => expect(poolsAfter(seen, declaration)).toEqual(pools));

  it.each(['pool:http=2.5', 'pool:http=0', 'pool:http=8iops', 'pool:=8', 'pool:http=1e9'])(
    '%s is refused',
    (text) => expect(() => parseCapacities([text])).toThrow(/whole number from 1/),
  );
});

it('merges a gauge that was read only now and then at its own rate', () => {
  const intervals = [null, 2, null, 4].map((busySeconds, time) => ({
    time,
    seconds: 1,
    completions: { default: 1 },
    responses: { count: 1, sumSeconds: 2, upstreamSeconds: 1 },
    resources: { 'pool:db': { kind: 'pool', servers: 8, busySeconds, pool: { holds: 'part' } } },
    signals: busySeconds ? { inFlightSeconds: busySeconds } : {},
  }));
  const { resources, signals, responses } = mergeIntervals(intervals);
  expect(resources['pool:db'].busySeconds).toBe(10);
  expect([signals.inFlightSeconds, responses.upstreamSeconds]).toEqual([12, 4]);
});
