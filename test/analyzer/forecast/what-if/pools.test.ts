import { describe, expect, it } from 'vitest';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { renderAnalysis } from '../../../../cli/terminal/analysis.js';
import { renderWhatIf } from '../../../../cli/terminal/what-if.js';
import { codesOf, resourceOf } from '../../../support/answers.js';
import { madeAnalysis } from '../../../support/made-analysis.js';

const GUNICORN = {
  holds: 'request',
  program: 'gunicorn',
  setting: '--workers',
  workerBytes: 50e6,
  spareMemoryBytes: 400e6,
};
const shop = madeAnalysis(
  { cpu: { servers: 2, demand: 0.002 }, 'pool:web': { servers: 4, demand: 0.02, pool: GUNICORN } },
  { throughput: 100 },
);
const resized = (servers, question = {}) =>
  whatIf(shop, { ...question, changes: [{ resource: 'pool:web', servers }] });
const limitOf = ({ saturationThroughput }) => saturationThroughput.estimate;
const flat = (text) => text.replace(/\s+/g, ' ');
/** The workers are the sources of a finite queue at the CPU. */
const exactLimit = (workers, cpuSeconds = 0.002) =>
  solveQueue({ notation: `M/M/2/inf/${workers}`, arrivalRate: 1 / 0.018, serviceSeconds: cpuSeconds })
    .throughput;

describe('another size of pool', () => {
  it.each([1, 8, 20, 60])('of %i saturates where its workers and the CPU together do', (workers) => {
    expect(limitOf(resized(workers))).toBeCloseTo(exactLimit(workers), 6);
  });

  it('names the next limit behind it', () => {
    expect([8, 40].map((workers) => resized(workers).bottleneck.id)).toEqual(['pool:web', 'cpu']);
  });

  it("takes the workers' own threads along, but no event loop beside it", () => {
    const threadsAfter = (pool) => {
      const host = madeAnalysis({
        thread: { servers: 2, demand: 0.004 },
        'pool:web': { servers: 4, demand: 0.02, pool },
      });
      return resourceOf(whatIf(host, { changes: [{ resource: 'pool:web', servers: 16 }] }), 'thread').servers;
    };
    expect(
      [GUNICORN, { holds: 'request' }, { holds: 'part', program: 'HikariCP' }].map(threadsAfter),
    ).toEqual([8, 2, 2]);
  });

  it('gives a limit to a pool whose size was unknown', () => {
    const pool = { holds: 'request', isSizeUnknown: true };
    const host = madeAnalysis({
      'pool:web': { servers: 3, demand: 0.02, pool, saturationIsLowerBound: true },
    });
    const [resource] = whatIf(host, { changes: [{ resource: 'pool:web', servers: 6 }] }).resources;
    expect(resource).toMatchObject({
      saturationThroughput: expect.closeTo(300, 6),
      pool: { holds: 'request' },
    });
    expect([resource.saturationIsLowerBound, resource.pool.isSizeUnknown]).toEqual([undefined, undefined]);
  });
});

it('a faster CPU shortens the time that a worker is held, but not that of a connection', () => {
  const changes = [{ resource: 'cpu', speed: 2 }];
  expect(limitOf(whatIf(shop, { changes }))).toBeCloseTo(exactLimit(4, 0.001), 6);
  const host = madeAnalysis({
    cpu: { demand: 0.002 },
    'pool:db': { servers: 4, demand: 0.02, pool: { holds: 'part' } },
  });
  expect(limitOf(whatIf(host, { changes }))).toBeCloseTo(200, 6);
});

