import fc from 'fast-check';
import { expect, it } from 'vitest';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { madeAnalysis } from '../../../support/made-analysis.js';

const RUNS = { numRuns: 40 };
/** The accuracy of the rates of a large population, and of holds that overlap. */
const TOLERANCE = 1e-3;
const between = (min, max) =>
  fc.integer({ min: 0, max: 1000 }).map((step) => min * (max / min) ** (step / 1000));
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const resource = (servers, fields = {}) =>
  fc
    .record({
      demand: between(0.001, 0.05),
      servers: fc.constantFrom(...servers),
      background: fc.constantFrom(0, 0, 0.1, 0.6),
    })
    .map((drawn) => ({ ...drawn, ...fields }));

const services = fc
  .tuple(
    fc.record({
      cpu: resource([1, 2, 4, 16]),
      thread: maybe(resource([1, 4])),
      'interpreter-lock': maybe(resource([1, 2])),
      'cpu-quota': maybe(resource([0.5, 2])),
      'disk:a': maybe(resource([1])),
      'disk:b': maybe(resource([1, 3])),
      'network:eth0:tx': maybe(resource([1], { limitDeclared: true })),
      'pool:web': maybe(
        resource([1, 4, 30], { background: 0 }).map((pool) => ({ ...pool, demand: 4 * pool.demand })),
      ),
      'pool:db': maybe(resource([2, 10], { pool: { holds: 'part' } })),
      hidden: maybe(resource([1, 2], { background: 0 })),
    }),
    maybe(
      fc.record({
        delaySeconds: fc.constantFrom(0, 0.02),
        scale: fc.constantFrom(0.5, 1, 3),
        waitScale: fc.constantFrom(0.5, 1, 1.5),
      }),
    ),
  )
  .map(([resources, calibration]) => ({ resources, calibration }));

/** The seconds of a thread, a lock and a quota are some of the CPU's. */
function withinCpu([id, given], cpu) {
  if (!['thread', 'interpreter-lock', 'cpu-quota'].includes(id)) return [id, given];
  const background = Math.min(given.background, (cpu.background * cpu.servers) / given.servers);
  return [id, { ...given, demand: Math.min(given.demand, cpu.demand), background }];
}

const analysisOf = ({ resources, calibration }) =>
  madeAnalysis(
    Object.fromEntries(
      Object.entries(resources)
        .filter(([, given]) => given)
        .map((each) => withinCpu(each, resources.cpu)),
    ),
    {
      calibration: calibration ?? null,
    },
  );
const limitOf = (analysis, question = {}) => whatIf(analysis, question).saturationThroughput.estimate;

const users = fc.record({
  users: between(1, 3000).map(Math.round),
  thinkSeconds: fc.constantFrom(0, 0.05, 1, 20),
});
/** An arrival rate is drawn as a share of the limit. */
const loads = fc.oneof(fc.record({ share: between(0.05, 1.2) }), users);
const questionOf = (analysis, { share, ...closed }: any) =>
  share ? { arrivalRate: share * limitOf(analysis) } : closed;
const secondsOf = (answer, statistic) => answer.responseSeconds?.[statistic] ?? Infinity;

/** Percentiles are approximate for users, and where a shorter hold overlaps less. */
function expectNoSlower(answer, other, isApproximate) {
  expect(secondsOf(answer, 'mean')).toBeLessThanOrEqual(secondsOf(other, 'mean') * (1 + TOLERANCE));
  expect(secondsOf(answer, 'p95')).toBeLessThanOrEqual(
    secondsOf(other, 'p95') * (isApproximate ? 1.1 : 1 + TOLERANCE),
  );
}

it('a crowd of users gets the response times of random arrivals at its throughput', () => {
  fc.assert(
    fc.property(services, between(0.05, 0.9), (service, share) => {
      const analysis = analysisOf(service);
      const crowd = whatIf(analysis, { users: 20_000, thinkSeconds: 20_000 / (share * limitOf(analysis)) });
      const open = whatIf(analysis, { arrivalRate: crowd.throughput });
      for (const statistic of ['mean', 'p50', 'p99']) {
        expect(Math.abs(secondsOf(crowd, statistic) / secondsOf(open, statistic) - 1)).toBeLessThan(0.02);
      }
    }),
    RUNS,
  );
});

