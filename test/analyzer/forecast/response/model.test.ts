import { describe, expect, it } from 'vitest';
import { calibrate } from '../../../../analyzer/forecast/response/calibration.js';
import { solveClosed } from '../../../../analyzer/forecast/response/closed.js';
import { responsePercentile } from '../../../../analyzer/forecast/response/distribution.js';
import { ResponseModel } from '../../../../analyzer/forecast/response/model.js';
import { responseRange } from '../../../../analyzer/forecast/response/range.js';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { madeAnalysis } from '../../../support/made-analysis.js';
import { randomSource } from '../../../support/simulated-host.js';

const modelOf = (resources, calibration = null) =>
  new ResponseModel(madeAnalysis(resources).resources, calibration);
const disks = (count, demandOf) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`disk:${index}`, { demand: demandOf(index) }]),
  );

describe('a pool', () => {
  it.each(['request', 'part'])('that is held for a %s and contains nothing is M/M/m', (holds) => {
    const model = modelOf({ 'pool:web': { servers: 4, demand: 0.02, pool: { holds } } });
    const queue = solveQueue({ notation: 'M/M/4', arrivalRate: 160, serviceSeconds: 0.02 });
    expect(model.meanSeconds(160)).toBeCloseTo(queue.responseSeconds, 9);
    expect(responsePercentile(model.open(160), 95)).toBeCloseTo(queue.responseP95Seconds, 8);
  });

  it('adds nothing to the CPU that its workers wait for anyway', () => {
    const cpu = { servers: 2, demand: 0.01 };
    const model = modelOf({ cpu, 'pool:web': { servers: 8, demand: 0.01 } });
    expect(model.unqueuedSeconds).toBe(0.01);
    expect(model.meanSeconds(180)).toBeCloseTo(modelOf({ cpu }).meanSeconds(180), 9);
  });

  it('agrees with a simulation of workers that compute and then wait', () => {
    const model = modelOf({ cpu: { demand: 0.004 }, 'pool:web': { servers: 5, demand: 0.02 } });
    const { uniform } = randomSource(3);
    // The Markov chain of the requests that wait for a worker, for the CPU and for a remote call.
    let [outside, computing, remote, seconds, requestSeconds] = [0, 0, 0, 0, 0];
    for (let event = 0; event < 2e6; event++) {
      const [arriving, leavingCpu, returning] = [150, computing > 0 ? 250 : 0, remote / 0.016];
      const rate = arriving + leavingCpu + returning;
      seconds += 1 / rate;
      requestSeconds += (outside + computing + remote) / rate;
      const drawn = uniform() * rate;
      if (drawn < arriving) outside++;
      else if (drawn < arriving + leavingCpu) [computing, remote] = [computing - 1, remote + 1];
      else remote--;
      if (outside > 0 && computing + remote < 5) [outside, computing] = [outside - 1, computing + 1];
    }
    // A hold of two stages varies less than the model's exponential one.
    expect(Math.abs(model.meanSeconds(150) / (requestSeconds / seconds / 150) - 1)).toBeLessThan(0.1);
  });
});

describe('users', () => {
  it.each([3, 60, 900, 5000])('%i of them get the exact solution of a network of many queues', (users) => {
    const resources = {
      cpu: { servers: 8, demand: 0.079 },
      'other:farm': { servers: 100, demand: 0.9 },
      'other:db': { servers: 3, demand: 0.02 },
      ...disks(40, (index) => 0.01 - index / 5000),
    };
    const exact = solveNetwork({
      classes: [{ name: 'users', population: users, thinkSeconds: 0.1 }],
      stations: Object.entries(resources).map(([name, { servers, demand }]: any) => ({
        name,
        servers,
        demandSeconds: demand,
      })),
    });
    const { throughput } = solveClosed(modelOf(resources), { users, thinkSeconds: 0.1 });
    expect(throughput / exact.classes[0].throughput).toBeCloseTo(1, users < 500 ? 8 : 2);
  });

  it('share servers with background work as in a mixed network', () => {
    const exact = solveNetwork({
      classes: [
        { name: 'users', population: 6, thinkSeconds: 0.02 },
        { name: 'background', arrivalRate: 240 },
      ],
      stations: [{ name: 'cpu', servers: 4, demandSeconds: 0.01 }],
    });
    const model = modelOf({ cpu: { servers: 4, demand: 0.01, background: 0.6 } });
    expect(solveClosed(model, { users: 6, thinkSeconds: 0.02 }).throughput).toBeCloseTo(
      exact.classes[0].throughput,
      6,
    );
  });
});

