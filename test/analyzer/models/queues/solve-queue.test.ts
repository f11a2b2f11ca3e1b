import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { erlangB, erlangC, solveQueue } from '../../../../analyzer/models/queues/index.js';
import { InputError } from '../../../../shared/errors.js';
import { expectClose } from '../../../support/close.js';

const solve = (notation: string, arrivalRate: number, serviceSeconds: number, rest = {}) =>
  solveQueue({ notation, arrivalRate, serviceSeconds, ...rest });

describe('worked values', () => {
  it('finds 13 or more packets at the gateway with probability 1.49e-8', () => {
    const [row] = solve('M/M/1', 125, 0.002, { jobCounts: [13] }).jobCounts;
    expectClose(row.atLeastProbability, 0.25 ** 13);
    expectClose(row.probability, 0.75 * 0.25 ** 13);
  });

  it('answers in 2.381 minutes with two printers', () => {
    expect(solve('M/M/2', 0.4 / 60, 120).responseSeconds! / 60).toBeCloseTo(2.381, 3);
  });

  it('gives the gateway with two buffers a variance of 0.2993', () => {
    expect(solve('M/M/1/2', 125, 0.002).jobsVariance).toBeCloseTo(0.2993, 4);
  });

  it('waits C / (m mu (1 - rho)) at M/M/m', () => {
    expectClose(solve('M/M/3', 12, 0.2).waitSeconds, erlangC(3, 2.4) / (3 * 5 * 0.2));
  });

  it('has the busy period S / (1 - rho) at one server', () => {
    for (const notation of ['M/M/1', 'M/D/1']) expectClose(solve(notation, 3, 0.25).busyPeriodSeconds, 1);
  });

  it('has the exponential waits and responses of M/M/1', () => {
    const { within, percentiles } = solve('M/M/1', 3, 0.25, { withinSeconds: [2], percentiles: [20, 90] });
    expectClose(within[0].responseProbability, 1 - Math.exp(-2));
    expectClose(within[0].waitProbability, 1 - 0.75 * Math.exp(-2));
    expect(percentiles[0].waitSeconds).toBe(0);
    expectClose(percentiles[1].waitSeconds, Math.log(7.5));
  });
});

describe('Erlang B and C', () => {
  it('match the queues that they describe, at any size', () => {
    expectClose(erlangB(2, 1), 0.2);
    for (const [servers, load] of [
      [1, 0.3],
      [40, 10],
      [5000, 4900],
      [100_000, 99_900],
    ]) {
      expectClose(erlangB(servers, load), solve(`M/M/${servers}/${servers}`, load, 1).lossProbability);
      expectClose(erlangC(servers, load), solve(`M/M/${servers}`, load, 1).waitProbability!);
    }
  });

  it('hold at the edges, and refuse what is past them', () => {
    expect([erlangB(3, 0), erlangC(3, 0), erlangC(3, 3), erlangC(5000, 1)]).toEqual([0, 0, 1, 0]);
    expect(() => erlangC(1.5, 1)).toThrow('servers');
    expect(() => erlangB(2, NaN)).toThrow('offeredLoad');
  });
});

describe('formulas that overlap', () => {
  const same = (first: any, second: any, fields: string[]) =>
    fields.forEach((field) => expectClose(first[field], second[field], 1e-9, field));

  it.each([
    [1, 0.5],
    [2, 1],
    [4, 3],
    [200, 190],
  ])('agree between %d servers with endless and with ample room', (servers, rate) => {
    const fields = ['jobs', 'jobsVariance', 'waitProbability', 'responseP95Seconds', 'busyPeriodSeconds'];
    same(solve(`M/M/${servers}/3000`, rate, 1), solve(`M/M/${servers}`, rate, 1), fields);
  });

  it('agree between M/M/1 and M/H2/1 with no extra variation', () => {
    same(solve('M/H2/1', 0.7, 1, { serviceCv: 1 }), solve('M/M/1', 0.7, 1), ['waitSeconds', 'jobsVariance']);
  });

  it('halve the wait for constant service, and ignore its variation under sharing', () => {
    expectClose(solve('M/D/1', 0.8, 1).waitSeconds, 2);
    expectClose(solve('M/G/1/PS', 0.8, 1, { serviceCv: 5 }).responseSeconds, 5);
  });

  it('give M/G/inf a Poisson number of jobs', () => {
    const result = solve('M/D/inf', 500, 2);
    same(result, { jobs: 1000, jobsVariance: 1000, responseSeconds: 2 }, [
      'jobs',
      'jobsVariance',
      'responseSeconds',
    ]);
  });

  it.each(['priority', 'priority-pr'])(
    'keep the mean wait of FCFS under %s with one service time',
    (discipline) => {
      const classes = [
        { name: 'a', arrivalRate: 0.3 },
        { name: 'b', arrivalRate: 0.5 },
      ];
      const result = solveQueue({ notation: `M/M/1/${discipline}`, serviceSeconds: 1, classes });
      expectClose(result.waitSeconds, 4);
      expectClose(result.classes[0].waitSeconds, (discipline === 'priority' ? 0.8 : 0.3) / 0.7);
    },
  );
});

