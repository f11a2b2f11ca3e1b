import { describe, expect, it } from 'vitest';
import { solveBirthDeath, solveMarkovChain } from '../../../../analyzer/models/markov/index.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { expectClose } from '../../../support/close.js';

describe('a birth-death chain', () => {
  it.each([undefined, 6])('is M/M/2 when its last rates hold, with capacity %s', (capacity) => {
    const chain = solveBirthDeath({ birthRates: [3], deathRates: [2, 4], capacity });
    const queue = solveQueue({ notation: 'M/M/2', arrivalRate: 3, serviceSeconds: 0.5, capacity });
    for (const field of ['jobs', 'jobsVariance', 'throughput', 'responseSeconds'])
      expectClose(chain[field], queue[field]);
    expectClose(chain.probabilities.reduce((a, b) => a + b) + chain.remainingProbability!, 1);
    expect(chain.remainingProbability).toBeLessThanOrEqual(1e-12);
  });

  it('is Poisson when a longer line puts arrivals off', () => {
    const chain = solveBirthDeath({ birthRates: (jobs) => 6 / (jobs + 1), deathRates: [2] });
    expectClose(chain.probabilities[2], 4.5 * Math.exp(-3));
    expectClose(chain.jobsVariance, 3);
    expectClose(chain.throughput, 2 * (1 - Math.exp(-3)));
  });

  it('ends at a birth rate of 0', () => {
    expect(solveBirthDeath({ birthRates: [5, 0, 9], deathRates: [5] })).toMatchObject({
      probabilities: [0.5, 0.5],
      tailRatio: null,
    });
  });

  it('is not stable when births keep up with deaths', () => {
    expect(solveBirthDeath({ birthRates: [1, 6], deathRates: [4] })).toMatchObject({
      stable: false,
      tailRatio: 1.5,
      jobs: null,
    });
  });

  it('is not called unstable while deaths are still catching up with births', () => {
    expect(() => solveBirthDeath({ birthRates: [2e6], deathRates: (jobs) => jobs })).toThrow(
      'give a capacity',
    );
    expect(solveBirthDeath({ birthRates: (jobs) => 2 * jobs + 5, deathRates: (jobs) => jobs }).stable).toBe(
      false,
    );
  });

  it('crosses a valley far below the smallest double', () => {
    const chain = solveBirthDeath({
      birthRates: (jobs) => (jobs < 2000 ? 0.5 : 2),
      deathRates: [1],
      capacity: 4000,
    });
    expectClose(chain.probabilities[4000], 0.25);
  });

  it('refuses rates that it cannot follow', () => {
    expect(() => solveBirthDeath({ birthRates: (jobs) => jobs + 1, deathRates: (jobs) => jobs + 1 })).toThrow(
      'give a capacity',
    );
    expect(() => solveBirthDeath({ birthRates: (jobs) => 2.5 - jobs, deathRates: [1] })).toThrow(
      'birthRates: with 3 jobs',
    );
    expect(() => solveBirthDeath({ birthRates: [1], deathRates: [0] })).toThrow(
      'deathRates[0]: must be above 0',
    );
  });
});

describe('a finite Markov chain', () => {
  const solve = (...links: [string, string, number][]) =>
    solveMarkovChain({ transitions: links.map(([from, to, rate]) => ({ from, to, rate })) }).states.map(
      ({ probability }) => probability,
    );

  it('spends time in each state of a cycle by its mean stay, and none in states that it leaves for good', () => {
    const shares = solve(['new', 'a', 9], ['a', 'b', 1], ['b', 'c', 0.5], ['c', 'a', 0.2], ['c', 'c', 7]);
    [0, 1 / 8, 2 / 8, 5 / 8].forEach((share, state) => expectClose(shares[state], share));
  });

  it('keeps the digits of its rarest states, over any range', () => {
    const steps = Array.from({ length: 3000 }, (_, state): [string, string, number][] => [
      [`${state}`, `${state + 1}`, 2],
      [`${state + 1}`, `${state}`, 1],
    ]);
    expectClose(solve(...steps.flat())[2500], 0.5 ** 501);
  });

  it('is refused when its end depends on its start', () => {
    expect(() => solve(['a', 'b', 1], ['a', 'c', 1])).toThrow('never lead to each other');
  });
});
