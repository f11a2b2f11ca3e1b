import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { responseCurve, usersCurve } from '../../../../analyzer/forecast/what-if/curves.js';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { renderWhatIf } from '../../../../cli/terminal/what-if.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

const hostOf = (resources, load: any = wave(20, 60)) =>
  analyze(simulateHost({ exact: true, load, resources }));
const oneCore = hostOf({ cpu: { demand: 0.01 } });
const fourCores = hostOf({ cpu: { servers: 4, demand: 0.04 } });
const threaded = hostOf({
  cpu: { servers: 4, demand: 0.012 },
  thread: { demand: 0.01 },
  'disk:sda': { demand: 0.004, visits: 2 },
});

describe('another load', () => {
  it('gives the mean and percentiles of M/M/1', () => {
    const { responseSeconds, stable, throughput, before } = whatIf(oneCore, { arrivalRate: 80 });
    expect({ stable, throughput }).toEqual({ stable: true, throughput: 80 });
    expect(responseSeconds).toEqual({
      mean: expect.closeTo(0.05, 6),
      p50: expect.closeTo(0.05 * Math.log(2), 6),
      p95: expect.closeTo(0.05 * Math.log(20), 6),
      p99: expect.closeTo(0.05 * Math.log(100), 6),
    });
    expect(before.responseSeconds!.mean).toBeCloseTo(0.01 / 0.6, 6);
  });

  it("agrees with the queue solver's M/M/4", () => {
    const queue = solveQueue({ notation: 'M/M/4', arrivalRate: 80, serviceSeconds: 0.04 });
    const { mean, p95 } = whatIf(fourCores, { loadFactor: 2 }).responseSeconds!;
    expect(mean).toBeCloseTo(queue.responseSeconds!, 6);
    expect(p95).toBeCloseTo(queue.responseP95Seconds!, 6);
  });

  it('answers an overload', () => {
    const answer = whatIf(oneCore, { loadFactor: 3 });
    expect(answer).toMatchObject({
      stable: false,
      responseSeconds: null,
      throughput: expect.closeTo(100, 4),
      headroomRatio: 0,
    });
    expect(codesOf(answer)).toEqual(['overload']);
  });

  it("warns of a load within the saturation point's interval", () => {
    expect(codesOf(whatIf(oneCore, { arrivalRate: 97 }))).toEqual(['near-saturation']);
  });

  it('splits it among replicas', () => {
    const answer = whatIf(oneCore, { arrivalRate: 240, replicas: 3 });
    expect(answer.responseSeconds!.mean).toBeCloseTo(0.05, 6);
    expect(errorOf(answer, 300)).toBeLessThan(1e-6);
    expect(resourceOf(answer, 'cpu').utilization).toBeCloseTo(0.8, 6);
  });
});

describe('users', () => {
  it.each([1, 50, 100, 400])('%i of them match the machine repairman model', (users) => {
    const queue = solveQueue({
      notation: `M/M/4/${users + 4}/${users}`,
      arrivalRate: 1,
      serviceSeconds: 0.04,
    });
    const answer = whatIf(fourCores, { users, thinkSeconds: 1 });
    expect(answer.throughput).toBeCloseTo(queue.throughput!, 4);
    expect(answer.responseSeconds!.mean).toBeCloseTo(queue.responseSeconds!, 4);
  });

  it('far past the knee wait about equally long', () => {
    const { mean, p95 } = whatIf(oneCore, { users: 2000, thinkSeconds: 1 }).responseSeconds!;
    expect(mean).toBeCloseTo(19, 3);
    expect(p95 / mean).toBeLessThan(1.1);
  });

  it('in a crowd act as random arrivals', () => {
    const answer = whatIf(oneCore, { users: 80_004, thinkSeconds: 1000 });
    expect(answer.throughput).toBeCloseTo(80, 4);
    expect(answer.responseSeconds!.mean).toBeCloseTo(0.05, 4);
  });

  it('are dealt whole to replicas', () => {
    expect(whatIf(oneCore, { users: 2, replicas: 5 }).throughput).toBeCloseTo(200, 3);
  });
});