describe('the answer', () => {
  it.each([
    [12, 1, 3],
    [4 * 49, 1 / 49, 1],
  ])('is not stable at %d a second', (rate, seconds, load) => {
    const result = solve('M/M/4', rate, seconds);
    expect(result).toMatchObject({
      stable: false,
      utilization: 1,
      jobs: null,
      waitSeconds: null,
      responseP95Seconds: null,
    });
    expectClose(result.load, load);
    expect(result.warnings[0].code).toBe('model-unstable');
  });

  it.each([
    ['M/D/1', 1],
    ['M/M/1/PS', 1],
    ['M/D/1/PS', null],
    ['M/D/1/LCFS-PR', null],
  ])('has a throughput in overload only where the mean service time fixes it: %s', (notation, throughput) => {
    expect(solve(notation, 2, 1)).toMatchObject({
      throughput,
      responseSeconds: null,
      classes: [{ throughput }],
    });
  });

  it('still serves the classes that fit in an overloaded priority queue', () => {
    const classes = [
      { name: 'a', arrivalRate: 0.5 },
      { name: 'b', arrivalRate: 2 },
    ];
    const result = solveQueue({ notation: 'M/M/1/PR', serviceSeconds: 1, classes });
    expect(result).toMatchObject({
      stable: false,
      classes: [{ responseSeconds: 2 }, { throughput: 0.5, responseSeconds: null }],
    });
  });

  it('says when it is an approximation', () => {
    expect(solve('E2/D/3', 2, 1)).toMatchObject({ exact: false, warnings: [{ code: 'queue-approximate' }] });
    expect(solve('D/D/1', 0.9, 1).waitSeconds).toBe(0);
  });

  it('is the service time when nothing arrives', () => {
    for (const notation of ['M/M/2', 'M/D/1', 'D/D/2', 'M/M/1/5/9']) {
      expect(solve(notation, 0, 3)).toMatchObject({ jobs: 0, responseSeconds: 3, lossProbability: 0 });
    }
  });
});

describe('the notation', () => {
  it.each([
    [' m / m / 2 ', 'M/M/2'],
    ['M/M/2/∞/inf/FIFO', 'M/M/2'],
    ['M/M/1/inf/9/siro', 'M/M/1/inf/9/RANDOM'],
    ['M/E_3/1/lcfs-pr', 'M/E_3/1/LCFS-PR'],
    ['M/M/1//5', 'M/M/1/inf/5'],
    ['(M/M/2):(GD/∞/∞)', 'M/M/2'],
    ['(M/M/2) : (LIFO/8/20)', 'M/M/2/8/20/LCFS'],
    ['(M/M/1):(5/FCFS)', 'M/M/1/5'],
    ['[M/M/3][∞/∞/SIRO]', 'M/M/3/RANDOM'],
    ['M/M/2/GD/10/∞', 'M/M/2/10'],
    ['M|M|2|\\infty', 'M/M/2'],
    ['M/D/1-PS', 'M/D/1/PS'],
    ['M/E₂/1 LCFS-PR', 'M/E2/1/LCFS-PR'],
    ['M/M/1/processor sharing', 'M/M/1/PS'],
  ])('reads %j', (notation, expected) => expect(solve(notation, 0.1, 1).notation).toBe(expected));

  it.each([
    ['M/M', 'notation: "M/M" is not A/S/servers'],
    ['M/X/1', 'notation: "X" is not a distribution'],
    ['M/M/0', 'for its servers'],
    ['M/M/m', 'give the number'],
    ['M/M/1/PS/FCFS', 'for its capacity'],
    ['M/M//5', 'is not A/S/servers'],
    ['M/M/1/2/3/EDF', 'ends in no discipline'],
    ['M/M/1/99999999', 'past the limit'],
    ['M/G/1', 'serviceCv: "G" needs a coefficient of variation'],
    ['M/D/2/5', 'kneepoint simulate'],
    ['M/D/1/RR', 'kneepoint simulate'],
  ])('refuses %j', (notation, message) => expect(() => solve(notation, 0.1, 1)).toThrow(message));

  it('leaves servers beyond the room unused, and says so where the room may have been misread', () => {
    expect(solve('M/M/inf/4/4', 0.5, 1)).toMatchObject({ jobs: expect.closeTo(4 / 3, 9), warnings: [] });
    const [spare, full] = [solve('M/M/5/2', 3, 1), solve('M/M/2/2', 3, 1)];
    expectClose(spare.lossProbability, full.lossProbability, 1e-12, 'loss');
    expectClose(spare.responseP95Seconds, full.responseP95Seconds, 1e-9, 'p95');
    expect(spare.warnings[0].message).toContain('give a capacity of 7');
  });

  it('gives sound figures or a one-line error for anything', () => {
    const symbol = fc.constantFrom('M', 'M', 'M', 'D', 'G', 'E2', 'H2', 'LN', 'U', 'E0', '');
    const part = fc.constantFrom('1', '2', '7', '300', 'inf', '0', 'm', 'PS', 'PR', 'LCFS', '-1', '1e3');
    const notation = fc.oneof(fc.string(), {
      weight: 20,
      arbitrary: fc
        .tuple(symbol, symbol, fc.array(part, { minLength: 1, maxLength: 4 }))
        .map((parts) => parts.flat().join('/')),
    });
    const amount = fc.constantFrom(0, 1e-12, 0.01, 0.5, 1, 3, 1e12, -1, NaN);
    const request = fc.record({
      notation,
      arrivalRate: amount,
      serviceSeconds: amount,
      serviceCv: fc.constantFrom(undefined, undefined, 0.3, 2),
    });
    let answers = 0;
    fc.assert(
      fc.property(request, (given) => {
        let result;
        try {
          result = solveQueue(given);
        } catch (error) {
          return error instanceof InputError && !error.message.includes('\n');
        }
        answers++;
        JSON.stringify(result, (key, value) => {
          if (typeof value === 'number') expect(value >= 0 && value < Infinity, key).toBe(true);
          return value;
        });
        return true;
      }),
      { numRuns: 10_000 },
    );
    expect(answers).toBeGreaterThan(100);
  });
});
