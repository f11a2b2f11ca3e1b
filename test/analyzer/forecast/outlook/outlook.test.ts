import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { outlook, outlookSentence } from '../../../../analyzer/forecast/outlook/index.js';
import { InputError } from '../../../../shared/errors.js';
import type { Outlook, ThroughputPoint } from '../../../../shared/outlook.js';
import { DAY, makeTraffic, type Traffic } from '../../../support/traffic.js';

/** Midnight before Monday 9 March 2026. */
const NOW = Date.UTC(2026, 2, 9) / 1000;
const EXACT = { estimate: 1000, low: 1000, high: 1000 };
const NOISY = { dayNoise: 0.02, pointNoise: 0.04, gaps: 3, spikes: 6 };

const linear = (offset: number) => 700 + 5 * offset;
const traffic = (shape: Partial<Traffic>) => makeTraffic({ now: NOW, days: 56, peak: linear, ...shape });
const of = (points: ThroughputPoint[], options = {}) =>
  outlook(points, { saturation: EXACT, time: NOW, ...options });
const daysTo = (time: number | null | undefined) => (time! - NOW) / DAY;
const codes = ({ warnings }: Outlook) => warnings.map(({ code }) => code);
const within = (expected: number, distance: number) =>
  expect.toSatisfy((got) => Math.abs(got - expected) <= distance, `${expected} ± ${distance}`);

const chance = (result: Outlook, days: number) =>
  result.chances!.find((each) => each.days === days)!.probability;
const rangeOf = ({ saturation }: Outlook) =>
  [saturation!.earliest, saturation!.latest ?? Infinity].map(daysTo);
/** Daily peaks alone, by days from now. */
const daily = (days: number, peak: (offset: number) => number, options = {}) =>
  of([], {
    earlierPeaks: Array.from({ length: days }, (_, back) => ({
      time: NOW - (back + 0.5) * DAY,
      throughput: peak(-back - 0.5) * (1 + 0.02 * Math.sin(back ** 2)),
    })),
    ...options,
  });

describe('growing traffic', () => {
  const compound = (offset: number) => 700 * (1000 / 700) ** (offset / 60);

  it('meets saturation and the safe share about where its curve does, and the range holds that', () => {
    const result = of(traffic({ peak: compound, days: 84 }), { safeShare: 0.9 });
    expect(daysTo(result.saturation?.time)).toEqual(within(60, 15));
    expect(rangeOf(result)).toEqual([within(38, 15), within(170, 80)]);
    expect(result.saturation!.secondsFromNow).toBe(result.saturation!.time - NOW);
    expect(daysTo(result.safeLimit?.time)).toEqual(within(42, 10));
    expect(result).toMatchObject({
      peakThroughput: within(700, 15),
      growthPerDay: within(4.2, 0.5),
      warnings: [],
    });
    expect([chance(result, 30), chance(result, 90)]).toEqual([within(0.05, 0.05), within(0.8, 0.15)]);
    expect(outlookSentence(result)).toMatch(
      /^The chance that the peak meets saturation is \d+% within 30 days and \d+% within 90 days\. /,
    );
  });

  it.each<[string, Partial<Traffic>]>([
    ...[60, 420, 1800, 3600].map((stepSeconds): [string, Partial<Traffic>] => [
      `a step of ${stepSeconds} s`,
      { stepSeconds },
    ]),
    ['a peak at midnight', { peakHour: 23.7 }],
    ['no traffic at weekends', { week: [1, 1, 1, 1, 1, 0, 0] }],
    ['one busy weekday', { week: [0.5, 0.5, 0.5, 0.5, 0.5, 1, 0.5] }],
  ])('gets the same date with %s', (_name, shape) => {
    expect(daysTo(of(traffic(shape)).saturation?.time)).toEqual(
      within(daysTo(of(traffic({})).saturation!.time), 4),
    );
  });

  it('is seen when it is slow', () => {
    const result = daily(700, (offset) => 900 * Math.exp(0.0007 * offset));
    expect(result.growthPerDay).toEqual(within(0.63, 0.15));
    expect(daysTo(result.saturation?.time)).toEqual(within(200, 80));
  });

  it('leaves out days that lost their busy hours, and a day that has only begun', () => {
    const isLost = (time: number) =>
      daysTo(time) > -30 && Math.floor(time / DAY) % 3 === 0 && time % DAY > 8 * 3600;
    const points = traffic({ now: NOW + 6 * 3600 }).filter(({ time }) => !isLost(time));
    expect(of(points, { time: NOW + 6 * 3600 }).dailyPeaks).toHaveLength(46);
  });

  it("has a range that widens with the saturation throughput's own interval", () => {
    const ask = (saturation) => rangeOf(daily(365, compound, { saturation }));
    const [exact, wide] = [ask(EXACT), ask({ estimate: 1000, low: 850, high: 1200 })];
    // The curve meets 850/s in 33 days, 1,000/s in 60 and 1,200/s in 91.
    expect(exact).toEqual([within(45, 10), within(90, 25)]);
    expect(wide[0]).toBeLessThan(33);
    expect(wide[1]).toBeGreaterThan(exact[1]! + 5);
  });

  it('has a fan that widens from today to the date', () => {
    const { trend, saturation } = of(traffic(NOISY));
    const widths = trend.filter(({ time }) => time >= NOW).map(({ low, high }) => high / low);
    expect(widths).toEqual(widths.toSorted((a, b) => a - b));
    expect(widths.at(-1)).toBeGreaterThan(1.5 * widths[0]!);
    expect(trend.at(-1)!.time).toBeGreaterThanOrEqual(saturation!.time);
  });

  it('gets the same answer whatever the order of the points, unknown values and the future', () => {
    const points = traffic({ stepSeconds: 3600 });
    const odd = [
      { time: NOW - 5, throughput: NaN },
      { time: NaN, throughput: 1 },
      { time: NOW + DAY, throughput: 9e9 },
    ];
    expect(of([...odd, ...points.toReversed()])).toEqual(of(points));
  });
});

