import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { finish } from '../../../../analyzer/forecast/analysis/fitted-model.js';
import { headline } from '../../../../analyzer/forecast/analysis/headline.js';
import { toBlock } from '../../../../analyzer/forecast/estimation/block.js';
import { fleetHeadline } from '../../../../analyzer/forecast/fleet/index.js';
import { responseCurveOf } from '../../../../analyzer/forecast/limits/response-curve.js';
import { findUnseenQueue } from '../../../../analyzer/forecast/limits/unseen-queue.js';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { erlangC } from '../../../../analyzer/models/queues/erlang.js';
import { FAMILIES, summarizeTrials, trialOf } from '../../../../bench/accuracy/simulated.js';
import { workloadSentences } from '../../../../cli/workloads/words.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';
import { simulateService, steps } from '../../../support/simulated-service.js';
import { groupOf, ramp, systemOf } from '../fleet/hosts.js';
import { resultOf, workload } from '../workloads/workloads.js';

// A lock held for 8 ms: 125/s.
const serve = (service = {}) =>
  simulateService({
    load: steps(70, 192),
    seconds: 192,
    stepSeconds: 1,
    cores: 2,
    cpuSeconds: 0.001,
    remoteSeconds: 0.004,
    inner: { servers: 1, holdSeconds: 0.008 },
    ...service,
  });
const each = (intervals, change) => intervals.map((interval, index) => (change(interval, index), interval));

/** A roomy host whose mean response time is a given function of the load and the elapsed time. */
const responding = (secondsAt, host = {}) =>
  each(
    simulateHost({ load: wave(200, 1000), resources: { cpu: { servers: 16, demand: 0.001 } }, ...host }),
    (interval, index) => {
      const count = Object.values(interval.completions).reduce((sum, each) => sum + each);
      interval.responses = {
        count,
        sumSeconds: count * secondsAt(count / interval.seconds, interval, index),
      };
    },
  );