describe('the advice', () => {
  const adviceTo = (question) => whatIf(shop, question).pools[0];

  it('gives the smallest pool that keeps a load within 80% of saturation, on each replica', () => {
    expect(adviceTo({ arrivalRate: 300 }).neededServers).toBe(8);
    expect(exactLimit(7)).toBeLessThan(300 / 0.8);
    expect(exactLimit(8)).toBeGreaterThan(300 / 0.8);
    expect(adviceTo({ arrivalRate: 900, replicas: 3 }).neededServers).toBe(8);
  });

  it.each([{ arrivalRate: 300 }, { users: 200, thinkSeconds: 0.5 }])(
    'gives the smallest that meets a target at %j',
    (load) => {
      const question = { ...load, target: { responseSeconds: 0.06, percentile: 95 } };
      const { neededServers } = adviceTo(question);
      expect([neededServers - 1, neededServers].map((size) => resized(size, question).target.met)).toEqual([
        false,
        true,
      ]);
    },
  );

  it('gives the size past which more is useless, and what stops it there', () => {
    const { usefulServers, nextLimit } = adviceTo({});
    expect(nextLimit).toMatchObject({ bottleneck: { id: 'cpu' }, saturationThroughput: { estimate: 1000 } });
    expect(exactLimit(usefulServers)).toBeGreaterThan(980);
    expect(exactLimit(usefulServers - 1)).toBeLessThan(980);
    expect(adviceTo({ arrivalRate: 900 }).neededServers).toBe(usefulServers);
  });

  it("keeps the load below the interval of the pool's limit", () => {
    const host = madeAnalysis({
      'pool:web': { servers: 4, demand: 0.02, saturationRange: { low: 100, high: 220 } },
    });
    expect(whatIf(host, { arrivalRate: 140 }).pools[0].neededServers).toBe(6);
  });

  it('asks for no more workers than there are users', () => {
    expect(adviceTo({ users: 5 }).neededServers).toBe(5);
  });

  it.each([{ arrivalRate: 1200 }, { target: { responseSeconds: 0.01 } }])(
    'says that no size will do for %j',
    (question) => {
      expect(adviceTo(question).neededServers).toBeNull();
      expect(renderWhatIf(whatIf(shop, question))).toContain('No size of pool:web');
    },
  );

  it("holds the sizes against the host's memory", () => {
    expect(adviceTo({ arrivalRate: 300 }).memory).toMatchObject({
      neededBytes: 400e6,
      availableBytes: 600e6,
      maxServers: 12,
    });
    expect(codesOf(resized(12))).toEqual([]);
    expect(codesOf(resized(13))).toEqual(['pool-memory']);
    expect(codesOf(whatIf(shop, { arrivalRate: 600 }))).toContain('pool-memory');
  });

  it("names the server's setting, in an answer and under an analysis", () => {
    expect(flat(renderWhatIf(whatIf(shop, { arrivalRate: 300 })))).toContain("is 8 (gunicorn's --workers)");
    expect(flat(renderAnalysis(shop))).toContain("is 3 (gunicorn's --workers)");
  });
});

describe('a hidden limit', () => {
  const cpu = { servers: 4, demand: 0.004 };

  it.each([
    ['as a resource', madeAnalysis({ cpu, hidden: { demand: 1 / 300 } })],
    ['in an analysis stored by the first release', madeAnalysis({ cpu }, { hiddenLimitThroughput: 300 })],
  ])('caps targets and upgrades, %s', (_, host) => {
    const { stable, target, upgrades } = whatIf(host, { arrivalRate: 480, target: { responseSeconds: 0.5 } });
    expect({ stable, met: target.met }).toEqual({ stable: false, met: false });
    expect(target.maxThroughput).toBeLessThan(300);
    expect(upgrades).toMatchObject([{ resource: 'cpu', gainRatio: expect.closeTo(0, 9) }]);
  });
});

it('refuses a number of CPUs where it is not known how many there are today', () => {
  const host = madeAnalysis(
    { cpu: { demand: 0.01 } },
    { warnings: [{ code: 'unknown-cpu-count', message: '' }] },
  );
  expect(() => whatIf(host, { changes: [{ resource: 'cpu', servers: 8 }] })).toThrow('--capacity cpu=4');
  expect(whatIf(host).upgrades[0].change).toEqual({ resource: 'cpu', speed: 2 });
});

it('says "at most" of a limit that only follows from what is measured', () => {
  const waiting = madeAnalysis(
    { cpu: { servers: 2, demand: 0.002 } },
    {
      saturationIsUpperBound: true,
      estimator: { method: 'regression', lowestThroughput: 10, highestThroughput: 90, observedSeconds: 600 },
      calibration: { delaySeconds: 0.05, scale: 1, measuredSeconds: 0.052, errorRatio: 0 },
    },
  );
  const answer = whatIf(waiting, { target: { responseSeconds: 0.1 } });
  expect([answer, answer.before, answer.upgrades[0]].map((each) => each.saturationIsUpperBound)).toEqual([
    true,
    true,
    true,
  ]);
  expect(flat(renderWhatIf(answer))).toMatch(
    /If nothing unseen saturates.*target may be met.*at least 1 replica.*Saturates at at most 1,000\/s/,
  );
  expect(renderWhatIf(answer)).not.toContain('saturates first');
});