it("users obey Little's law", () => {
  fc.assert(
    fc.property(services, users, (service, load) => {
      const { throughput, responseSeconds } = whatIf(analysisOf(service), load);
      expect((throughput * (load.thinkSeconds + responseSeconds.mean)) / load.users).toBeCloseTo(1, 6);
    }),
    RUNS,
  );
});

it('more load is never faster', () => {
  fc.assert(
    fc.property(services, loads, between(1.01, 3), (service, load: any, factor) => {
      const analysis = analysisOf(service);
      const more = load.share
        ? { share: load.share * factor }
        : { ...load, users: Math.ceil(load.users * factor) };
      const [lighter, heavier] = [load, more].map((each) => whatIf(analysis, questionOf(analysis, each)));
      expectNoSlower(lighter, heavier, !load.share);
      expect(lighter.throughput).toBeLessThanOrEqual(heavier.throughput * (1 + TOLERANCE));
    }),
    RUNS,
  );
});

it('a better resource is never slower, and a worse one never faster', () => {
  const ways = fc.constantFrom('servers', 'speed', 'visits');
  fc.assert(
    fc.property(
      services,
      loads,
      fc.nat(),
      ways,
      fc.constantFrom(0.5, 1),
      (service, load: any, index, way, from) => {
        const analysis = analysisOf(service);
        const { id, servers } = analysis.resources[index % analysis.resources.length];
        const ask = (gain) => {
          const value = {
            servers: servers < 1 ? servers * gain : Math.ceil(servers * gain),
            speed: gain,
            visits: 1 / gain,
          }[way];
          return whatIf(analysis, {
            ...questionOf(analysis, load),
            changes: [{ resource: id, [way]: value }],
          });
        };
        const [worse, better] = [ask(from), ask(2 * from)];
        expectNoSlower(better, worse, !load.share || id === 'hidden' || id === 'pool:db');
        expect(better.saturationThroughput.estimate).toBeGreaterThanOrEqual(
          worse.saturationThroughput.estimate * (1 - TOLERANCE),
        );
      },
    ),
    RUNS,
  );
});

it('no answer passes the saturation point that it states, or contradicts itself', () => {
  const targets = fc.record({
    responseSeconds: between(0.01, 2),
    percentile: fc.constantFrom(undefined, 95),
  });
  fc.assert(
    fc.property(services, loads, targets, fc.constantFrom(1, 3), (service, load, target, replicas) => {
      const analysis = analysisOf(service);
      const question = { ...questionOf(analysis, load), target };
      const answer = whatIf(analysis, { ...question, replicas });
      const { met, maxThroughput, replicasNeeded } = answer.target;
      const limit = answer.saturationThroughput.estimate;
      expect(answer.throughput).toBeLessThanOrEqual(limit);
      expect(maxThroughput).toBeLessThanOrEqual(limit);
      if (met) expect(answer.throughput).toBeLessThanOrEqual(maxThroughput * (1 + 1e-9));
      else expect(answer.arrivalRate).toBeGreaterThanOrEqual(maxThroughput * (1 - 1e-9));
      expect(replicasNeeded !== null && replicasNeeded <= replicas).toBe(met);
      if (answer.stable) {
        expect(answer.responseRange.low).toBeLessThanOrEqual(answer.responseSeconds.mean * (1 + 1e-9));
        expect(answer.responseRange.high ?? Infinity).toBeGreaterThanOrEqual(
          answer.responseSeconds.mean * (1 - 1e-9),
        );
      }
      for (const { change, saturationThroughput } of answer.upgrades.slice(0, 1)) {
        expect(limitOf(analysis, { changes: [change], replicas }) / saturationThroughput).toBeCloseTo(1, 6);
      }
    }),
    RUNS,
  );
});