describe('overlapping resources', () => {
  it("count a thread's seconds once", () => {
    expect(threaded.minimumResponseSeconds).toBeCloseTo(0.016, 8);
    expect(whatIf(threaded, { arrivalRate: 0 }).responseSeconds!.mean).toBeCloseTo(0.016, 8);
  });

  it.each([
    ['more cores do not help one thread', { resource: 'cpu', servers: 64 }, 'thread', 100],
    ['faster cores do', { resource: 'cpu', speed: 2 }, 'thread', 200],
    ['more threads do, until the disk saturates', { resource: 'thread', servers: 4 }, 'disk:sda', 250],
    ['fewer cores become the limit', { resource: 'CPU', servers: 1 }, 'cpu', 1 / 0.012],
    ['more visits load the disk', { resource: 'disk:sda', visits: 4 }, 'disk:sda', 62.5],
    ['a cache that takes every visit leaves the thread', { resource: 'disk:sda', visits: 0 }, 'thread', 100],
  ])('%s', (_, change, bottleneck, saturation) => {
    const answer = whatIf(threaded, { changes: [change] });
    expect(answer.bottleneck?.id).toBe(bottleneck);
    expect(errorOf(answer, saturation)).toBeLessThan(1e-6);
  });

  it('take what a faster thread saves off the CPU too', () => {
    const answer = whatIf(threaded, { changes: [{ resource: 'thread', speed: 2 }] });
    expect(resourceOf(answer, 'cpu').demandSeconds).toBeCloseTo(0.007, 8);
  });

  it("go by the CPU where a lone core's thread seems to saturate sooner", () => {
    const host = hostOf({ cpu: { demand: 0.01 }, thread: { demand: 0.011 } });
    expect(whatIf(host, { arrivalRate: 95 })).toMatchObject({
      stable: true,
      responseSeconds: { mean: expect.closeTo(0.2, 2) },
    });
    expect(responseCurve(host)!.points.at(-1)!.throughput).toBeCloseTo(98, 4);
  });

  it('never lose by a core, or gain by losing one, where the fits of thread and CPU disagree', () => {
    const limitWith = (today, servers) =>
      whatIf(hostOf({ cpu: { servers: today, demand: 0.01 }, thread: { demand: 0.011 } }), {
        changes: [{ resource: 'cpu', servers }],
      }).saturationThroughput.estimate;
    expect(limitWith(1, 2)).toBeCloseTo(100, 4);
    expect(limitWith(2, 1)).toBeCloseTo(1 / 0.011, 4);
  });

  it('treat a quota as a ceiling, not as a slower CPU', () => {
    const limited = hostOf({
      cpu: { servers: 8, demand: 0.005 },
      'cpu-quota': { servers: 0.5, demand: 0.005 },
    });
    expect(whatIf(limited, { arrivalRate: 50 }).responseSeconds!.mean).toBeLessThan(0.0052);
    expect(whatIf(limited, { arrivalRate: 101 }).stable).toBe(false);
    expect(whatIf(limited, { users: 50 }).throughput).toBeCloseTo(100, 4);
  });

  it('keep background work the same size on a larger machine', () => {
    const shared = hostOf({ cpu: { servers: 2, demand: 0.01, background: 1 } });
    expect(errorOf(whatIf(shared, { changes: [{ resource: 'cpu', servers: 4 }] }), 300)).toBeLessThan(1e-6);
  });
});

describe('a machine too small for its background work', () => {
  const shared = hostOf({ cpu: { servers: 4, demand: 0.01, background: 1.5 } });
  const shrink = { resource: 'cpu', servers: 1 };

  it.each([{ arrivalRate: 5 }, { users: 5 }])('is overloaded by %j, and replicas do not help', (load) => {
    const answer = whatIf(shared, { ...load, changes: [shrink] });
    expect(answer.warnings).toEqual([
      { code: 'overload', message: expect.stringContaining('Background work alone fills the CPU') },
    ]);
    expect(renderWhatIf(answer)).toContain('The service is overloaded at any load.');
  });

  it('has room again after a later change', () => {
    const answer = whatIf(shared, { changes: [shrink, { resource: 'cpu', speed: 4 }] });
    expect(errorOf(answer, 250)).toBeLessThan(1e-6);
  });
});