describe('a limit that nothing reports', () => {
  it('is found from the climb of response time, long before throughput flattens', () => {
    const analysis = analyze(serve());
    const { low, estimate, high } = analysis.saturationThroughput;
    expect(analysis.resources[0]).toMatchObject({
      id: 'hidden',
      kind: 'hidden',
      servers: 1,
      saturationThroughput: estimate,
    });
    expect(errorOf(analysis, 125)).toBeLessThan(0.25);
    expect([low < 125, high > 125, high / low < 2]).toEqual([true, true, true]);
    expect(analysis).toMatchObject({ hiddenLimitThroughput: estimate, saturationIsUpperBound: false });
    expect(analysis.resources[0].utilization).toBeCloseTo(analysis.throughput / estimate, 6);
    expect(codesOf(analysis)).toEqual(['hidden-limit']);
  });

  it('is unconfirmed until its curve has bent more than a slowdown would', () => {
    const [early, late] = [65, 110].map((top) => analyze(serve({ load: steps(top, 192) })));
    expect(early.resources[0]).toMatchObject({ id: 'hidden', isUnconfirmed: true });
    expect(headline(early)).toMatch(/^An unseen limit may saturate first/);
    expect(early.warnings[0].message).toMatch(/A slowdown that has no limit .* a higher load will tell/);
    expect(late.resources[0]).not.toHaveProperty('isUnconfirmed');
    expect(headline(late)).toMatch(/^An unseen limit saturates first/);
    expect(late.warnings[0].message).not.toMatch(/slowdown/);
  });

  it.each([
    [65, 'may saturate'],
    [110, 'saturates'],
  ])('is as sure in a fleet or a workload as on its host: up to %i/s, it %s', (top, verb) => {
    const analysis = analyze(serve({ load: steps(top, 192) }));
    const hosts = [{ name: 'web1', throughputs: ramp(top), analysis }];
    const system = systemOf({ throughputs: ramp(top) }, [{ name: 'web', hosts }]);
    expect(fleetHeadline(groupOf(hosts))).toContain(`web (1 host) ${verb} at about`);
    expect(fleetHeadline(system)).toContain(`The tier web ${verb} first, at about`);
    expect(
      workloadSentences(resultOf({ ...workload(), pod: analysis, saturationIsUpperBound: false }))[0],
    ).toContain(`A pod of shop/web ${verb} at about`);
  });

  it('is found through stalls', () => {
    const stalled = each(serve(), ({ responses }, index) => index % 37 === 5 && (responses.sumSeconds *= 30));
    expect(errorOf(analyze(stalled), 125)).toBeLessThan(0.25);
  });

  it('is found after an overload, in which the clients set the response time', () => {
    const load = (t) => (t > 170 && t < 178 ? 150 : steps(100, 192)(t));
    expect(errorOf(analyze(serve({ load })), 125)).toBeLessThan(0.15);
  });

  it('may be a pool', () => {
    // M/M/8 with a hold of 7 ms.
    const analysis = analyze(
      responding((rate) => 0.007 + (erlangC(8, rate * 0.007) * 0.007) / (8 - rate * 0.007)),
    );
    expect(resourceOf(analysis, 'hidden').servers).toBeGreaterThan(1);
    expect(errorOf(analysis, 8 / 0.007)).toBeLessThan(0.1);
  });

  it('keeps a margin for drift, however clean its curve', () => {
    const { estimate, high } = analyze(responding((rate) => 0.002 + 1 / (1250 - rate))).saturationThroughput;
    expect(estimate / 1250).toBeCloseTo(1, 1);
    expect(high / estimate).toBeGreaterThan(1.1);
  });

  it('is found inside a roomy pool of workers, whose hold time is then free of it', () => {
    const analysis = analyze(serve({ workers: 64, load: steps(95, 192) }));
    expect(analysis.bottleneck.id).toBe('hidden');
    expect(resourceOf(analysis, 'pool:workers').demandSeconds / 0.013).toBeCloseTo(1, 0.5);
  });

  it('is forgotten once it has been removed', () => {
    const record = { seconds: 1800, stepSeconds: 15, load: steps(30, 240), remoteSeconds: 0.01 };
    const before = serve({ ...record, inner: { servers: 1, holdSeconds: 0.02 } });
    const after = each(
      serve({ ...record, seconds: 900, inner: undefined }),
      (interval) => (interval.time += 1800),
    );
    expect(analyze(before).bottleneck.id).toBe('hidden');
    expect(analyze([...before, ...after]).hiddenLimitThroughput).toBeNull();
  });

  describe('after a step in CPU demand, with no peak since', () => {
    const record = { seconds: 900, stepSeconds: 15, remoteSeconds: 0.01 };
    const locked = { inner: { servers: 1, holdSeconds: 0.02 } };
    function acrossStep(before, after) {
      const later = serve({ ...record, load: steps(12, 240), ...after });
      const analysis = analyze([
        ...serve({ ...record, load: steps(30, 240), ...before }),
        ...each(later, (interval) => (interval.time += record.seconds)),
      ]);
      expect(analysis.demandStep).toMatchObject({ resource: 'cpu' });
      return analysis;
    }

    it('stands while response times are as they were', () => {
      const analysis = acrossStep(locked, { ...locked, cpuSeconds: 0.0015 });
      expect(analysis.bottleneck.id).toBe('hidden');
      expect(errorOf(analysis, 50)).toBeLessThan(0.25);
    });

    it('goes when the busier blocks no longer wait', () => {
      const unlocked = { inner: undefined, remoteSeconds: 0.03, cpuSeconds: 0.0015, load: steps(18, 240) };
      expect(acrossStep(locked, unlocked).hiddenLimitThroughput).toBeNull();
    });

    it('is not read into the waits of a CPU that was then nearly full', () => {
      const service = { inner: undefined, cores: 1, remoteSeconds: 0.4 };
      const analysis = acrossStep({ ...service, cpuSeconds: 0.03 }, { ...service, cpuSeconds: 0.01 });
      expect(analysis.hiddenLimitThroughput).toBeNull();
    });
  });

  it('is not a plateau that an autoscaler keeps', () => {
    const load = (t) => Math.min(110, wave(30, 170)(t));
    const intervals = simulateHost({ exact: true, load, resources: { cpu: { servers: 4, demand: 0.01 } } });
    expect(analyze(intervals).resources[0]).toMatchObject({ kind: 'hidden', saturationIsLowerBound: true });
    expect(analyze(intervals, { isLoadRegulated: true }).hiddenLimitThroughput).toBeNull();
  });

  const load = (t) => ({ browse: wave(200, 600)(t), report: wave(0, 20)(t) ** 2 + wave(0, 40, 170)(t) });
  it.each([
    ['a slowdown in step with the load, which no queue gives', responding((rate) => 0.1 + rate * 5e-5)],
    [
      'a queue that fills at about the same load as the CPU',
      responding((rate) => 0.002 + 1 / (1800 - rate), { resources: { cpu: { servers: 4, demand: 0.002 } } }),
    ],
    ['a climb of a few percent', responding((rate) => 0.1 + 1 / (1200 - rate))],
    [
      'a remote service that got slower during a ramp',
      responding((_, __, index) => (index > 500 ? 0.15 : 0.1), { load: (t) => 200 + t / 5 }),
    ],
    [
      'slow requests that come at the peak',
      responding((rate, { completions }) => 0.01 + (0.2 * completions.report) / 5 / rate, { load }),
    ],
  ])('is not read into %s', (_, intervals) => expect(analyze(intervals).hiddenLimitThroughput).toBeNull());

  it('is not read into the waits of CPUs that each have a queue of their own', () => {
    const intervals = responding((rate) => 0.01 / (1 - rate / 1600), {
      stepSeconds: 60,
      resources: { cpu: { servers: 16, demand: 0.01 } },
    });
    const curve = responseCurveOf(
      intervals.map((interval) => toBlock(interval)),
      [],
    );
    expect(finish(findUnseenQueue(curve, analyze(intervals).resources, 1000))).toBeNull();
  });

  it('raises false alarms on under 5% of simulated services that have none', () => {
    const trials = Object.values(FAMILIES)
      .filter(({ kind }) => kind !== 'hidden')
      .flatMap((family, index) =>
        Array.from({ length: 4 }, (_, seed) => trialOf(family, 100 * index + seed)),
      );
    const summary = summarizeTrials(trials);
    expect(summary.hiddenShare).toBeLessThan(0.05);
    expect(summary.confirmedShare).toBe(0);
    expect(summary.namedShare).toBeGreaterThan(0.95);
    expect(summary.coveredShare).toBeGreaterThan(0.85);
    expect(summary.medianError).toBeLessThan(0.05);
  }, 60_000);
});