it.each([5, 40, 1000])(
  'the percentiles of %i equal stages are those of their Erlang distribution',
  (count) => {
    const shape = {
      fixedSeconds: 0,
      stages: Array.from({ length: count }, () => ({ probability: 1, seconds: 1 / count })),
    };
    for (const percentile of [1, 50, 99.99]) {
      const mean = count * responsePercentile(shape, percentile);
      // The sum exceeds t when a Poisson process has fewer than `count` events by then.
      let beyond = 0;
      for (let events = 0, logTerm = -mean; events < count; logTerm += Math.log(mean / ++events))
        beyond += Math.exp(logTerm);
      expect(beyond / (1 - percentile / 100)).toBeCloseTo(1, 4);
    }
  },
);

describe('the calibration', () => {
  const model = modelOf({ cpu: { demand: 0.01 } });
  const fit = (reported, noise = 0, rates = [10, 20, 30, 40, 50]) => {
    const { normal } = randomSource(1);
    return calibrate(
      Array.from({ length: 40 }, (_, index) => {
        const waitSeconds = model.waitSeconds(rates[index % rates.length]);
        const measuredSeconds = reported(waitSeconds) * (1 + noise * normal());
        return {
          block: { seconds: 5 },
          waitSeconds,
          modelSeconds: 0.01 + waitSeconds,
          measuredSeconds,
        } as any;
      }),
    );
  };

  it('finds that steady service times wait less, and narrows their percentiles', () => {
    const calibration = fit((wait) => 0.015 + 0.55 * wait, 0.01);
    expect(calibration).toMatchObject({
      delaySeconds: expect.closeTo(0.005, 3),
      scale: 1,
      waitScale: expect.closeTo(0.55, 1),
    });
    const steady = new ResponseModel(model.resources, calibration);
    expect(responsePercentile(steady.open(0), 95)).toBeLessThan(0.005 + 0.018);
  });

  it('adds the queue that an application does not time', () => {
    expect(
      new ResponseModel(
        model.resources,
        fit(() => 0.01, 0.01),
      ).meanSeconds(90),
    ).toBeCloseTo(0.1, 2);
  });

  it('takes no wait to be shorter than that of constant service times', () => {
    expect(fit((wait) => 0.02 + 0.35 * wait).waitScale).toBeCloseTo(0.5, 9);
  });

  it('stays near exponential times where noise hides the slope, with a wide interval', () => {
    const { scale, waitScale, waitScaleRange } = fit((wait) => 0.1 + wait, 0.1, [10, 12, 14]);
    expect(Math.abs(scale * waitScale - 1)).toBeLessThan(0.2);
    expect(waitScaleRange.high / waitScaleRange.low).toBeGreaterThan(2);
  });
});

describe('the interval of a mean', () => {
  const model = modelOf({ cpu: { demand: 0.0001 } });
  const saturation = { estimate: 10_000, low: 8000, high: 12_000 };

  it('allows, uncalibrated, for time that no demand shows', () => {
    const { low, high } = responseRange(model, 1000, saturation);
    expect(low).toBeLessThan(0.0001);
    expect(high).toBeGreaterThan(0.001);
  });

  it('has no upper end where the load may be past saturation', () => {
    expect(responseRange(model, 9000, saturation).high).toBeNull();
  });
});