it('takes a part of a server only where today has one', () => {
  const [upgrade] = whatIf(hostOf({ cpu: { servers: 1.25, demand: 0.01 } })).upgrades;
  expect(upgrade).toMatchObject({ change: { servers: 2.5 }, saturationThroughput: expect.closeTo(250, 4) });
  expect(() => whatIf(oneCore, { changes: [{ resource: 'cpu', servers: 2.5 }] })).toThrow('a whole number');
});

describe('another mix', () => {
  const resources = { cpu: { demand: { browse: 0.002, checkout: 0.02 } } };

  it('uses the demand of each class', () => {
    const known = hostOf(resources, (t) => ({ browse: wave(20, 90)(t), checkout: wave(2, 15, 700)(t) }));
    const answer = whatIf(known, { arrivalRate: 10, mix: { browse: 30, checkout: 70 } });
    expect(errorOf(answer, 1 / 0.0146)).toBeLessThan(1e-4);
    expect(answer.warnings).toEqual([]);
    expect(() => whatIf(known, { mix: { cart: 1 } })).toThrow('the classes are "browse" and "checkout"');
  });

  it.each(['__proto__', 'constructor', 'toString'])('counts a class named %s', (name) => {
    const host = hostOf({ cpu: { demand: { browse: 0.002, [name]: 0.02 } } }, (t) => ({
      browse: wave(20, 90)(t),
      [name]: wave(2, 15, 700)(t),
    }));
    expect(errorOf(whatIf(host, { mix: { browse: 30, [name]: 70 } }), 1 / 0.0146)).toBeLessThan(1e-4);
    expect(() => whatIf(host, { mix: { browse: 1, [name]: -1 } })).toThrow(`mix.${name}: Too small`);
    expect(() => whatIf(oneCore, { mix: { default: 1, [name]: 1 } })).toThrow(`no class "${name}"`);
  });

  it.each<any>([null, 3, [1]])('refuses %j for shares', (mix) => {
    expect(() => whatIf(oneCore, { mix })).toThrow('mix: give an object of shares by class');
  });

  it("loads a disk that today's classes leave idle", () => {
    const intervals = simulateHost({
      exact: true,
      resources: { cpu: { demand: 0.002 }, 'disk:sda': { demand: { browse: 0, checkout: 0.02 } } },
      load: (t) => ({ browse: wave(20, 90)(t), checkout: t > 3000 ? 0 : wave(2, 15, 700)(t) }),
    });
    const browsing = analyze(intervals, { windowSeconds: 300 });
    const answer = whatIf(browsing, { arrivalRate: 200, mix: { browse: 1, checkout: 1 } });
    expect(answer).toMatchObject({ stable: false, bottleneck: { id: 'disk:sda' } });
    expect(errorOf(answer, 100)).toBeLessThan(1e-6);
    expect(answer.saturationThroughput!.low).toBeLessThan(90);
    expect(resourceOf(whatIf(browsing, { mix: { browse: 1 } }), 'disk:sda').saturationThroughput).toBeNull();
  });

  it('covers the truth, and warns, when the classes moved together', () => {
    const unknown = hostOf(resources, (t) => ({ browse: wave(20, 90)(t), checkout: wave(20, 90)(t) / 4 }));
    const answer = whatIf(unknown, { mix: { browse: 0.3, checkout: 0.7 } });
    expect(codesOf(answer)).toContain('mix-unknown');
    expect(answer.saturationThroughput!.low).toBeLessThan(1 / 0.0146);
    expect(whatIf(unknown, { mix: { browse: 1 } }).saturationThroughput.high).toBeGreaterThan(1 / 0.002);
    expect(codesOf(whatIf(unknown, { mix: { browse: 0.8, checkout: 0.2 } }))).not.toContain('mix-unknown');
  });
});