describe('traffic over years', () => {
  const yearly = (offset: number, topInDays: number) =>
    Math.exp(0.3 * Math.cos((2 * Math.PI * (offset - topInDays)) / 364));

  it("does not take a season's rise for growth", () => {
    const peak = (offset: number) => 650 * yearly(offset, 30);
    expect(chance(daily(90, peak), 90)).toBeGreaterThan(0.3);
    expect(chance(daily(3 * 365, peak), 90)).toBeLessThan(0.1);
  });

  it('foresees a busy season from its quiet one', () => {
    const result = daily(3 * 365, (offset) => 900 * yearly(offset, 150));
    expect(daysTo(result.saturation?.time)).toEqual(within(85, 20));
  });

  it('does not take a two-week holiday for a fall', () => {
    const result = daily(200, (offset) => 850 * Math.exp(0.004 * offset) * (offset > -14 ? 0.5 : 1));
    expect(result.peakThroughput).toBeGreaterThan(780);
    expect(chance(result, 90)).toBeGreaterThan(0.5);
  });

  it('gives a chance to traffic that wanders, and none to traffic that never has', () => {
    const wandering = (offset: number) =>
      800 * Math.exp(0.2 * Math.sin(offset / 17) + 0.2 * Math.sin(offset / 41));
    const [restless, steady] = [daily(700, wandering), daily(700, () => 800)];
    expect(chance(restless, 90)).toBeGreaterThan(0.2);
    expect(chance(steady, 90)).toBeLessThan(0.01);
    expect(
      chance(
        daily(28, () => 800),
        90,
      ),
    ).toBeGreaterThan(0.2);
  });

  it('tells how its past forecasts fared, from only what was known then', () => {
    const { pastForecasts } = daily(700, (offset) => (offset > -20 ? 1400 : 700));
    const held = pastForecasts!.map(
      ({ low, high, actualThroughput }) => low < actualThroughput && actualThroughput < high,
    );
    expect(held).toEqual([...Array(11).fill(true), false]);
    expect(pastForecasts!.at(-1)).toMatchObject({
      madeAt: NOW - 28 * DAY,
      time: NOW,
      throughput: within(710, 15),
    });
  });

  it('is not made to look regular by a long gap', () => {
    const peak = (offset: number) => 800 * Math.exp(0.2 * Math.sin(offset / 9));
    const gap = daily(300, (offset) => (offset < -56 && offset > -250 ? NaN : peak(offset)));
    expect(chance(gap, 90)).toBeGreaterThan(0.2);
  });
});

describe('a demand that creeps up', () => {
  const withDemands = (demand: (offset: number) => number) =>
    daily(400, () => 800, {
      pastDemands: Array.from({ length: 180 }, (_, back) => ({
        time: NOW - back * DAY,
        demandSeconds: demand(-back),
      })),
    });

  it('by 5% with each monthly release brings a date to flat traffic', () => {
    const result = withDemands((offset) => 0.004 * 1.05 ** Math.floor(offset / 30));
    expect(result.demandGrowthRatioPerDay).toEqual(within(0.0016, 0.0006));
    expect(daysTo(result.saturation?.time)).toEqual(within(150, 60));
    expect(codes(result)).toContain('outlook-demand-creeping');
  });

  it.each<[string, (offset: number) => number]>([
    ['one dearer release', (offset) => (offset < -90 ? 0.003 : 0.004)],
    ['a falling demand', (offset) => 0.004 * Math.exp(-0.002 * offset)],
  ])('is not read into %s', (_name, demand) => {
    expect(withDemands(demand)).toMatchObject({ saturation: null, demandGrowthRatioPerDay: 0 });
  });
});

