import { describe, expect, it } from 'vitest';
import { simulateNetwork, simulateQueue, TraceReplay } from '../../../../analyzer/models/simulation/index.js';
import { expectClose } from '../../../support/close.js';

const queue = { notation: 'M/M/1', arrivalRate: 0.5, serviceSeconds: 1 };

describe('a simulation', () => {
  it('repeats for a seed, and differs for another', () => {
    const [first, again, other] = [7, 7, 8].map((seed) => simulateQueue(queue, { seed, jobs: 3000 }));
    expect(again).toEqual(first);
    expect(other.jobs).not.toEqual(first.jobs);
  });

  it('has intervals that hold the truth about 95 times in 100', () => {
    const runs = Array.from({ length: 100 }, (_, seed) =>
      simulateQueue(queue, { seed, jobs: 10_000, percentiles: [] }),
    );
    for (const [field, truth] of Object.entries({ responseSeconds: 2, throughput: 0.5, utilization: 0.5 })) {
      const held = runs.filter((run) => run[field].low <= truth && truth <= run[field].high).length;
      expect(held, field).toBeGreaterThanOrEqual(88);
      expect(held, field).toBeLessThan(100);
    }
  });

  it('reports its progress up to the end', () => {
    const ratios: number[] = [];
    simulateQueue(queue, { jobs: 3000, onProgress: (ratio) => ratios.push(ratio) });
    expect(ratios).toEqual(ratios.toSorted((a, b) => a - b));
    expect(ratios.at(-1)).toBe(1);
  });

  it('warns when the run is too short for the load', () => {
    expect(simulateQueue({ ...queue, arrivalRate: 0.995 }, { jobs: 5000 }).warnings).toMatchObject([
      { code: 'simulation-too-short' },
    ]);
  });

  it('warns of a class or a percentile that too few jobs stand for', () => {
    const warningsOf = (arrivalRate: number, percentile: number) => {
      const classes = [
        { name: 'usual', arrivalRate: 0.3 },
        { name: 'rare', arrivalRate },
      ];
      const options = { jobs: 10_000, percentiles: [percentile] };
      return simulateQueue({ notation: 'M/M/1', serviceSeconds: 1, classes }, options).warnings;
    };
    expect(warningsOf(1e-5, 99)[0].message).toContain('30 jobs of "rare"');
    expect(warningsOf(0.1, 99.999)[0].message).toContain('10 jobs past p99.999');
    expect(warningsOf(0, 99.9)).toEqual([]);
  });

  it('does not call a loss impossible because it saw none', () => {
    expect(simulateQueue({ ...queue, capacity: 40 }, { jobs: 3000 }).lossProbability!.high).toBeGreaterThan(
      0,
    );
  });

  it('has no waits in D/D/1', () => {
    const result = simulateQueue({ notation: 'D/D/1', arrivalRate: 3, serviceSeconds: 0.3 }, { jobs: 3000 });
    expect(result.waitSeconds).toEqual({ estimate: 0, low: 0, high: 0 });
    expectClose(result.responseP95Seconds!.estimate, 0.3, 1e-9);
  });

  it('is not run for an unstable model', () => {
    const skipped = { stable: false, measuredJobs: 0, warnings: [{ code: 'model-unstable' }] };
    expect(simulateQueue({ ...queue, arrivalRate: 2 })).toMatchObject({ ...skipped, load: 2, jobs: null });
    expect(
      simulateQueue({ ...queue, servers: 2, arrivalRate: 1.5, dispatch: 'size', cutoffSeconds: [0.1] }),
    ).toMatchObject(skipped);
    expect(
      simulateNetwork({
        classes: [{ name: 'a', arrivalRate: 2 }],
        stations: [{ name: 's', demandSeconds: 1 }],
      }),
    ).toMatchObject(skipped);
  });

  it.each<[object, object, string]>([
    [{ notation: 'M/M/1/RR' }, {}, 'quantumSeconds'],
    [{ notation: 'M/M/1/RR', quantumSeconds: 1e-9 }, {}, 'the limit is'],
    [{ notation: 'M/M/1/5', arrivalRate: 1e12 }, {}, 'the limit is'],
    [{ notation: 'M/M/inf', arrivalRate: 1e7 }, {}, 'at once'],
    [{ notation: 'M/M/inf', dispatch: 'random' }, {}, 'dispatch'],
    [{ notation: 'M/M/3', dispatch: 'size', cutoffSeconds: [2, 1] }, {}, 'cutoffSeconds'],
    [{ arrivalRate: 0 }, {}, 'arrivalRate'],
    [{}, { jobs: 1e12 }, 'jobs: is past the limit'],
    [{}, { seed: -1 }, 'seed'],
  ])('refuses %j %j', (changes, options, message) => {
    expect(() => simulateQueue({ ...queue, ...changes }, options)).toThrow(message);
  });
});

describe('a trace', () => {
  const replayed = (servers: number, origin = 0) => {
    const replay = new TraceReplay({ servers });
    const jobs = [
      [0, 3],
      [1, 2],
      [2.5, 1],
      [8, 4],
      [9, 0.5],
    ].map(([time, serviceSeconds]) => replay.add({ arrivalTime: origin + time, serviceSeconds }));
    return { waits: jobs.map(({ waitSeconds }) => waitSeconds), result: replay.result() };
  };

  it("follows Lindley's recursion, from any origin", () => {
    const { waits, result } = replayed(1, 1.8e9);
    expect(waits).toEqual([0, 2, 2.5, 0, 3]);
    expect(result.percentiles[0]).toEqual({ percentile: 50, waitSeconds: 2, responseSeconds: 3.5 });
    expect(result).toMatchObject({
      spanSeconds: 12.5,
      utilization: 0.84,
      waitSeconds: 1.5,
      maxWaitSeconds: 3,
      waitProbability: 0.6,
    });
  });

  it('finds no wait in the rounding of times since 1970', () => {
    const replay = new TraceReplay();
    for (let job = 0; job < 10; job++) replay.add({ arrivalTime: 1.8e9 + job / 10, serviceSeconds: 0.1 });
    expect(replay.result().waitProbability).toBe(0);
  });

  it('gives each job the first server to be free', () => {
    expect(replayed(2).waits).toEqual([0, 0, 0.5, 0, 0]);
  });

  it('must be in order, and not empty', () => {
    const replay = new TraceReplay();
    expect(() => replay.result()).toThrow('has none');
    replay.add({ arrivalTime: 2, serviceSeconds: 1 });
    expect(() => replay.add({ arrivalTime: 1, serviceSeconds: 1 })).toThrow('jobs[1]: it arrives before');
  });
});