describe('a latency target', () => {
  it('gives the highest throughput that meets it and the replicas needed', () => {
    const { target } = whatIf(oneCore, {
      arrivalRate: 250,
      target: { responseSeconds: 0.1, percentile: 95 },
    });
    expect(target).toEqual({
      met: false,
      maxThroughput: expect.closeTo(100 - Math.log(20) / 0.1, 3),
      replicasNeeded: 4,
    });
  });

  it('finds the fewest replicas for users', () => {
    const question = { users: 1000, thinkSeconds: 2, target: { responseSeconds: 0.05 } };
    const replicas = whatIf(oneCore, question).target!.replicasNeeded!;
    expect(whatIf(oneCore, { ...question, replicas }).target!.met).toBe(true);
    expect(whatIf(oneCore, { ...question, replicas: replicas - 1 }).target!.met).toBe(false);
  });

  it('says when only the assumed spread keeps it from being met', () => {
    const [{ message }] = whatIf(oneCore, { target: { responseSeconds: 0.02, percentile: 95 } }).warnings;
    expect(message).toContain('modelled, not measured');
  });

  it('says when nothing can meet it', () => {
    const answer = whatIf(oneCore, { target: { responseSeconds: 0.005 } });
    expect(answer.target).toEqual({ met: false, maxThroughput: 0, replicasNeeded: null });
    expect(codesOf(answer)).toEqual(['target-unreachable']);
  });
});

it('is not calibrated to response times that were all rounded to 0', () => {
  const intervals = simulateHost({
    exact: true,
    load: wave(200, 600),
    resources: { cpu: { demand: 0.0002 } },
  });
  const host = analyze(intervals.map((each) => ({ ...each, responses: { count: 100, sumSeconds: 0 } })));
  expect(whatIf(host, { arrivalRate: 4900 }).responseSeconds!.mean).toBeCloseTo(0.01, 6);
});

it('ranks upgrades by what they buy, with the next bottleneck', () => {
  const [best, ...others] = whatIf(threaded).upgrades;
  expect(best).toMatchObject({
    resource: 'thread',
    gainRatio: expect.closeTo(1, 6),
    nextBottleneck: { id: 'thread' },
  });
  expect(others.map(({ gainRatio }) => gainRatio)).toEqual([0, 0]);
});

it('lists the known resources for an unknown one', () => {
  expect(() => whatIf(threaded, { changes: [{ resource: 'gpu', speed: 2 }] })).toThrow(
    'the resources are thread, disk:sda and cpu',
  );
});

it('gives the same answer from an analysis that went through JSON', () => {
  const question = { loadFactor: 1.5, changes: [{ resource: 'cpu', speed: 1.2 }] };
  expect(whatIf(JSON.parse(JSON.stringify(threaded)), question)).toEqual(whatIf(threaded, question));
});

describe('curves', () => {
  it('put the knee of M/M/1 at half load', () => {
    expect(responseCurve(oneCore)!.kneeThroughput).toBeCloseTo(50, 3);
  });

  it('keep throughput within its bounds', () => {
    const { points, kneeUsers } = usersCurve(threaded, { users: 10, thinkSeconds: 2 })!;
    expect(kneeUsers).toBeCloseTo(201.6, 3);
    for (const { users, throughput, lowerBound, upperBound } of points) {
      expect(lowerBound).toBeCloseTo(users / (2 + users * 0.016), 6);
      expect(upperBound).toBeCloseTo(Math.min(100, users / 2.016), 6);
      expect(throughput).toBeLessThanOrEqual(upperBound * (1 + 1e-9));
    }
  });
});

describe('replicas', () => {
  it('multiply what a target allows, what an upgrade buys and both curves', () => {
    const answer = whatIf(oneCore, { replicas: 3, target: { responseSeconds: 0.05 } });
    expect(answer.target.maxThroughput).toBeCloseTo(240, 3);
    expect(answer.upgrades[0].saturationThroughput).toBeCloseTo(600, 3);
    expect(responseCurve(oneCore, { replicas: 3 }).kneeThroughput).toBeCloseTo(150, 3);
    expect(usersCurve(oneCore, { replicas: 3 }).kneeUsers).toBeCloseTo(303, 3);
  });

  it('with unequal numbers of users each serve their own', () => {
    const served = (users, replicas = 1) =>
      whatIf(oneCore, { users, thinkSeconds: 0.1, replicas }).throughput;
    expect(served(7, 3)).toBeCloseTo(served(3) + 2 * served(2), 6);
  });

  it('are counted in the advice on an overload', () => {
    expect(whatIf(oneCore, { arrivalRate: 250 }).warnings[0].message).toContain('at least 3 times');
  });
});

