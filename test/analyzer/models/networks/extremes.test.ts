import fc from 'fast-check';
import { expect, it } from 'vitest';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { InputError } from '../../../../shared/errors.js';
import { expectClose } from '../../../support/close.js';

const extreme = fc.constantFrom(1e-12, 1e-6, 0.3, 1, 1e6, 1e12);
const orZero = fc.oneof({ arbitrary: extreme, weight: 5 }, fc.constant(0));
const jobClass = fc.oneof(
  { arbitrary: fc.record({ population: fc.constantFrom(0, 1, 4, 40), thinkSeconds: orZero }), weight: 3 },
  fc.record({ arrivalRate: fc.constantFrom(0, 1e-12, 1e-6) }),
);
const station = fc.record({
  kind: fc.oneof(
    fc.record({ servers: fc.constantFrom(1, 2, 30) }),
    fc.record({ speeds: fc.array(extreme, { minLength: 1, maxLength: 4 }) }),
    fc.constant({ kind: 'delay' }),
  ),
  serviceSeconds: fc.record({ c0: orZero, c1: orZero }),
  visits: orZero,
});

it('keeps its populations with times and speeds at the ends of their ranges', () => {
  let solved = 0;
  fc.assert(
    fc.property(
      fc.tuple(jobClass, jobClass),
      fc.array(station, { minLength: 1, maxLength: 4 }),
      (classes, stations) => {
        const model: any = {
          classes: classes.map((each, index) => ({ name: `c${index}`, ...each })),
          stations: stations.map(({ kind, ...rest }, index) => ({ name: `s${index}`, ...kind, ...rest })),
        };
        let result;
        try {
          result = solveNetwork(model);
        } catch (error) {
          if (error instanceof InputError && error.message.includes('no demand')) return;
          throw error;
        }
        JSON.stringify(result, (key, value) => {
          if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${key} is ${value}`);
          return value;
        });
        if (!result.stable) return;
        solved++;
        model.classes.forEach(({ population, thinkSeconds }, index) => {
          const { jobs, throughput } = result.classes[index];
          if (population) expectClose(jobs + throughput * thinkSeconds, population, 1e-9);
        });
      },
    ),
    { numRuns: 600 },
  );
  expect(solved).toBeGreaterThan(300);
});

it('solves any number of classes exactly when none of them queues', () => {
  const classes = Array.from({ length: 20 }, (_, index) => ({
    name: `c${index}`,
    population: 100,
    thinkSeconds: 3,
  }));
  const result = solveNetwork({ classes, stations: [{ name: 'pool', servers: 2000, demandSeconds: 1 }] });
  expect(result.exact).toBe(true);
  expectClose(result.stations[0].jobs, 500);
});