describe('a forecast is only an upper bound', () => {
  const cpuBound = (service) =>
    serve({ inner: undefined, cores: 2, cpuSeconds: 0.01, load: steps(120, 192), ...service });

  it('when most of a request is spent waiting for something unmeasured', () => {
    const analysis = analyze(cpuBound({ remoteSeconds: 0.04 }));
    expect(headline(analysis)).toMatch(
      /^The service can take at most about (19|20)\d requests\/s .* the limit of the CPU\./,
    );
    expect(analysis.warnings).toEqual([
      {
        code: 'upper-bound',
        message: expect.stringMatching(/at most .* (79|80|81)% of its .*--capacity pool:NAME=N/),
      },
    ]);
    expect(analysis.saturationThroughput.low).toBe(analysis.estimator.highestThroughput);
  });

  it('but no lower than one lock held for all that time would allow', () => {
    const analysis = analyze(cpuBound({ cpuSeconds: 0.001, remoteSeconds: 0.002, load: steps(60, 192) }));
    expect(analysis.saturationThroughput.low / 500).toBeCloseTo(1, 1);
  });

  it('even inside a roomy pool, and in an answer that moves the limit there', () => {
    expect(analyze(cpuBound({ remoteSeconds: 0.04, workers: 200 })).saturationIsUpperBound).toBe(true);
    const analysis = analyze(cpuBound({ remoteSeconds: 0.04, workers: 8, load: steps(80, 192) }));
    expect(analysis.saturationIsUpperBound).toBe(false);
    const grown = whatIf(analysis, { changes: [{ resource: 'pool:workers', servers: 64 }] });
    expect(grown).toMatchObject({ bottleneck: { id: 'cpu' }, saturationIsUpperBound: true });
    expect(codesOf(grown)).toContain('upper-bound');
  });

  it.each([
    ['nothing times the requests', { timing: 'none' }, /at most .* Response times, from a log/],
    ['one thread could be doing all the work', { load: steps(60, 192) }, /at most .* --service/],
  ])('when %s', (_, service, words) => expect(headline(analyze(cpuBound(service)))).toMatch(words));

  it.each([
    ['the CPU explains the response time', {}],
    ['requests in flight show the same', { timing: 'in-flight', load: steps(130, 192) }],
    ['a reported pool explains the rest', { inner: { servers: 64, holdSeconds: 0.04, reported: 'counter' } }],
    [
      'the wait is under a millisecond, as that of wake-ups is',
      { cores: 1, cpuSeconds: 0.0002, remoteSeconds: 0.0005, load: steps(400, 96), seconds: 96 },
    ],
    ['the CPU was seen near its limit', { remoteSeconds: 0.04, load: steps(170, 192) }],
  ])('not when %s', (_, service) =>
    expect(headline(analyze(cpuBound(service)))).toMatch(/^The CPU saturates first/),
  );
});