describe('a change', () => {
  it('of speed shrinks background work and service times, and moves the interval', () => {
    const shared = hostOf({ cpu: { demand: 0.01, background: 0.2 } });
    const cpu = resourceOf(whatIf(shared, { changes: [{ resource: 'cpu', speed: 2 }] }), 'cpu');
    const { saturationRange, serviceTimeSeconds } = resourceOf(shared, 'cpu');
    expect(cpu.saturationThroughput).toBeCloseTo(180, 4);
    expect(cpu.serviceTimeSeconds).toBeCloseTo(serviceTimeSeconds / 2, 8);
    expect(cpu.saturationRange.low / saturationRange.low).toBeCloseTo(180 / 80, 6);
  });

  it("to a disk's visits reaches its quota, and no other disk's", () => {
    const host = hostOf({
      'disk:sda': { demand: 0.001, visits: 2 },
      'io-quota:sda': { demand: 0.01 },
      'io-quota:sdb': { demand: 0.002 },
    });
    const answer = whatIf(host, { changes: [{ resource: 'disk:sda', visits: 0.5, speed: 3 }] });
    expect(resourceOf(answer, 'io-quota:sda').saturationThroughput).toBeCloseTo(200, 4);
    expect(resourceOf(answer, 'io-quota:sdb').saturationThroughput).toBeCloseTo(500, 4);
    expect(resourceOf(answer, 'disk:sda').visitRatio).toBeCloseTo(1, 6);
  });
});

it('has requests wait at a quota once bursts outrun its 100 ms', () => {
  const limited = hostOf({
    cpu: { servers: 64, demand: 0.005 },
    'cpu-quota': { servers: 0.5, demand: 0.005 },
  });
  const waitSeconds = (0.9 * Math.exp(-0.1 * 10) * 0.01) / 0.1;
  expect(whatIf(limited, { arrivalRate: 90 }).responseSeconds.mean).toBeCloseTo(0.005 + waitSeconds, 6);
});

it.each([
  ['a delay', (seconds) => 0.03 + seconds],
  ['a larger scale', (seconds) => 3 * seconds],
  ['a smaller scale', (seconds) => 0.5 * seconds],
])('carries %s in the reported response times to another load', (_, reported) => {
  const intervals = simulateHost({ exact: true, load: wave(20, 60), resources: { cpu: { demand: 0.01 } } });
  const timed = intervals.map((each) => {
    const count = each.completions.default;
    return { ...each, responses: { count, sumSeconds: count * reported(1 / (100 - count / each.seconds)) } };
  });
  const { mean } = whatIf(analyze(timed), { arrivalRate: 80 }).responseSeconds;
  expect(mean / reported(0.05)).toBeCloseTo(1, 2);
});

it('widens the interval at another mix by the errors of the classes', () => {
  const host = analyze(
    simulateHost({
      noise: 0.2,
      resources: { cpu: { demand: { browse: 0.002, checkout: 0.02 } } },
      load: (t) => ({ browse: wave(20, 90)(t), checkout: wave(2, 15, 700)(t) }),
    }),
  );
  const widthOf = ({ saturationThroughput: { low, high } }) => high / low;
  expect(widthOf(whatIf(host, { mix: { checkout: 1 } }))).toBeGreaterThan(1.001 * widthOf(host));
});

it('carries a change to the figures that only warnings and tables show', () => {
  const disk = {
    ...resourceOf(threaded, 'disk:sda'),
    saturationThroughput: null,
    saturationRange: undefined,
  };
  const resources = [
    resourceOf(threaded, 'cpu'),
    { ...disk, minimumSaturationThroughput: 50, bytesPerRequest: 800 },
  ];
  const warnings = [{ code: 'parallel-disk', message: 'of today' }];
  const changes = [{ resource: 'disk:sda', visits: 0.125 }];
  const answer = whatIf({ ...threaded, resources, warnings }, { arrivalRate: 10, changes });
  expect(resourceOf(answer, 'disk:sda')).toMatchObject({
    minimumSaturationThroughput: 400,
    bytesPerRequest: 100,
    throughput: expect.closeTo(2.5, 6),
  });
  expect(answer.warnings).toEqual([]);
});
