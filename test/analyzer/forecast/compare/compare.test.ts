import { describe, expect, it } from 'vitest';
import { compareReleases, splitAt } from '../../../../analyzer/forecast/compare/compare.js';
import { DIFFERENCES, seededPair, verdictShares } from '../../../../bench/compare/trials.js';
import { simulateHost, wave, type SimulatedHost } from '../../../support/simulated-host.js';

const CPU = { servers: 4, background: 0.2, demand: 0.01 };
const host = (changes: Partial<SimulatedHost> = {}, cpu = {}) => ({
  intervals: simulateHost({
    seconds: 1800,
    load: wave(40, 160),
    ...changes,
    resources: { cpu: { ...CPU, ...cpu }, ...changes.resources },
  }),
});
const against = (changes: Partial<SimulatedHost>, cpu = {}, options = {}) =>
  compareReleases(host(), host({ seed: 2, ...changes }, cpu), options);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe('a release', () => {
  it('that makes a request 25% dearer saturates 20% sooner, and the intervals hold that', () => {
    const { verdict, saturationChange, resources } = against({}, { demand: 0.0125 });
    expect(verdict).toBe('worse');
    expect(saturationChange).toEqual({
      estimate: expect.closeTo(-0.2, 1),
      low: expect.toSatisfy((low) => low < -0.2),
      high: expect.toSatisfy((high) => high > -0.2 && high < -0.1),
    });
    expect(resources).toMatchObject([
      { id: 'cpu', demandChange: { estimate: expect.closeTo(0.25, 1) }, backgroundChange: 0 },
    ]);
  });

  it('that makes it cheaper is better', () => {
    expect(against({}, { demand: 0.007 }).verdict).toBe('better');
  });

  it('is the same when the change is within the tolerance', () => {
    expect(against({}, { demand: 0.012 }, { tolerance: 0.3 }).verdict).toBe('same');
    expect(against({}, { demand: 0.012 }).verdict).toBe('worse');
  });

  it('is the same under twice the traffic', () => {
    expect(against({ load: wave(80, 320) })).toMatchObject({
      verdict: 'same',
      saturationChange: { estimate: expect.closeTo(0, 1) },
    });
  });

  it('is judged at one mix of requests', () => {
    const mixed = (heavy: number, seed: number) =>
      host(
        { seed, load: (at) => ({ light: wave(50, 200)(at), heavy: heavy * wave(1, 3, 700)(at) }) },
        { demand: { light: 0.004, heavy: 0.03 } },
      );
    expect(compareReleases(mixed(5, 1), mixed(20, 2)).verdict).toBe('same');
  });

  it('is unknown when the mix moved and the classes cannot be told apart', () => {
    const mixed = (share: number) =>
      host(
        {
          exact: true,
          load: (at) => ({ light: (1 - share) * wave(50, 200)(at), heavy: share * wave(50, 200)(at) }),
        },
        { demand: { light: 0.004, heavy: 0.03 } },
      );
    const found = compareReleases(mixed(0.1), mixed(0.3));
    expect(found.verdict).toBe('unknown');
    expect(codes(found)).toContain('compare-mix-changed');
  });

  it('that adds background work loses capacity, but its demand is the same', () => {
    const found = against({}, { background: 1.2 });
    expect(found.saturationChange!.estimate).toBeCloseTo(2.8 / 3.8 - 1, 1);
    expect(found.resources).toMatchObject([
      { demandChange: { estimate: expect.closeTo(0, 1) }, backgroundChange: expect.closeTo(1, 1) },
    ]);
    expect(codes(found)).toContain('compare-background-changed');
  });

  it('is not worse for a dearer resource that is far from its limit, until that becomes the bottleneck', () => {
    const withDisk = (demand: number, seed: number) => host({ seed, resources: { 'disk:sda': { demand } } });
    const cheap = compareReleases(withDisk(0.001, 1), withDisk(0.0015, 2));
    expect(cheap.verdict).toBe('same');
    expect(cheap.resources.find(({ id }) => id === 'disk:sda')!.demandChange.estimate).toBeCloseTo(0.5, 1);
    expect(compareReleases(withDisk(0.001, 1), withDisk(0.005, 2)).saturationChange!.estimate).toBeCloseTo(
      200 / 380 - 1,
      1,
    );
  });

  it('with a lower CPU limit is worse at the same demand', () => {
    expect(against({}, { servers: 2 }).saturationChange!.estimate).toBeCloseTo(1.8 / 3.8 - 1, 1);
  });

  it('that holds a connection longer is worse', () => {
    const withPool = (demand: number, seed: number) =>
      host({ seed, resources: { 'pool:db': { servers: 10, demand, pool: { holds: 'part' } } } });
    expect(compareReleases(withPool(0.035, 1), withPool(0.05, 2))).toMatchObject({
      verdict: 'worse',
      saturationChange: { estimate: expect.closeTo(-0.3, 1) },
    });
  });

  it('is not called worse for a lighter steady load, which background makes look dearer', () => {
    const steady = (load: number, seed: number) => host({ load, seed }, { background: 0.4 });
    expect(compareReleases(steady(100, 1), steady(30, 2)).verdict).toBe('unknown');
  });

  it('is unknown with hardly any requests, and says which side lacks them', () => {
    const found = against({ seconds: 60, load: 0.1 });
    expect(found).toMatchObject({ verdict: 'unknown', saturationChange: null });
    expect(found.warnings[0]!.message).toMatch(/^The later side gives no forecast/);
  });
});

it.each(Object.keys(DIFFERENCES) as (keyof typeof DIFFERENCES)[])(
  'on noisy hosts where %s else differs, false alarms are rare and a rise of 25% is found',
  (difference) => {
    const worseShare = (costFactor: number) =>
      verdictShares(Array.from({ length: 10 }, (_, seed) => seededPair(500 + seed, difference, costFactor)))
        .worse;
    expect(worseShare(1)).toBeLessThan(0.15);
    expect(worseShare(1.25)).toBeGreaterThan(0.75);
  },
);

it('splits a record without the interval that the release fell in, and refuses a time outside it', () => {
  const record = host({ seconds: 20 });
  const second = record.intervals[1]!;
  expect(splitAt(record, second.time).map(({ intervals }) => intervals.length)).toEqual([2, 2]);
  expect(splitAt(record, second.time + 2).map(({ intervals }) => intervals.length)).toEqual([2, 1]);
  expect(() => splitAt(record, second.time + 60)).toThrow(/nothing after/);
});