describe('no date', () => {
  it.each<[string, string, Partial<Traffic>]>([
    ['flat traffic', 'outlook-flat', { peak: () => 400, ...NOISY }],
    ['a one-off shift', 'outlook-flat', { peak: (offset) => (offset < -25 ? 250 : 350) }],
    ['one spike', 'outlook-flat', { peak: (offset) => (offset > -4 && offset < -3 ? 2000 : 400) }],
    ['falling traffic', 'outlook-falling', { peak: (offset) => 700 - 4 * offset }],
    ['very slow growth', 'outlook-beyond-horizon', { peak: (offset) => 100 + 0.1 * offset }],
    ['ten days of history', 'outlook-short-history', { days: 10 }],
    ['no history', 'outlook-short-history', { days: 0 }],
    [
      'a service that has gone',
      'outlook-no-traffic',
      { peak: (offset) => (offset < -10 ? linear(offset) : 0) },
    ],
    ['history that ended long ago', 'outlook-no-traffic', { now: NOW - 20 * DAY }],
  ])('is given for %s, and the reason is', (_name, code, shape) => {
    const result = of(traffic(shape));
    expect(result.saturation).toBeNull();
    expect(codes(result)[0]).toBe(code);
    expect(outlookSentence(result)).toContain(result.warnings[0]!.message);
  });

  it('is given without a saturation throughput, nor a chance, but the trend is', () => {
    const result = of(traffic({}), { saturation: null });
    expect(codes(result)).toEqual(['outlook-no-saturation']);
    expect(result).toMatchObject({ chances: [], growthPerDay: within(5.5, 0.6) });
  });
});

describe('a peak that is already there', () => {
  it('is past the safe share today, even when flat', () => {
    const result = of(traffic({ peak: () => 900 }));
    expect(result).toMatchObject({ safeLimit: { time: NOW, secondsFromNow: 0 } });
    expect(outlookSentence(result)).toMatch(/is already past 80% of saturation \(800\/s\)\.$/);
  });

  it('meets saturation today when it rose past it nine days ago', () => {
    expect(daily(200, (offset) => (offset > -9 ? 1200 : 500)).saturation).toMatchObject({
      secondsFromNow: 0,
    });
  });

  it('meets saturation today', () => {
    const result = of(traffic({ peak: (offset) => 1100 + offset }));
    expect(result.saturation).toMatchObject({ time: NOW, earliest: NOW, latest: NOW, secondsFromNow: 0 });
    expect(outlookSentence(result)).toMatch(/^The peak of 1,\d+\/s is already at saturation/);
  });
});

describe('doubts', () => {
  const rush = (minutes: number, factor: number) =>
    traffic({ peak: () => 400 }).map(({ time, throughput }) => {
      const since = (time % DAY) - 14 * 3600;
      return { time, throughput: throughput * (since > 0 && since <= minutes * 60 ? factor : 1) };
    });

  it('a daily rush of a quarter of an hour is the peak, and a briefer one is warned of', () => {
    expect(of(rush(15, 2)).peakThroughput).toEqual(within(800, 10));
    expect(of(rush(5, 2)).peakThroughput).toEqual(within(400, 10));
    expect(codes(of(rush(5, 2)))).toContain('outlook-bursts');
  });

  it.each<[string, Partial<Traffic>]>([
    ['outlook-recent-change', { peak: (offset) => linear(offset) * (offset > -4 ? 1.5 : 1) }],
    ['outlook-wandering', { days: 28, peak: () => 970 }],
    ['outlook-coarse-history', { stepSeconds: 6 * 3600 }],
    ['outlook-far-ahead', { days: 28, peak: (offset) => 200 + 2 * offset }],
  ])('include %s', (code, shape) => {
    expect(codes(of(traffic(shape)))).toEqual([code]);
  });
});

describe('any input', () => {
  it.each([0, -1, 80, NaN])('with a safe share of %f is refused', (safeShare) => {
    expect(() => of([], { safeShare })).toThrow(InputError);
  });

  it('gives finite figures, ordered dates, and a reason when there is no date', () => {
    const level = fc.oneof(fc.constant(0), fc.double({ min: 1e-6, max: 1e9, noNaN: true }), fc.nat(1500));
    const runs = fc.array(fc.tuple(level, fc.integer({ min: 1, max: 8 }), fc.boolean()), {
      maxLength: 12,
      size: 'max',
    });
    const property = fc.property(runs, (pieces) => {
      const levels = pieces.flatMap(([peak, days, isSeen]) =>
        Array(days).fill(isSeen || days > 2 ? peak : NaN),
      );
      const result = of(
        traffic({ days: levels.length, stepSeconds: 3600, peak: (offset) => levels[Math.floor(-offset)] }),
      );
      expect(JSON.parse(JSON.stringify(result))).toEqual(result);
      expect(outlookSentence(result)).not.toMatch(/NaN|undefined|–/);
      if (!result.saturation) return void expect(result.warnings).not.toEqual([]);
      const { earliest, time, latest } = result.saturation;
      expect(NOW <= earliest && earliest <= time && time <= (latest ?? Infinity)).toBe(true);
    });
    fc.assert(property, { numRuns: 60 });
  });
});
