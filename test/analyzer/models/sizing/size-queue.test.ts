import fc from 'fast-check';
import { expect, it } from 'vitest';
import { erlangB, solveQueue } from '../../../../analyzer/models/queues/index.js';
import { sizeQueue } from '../../../../analyzer/models/sizing/index.js';
import { expectClose } from '../../../support/close.js';

it("keeps the gateway's loss under one in a million with 10 buffers", () => {
  const gateway = { notation: 'M/M/1/B', arrivalRate: 125, serviceSeconds: 0.002 };
  expect(sizeQueue({ ...gateway, find: 'capacity', target: { lossProbability: 1e-6 } }).value).toBe(10);
});

it('meets doubled arrivals by raising the service rate by the old arrival rate', () => {
  const target = { responseSeconds: 1 / (5 - 3) };
  const { value } = sizeQueue({
    notation: 'M/M/1',
    arrivalRate: 6,
    serviceSeconds: 1 / 5,
    find: 'speed',
    target,
  });
  expectClose(value! * 5, 5 + 3, 1e-9);
});

it('finds a number of servers that meets a percentile where one fewer does not', () => {
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 3000 }), (arrivalRate) => {
      const queue = { notation: 'M/M/m', arrivalRate, serviceSeconds: 1 };
      const servers = sizeQueue({
        ...queue,
        find: 'servers',
        target: { responseSeconds: 3.01, percentile: 95 },
      }).value!;
      expect(solveQueue({ ...queue, servers }).responseP95Seconds).toBeLessThanOrEqual(3.01);
      expect(solveQueue({ ...queue, servers: servers - 1 }).responseP95Seconds ?? Infinity).toBeGreaterThan(
        3.01,
      );
    }),
    { numRuns: 20 },
  );
});

it('keeps a loss system one as its servers grow', () => {
  const { value } = sizeQueue({
    notation: 'M/G/m/m',
    serviceCv: 2,
    arrivalRate: 10,
    serviceSeconds: 1,
    find: 'servers',
    target: { lossProbability: 0.01 },
  });
  expect(value).toBe(18);
  expect(erlangB(17, 10)).toBeGreaterThan(0.01);
});

it('says when no size meets the target', () => {
  const queue = { arrivalRate: 2, serviceSeconds: 1 };
  const unmet = { met: false, value: null, queue: null };
  expect(
    sizeQueue({ ...queue, notation: 'M/M/m/50', find: 'servers', target: { responseSeconds: 0.9 } }),
  ).toMatchObject(unmet);
  expect(
    sizeQueue({ ...queue, notation: 'M/M/1/B', find: 'capacity', target: { lossProbability: 0.4 } }),
  ).toMatchObject(unmet);
});

it('refuses a target that is empty, or that no formula can check', () => {
  const queue = { notation: 'M/D/m', arrivalRate: 2, serviceSeconds: 1, find: 'servers' } as const;
  expect(() => sizeQueue({ ...queue, target: {} })).toThrow('target: give one of');
  expect(() => sizeQueue({ ...queue, target: { responseSeconds: 2, percentile: 99 } })).toThrow('simulate');
});

it.each<[string, any, object, number | null]>([
  ['M/M/1/B', 'capacity', { lossProbability: 0 }, null],
  ['M/M/m', 'servers', { waitSeconds: 0 }, null],
  ['M/M/m', 'servers', { waitProbability: 0 }, null],
  ['M/M/m', 'servers', { responseSeconds: 1 }, null],
  ['M/M/1/B/900', 'capacity', { lossProbability: 0 }, 900],
  ['M/M/m/inf/900', 'servers', { waitSeconds: 0 }, 900],
  ['M/M/m', 'servers', { waitSeconds: 0, percentile: 95 }, 2],
  ['D/D/m', 'servers', { waitSeconds: 0 }, 1],
])('does not take rare for never: %s, %s for %j', (notation, find, target, value) => {
  const arrivalRate = notation.endsWith('900') ? 1e-4 : 0.25;
  expect(sizeQueue({ notation, arrivalRate, serviceSeconds: 1, find, target }).value).toBe(value);
});

it('finds the speed for a percentile with a server for every job, and refuses a target that needs none', () => {
  const queue = { notation: 'M/M/inf', arrivalRate: 9, serviceSeconds: 1, find: 'speed' } as const;
  const { value } = sizeQueue({ ...queue, target: { responseSeconds: 1, percentile: 95 } });
  expectClose(value, Math.log(20), 1e-9);
  expect(() => sizeQueue({ ...queue, target: { waitSeconds: 1 } })).toThrow('any speed meets it');
});
