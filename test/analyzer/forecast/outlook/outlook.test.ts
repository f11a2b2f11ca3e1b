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

describe('growing traffic', () => {
  it('meets saturation and the safe share where its line does', () => {
    const result = of(traffic({}), { safeShare: 0.9 });
    expect(daysTo(result.saturation?.time)).toEqual(within(60, 1));
    expect(result.saturation!.secondsFromNow).toBe(result.saturation!.time - NOW);
    expect(daysTo(result.safeLimit?.time)).toEqual(within(40, 1));
    expect(result).toMatchObject({
      peakThroughput: within(700, 3),
      growthPerDay: within(5, 0.1),
      warnings: [],
    });
  });

  it('is followed when it compounds, where a line would be weeks late', () => {
    const result = of(traffic({ peak: (offset) => 400 * Math.exp(0.015 * offset), ...NOISY }));
    expect(daysTo(result.saturation?.time)).toEqual(within(Math.log(2.5) / 0.015, 6));
  });

  it.each([60, 300, 420, 900, 1800, 3600])('gives the same date at a step of %i s', (stepSeconds) => {
    expect(daysTo(of(traffic({ stepSeconds })).saturation?.time)).toEqual(within(60, 2));
  });

  it.each([0, 7, 23.7])('gives the same date when the day peaks at hour %f', (peakHour) => {
    expect(daysTo(of(traffic({ peakHour, days: 28 })).saturation?.time)).toEqual(within(60, 2));
  });

  it.each([
    ['one busy weekday', [0.5, 0.5, 0.5, 0.5, 0.5, 1, 0.5]],
    ['no traffic at weekends', [1, 1, 1, 1, 1, 0, 0]],
    ['no weekly cycle', [1, 1, 1, 1, 1, 1, 1]],
  ])('follows the busiest day with %s', (_name, week) => {
    expect(daysTo(of(traffic({ week, dayNoise: 0.005 })).saturation?.time)).toEqual(within(60, 4));
  });

  it('is dated after two weeks when it is fast', () => {
    const result = of(traffic({ days: 14, peak: (offset) => 700 + 20 * offset, dayNoise: 0.01 }));
    expect(daysTo(result.saturation?.time)).toEqual(within(15, 3));
  });

  it('is not thrown by days that lost their busy hours, nor by a day that has only begun', () => {
    const isLost = (time: number) =>
      daysTo(time) > -30 && Math.floor(time / DAY) % 3 === 0 && time % DAY > 8 * 3600;
    const points = traffic({ now: NOW + 6 * 3600, peak: (offset) => linear(offset + 0.25) });
    const result = of(
      points.filter(({ time }) => !isLost(time)),
      { time: NOW + 6 * 3600 },
    );
    expect(daysTo(result.saturation?.time)).toEqual(within(60, 1));
    expect(result.dailyPeaks).toHaveLength(46);
  });

  it('goes on from the new level after a one-off shift', () => {
    const result = of(
      traffic({ peak: (offset) => linear(offset) * (offset < -20 ? 0.7 : 1), dayNoise: 0.01 }),
    );
    expect(daysTo(result.saturation?.time)).toEqual(within(60, 10));
    expect(result.warnings).toMatchObject([
      { message: expect.stringContaining('new level around 2026-02-17') },
    ]);
  });

  it('follows growth that began lately, not the average since the start', () => {
    const result = of(
      traffic({ days: 90, peak: (offset) => 400 + 10 * Math.max(0, offset + 25), dayNoise: 0.01 }),
    );
    expect(daysTo(result.saturation?.time)).toEqual(within(35, 8));
    expect(codes(result)).toEqual(['outlook-trend-changed']);
  });

  it('has a range that holds the dates of both ends of the saturation interval', () => {
    const saturation = { estimate: 1000, low: 850, high: 1200 };
    const { earliest, time, latest } = of(traffic({ dayNoise: 0.005 }), { saturation }).saturation!;
    expect([earliest, time, latest].map(daysTo)).toEqual([within(28, 2), within(60, 2), within(103, 3)]);
    expect(of(traffic({}), { saturation: { ...saturation, high: 1e6 } }).saturation!.latest).toBeNull();
  });

  it('has a trend to draw from the first peak to the last date', () => {
    const { trend, dailyPeaks, saturation } = of(traffic(NOISY));
    expect([trend[0]!.time, trend.at(-1)!.time]).toEqual([dailyPeaks[0]!.time, saturation!.latest]);
    expect(trend.every(({ low, throughput, high }) => low < throughput && throughput < high)).toBe(true);
  });

  it('ignores the order of the points, unknown values and the future', () => {
    const points = traffic({ stepSeconds: 3600 });
    const odd = [
      { time: NOW - 5, throughput: NaN },
      { time: NaN, throughput: 1 },
      { time: NOW + DAY, throughput: 9e9 },
    ];
    expect(of([...odd, ...points.toReversed()])).toEqual(of(points));
  });
});

describe('no date', () => {
  const flat = () => 700;
  it.each<[string, string, Partial<Traffic>]>([
    ['flat traffic', 'outlook-flat', { peak: flat, ...NOISY }],
    ['traffic that never varies', 'outlook-flat', { peak: flat, nightShare: 1, week: [1, 1, 1, 1, 1, 1, 1] }],
    ['a one-off shift', 'outlook-flat', { peak: (offset) => (offset < -15 ? 500 : 700), ...NOISY }],
    ['a return from holidays', 'outlook-flat', { peak: (offset) => (offset < -48 ? 400 : 700), ...NOISY }],
    ['growth that has stopped', 'outlook-flat', { peak: (offset) => linear(Math.min(0, offset + 25)) }],
    ['falling traffic', 'outlook-falling', { peak: (offset) => 700 - 4 * offset, ...NOISY }],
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
    expect(result).toMatchObject({ saturation: null, safeLimit: null });
    expect(codes(result)[0]).toBe(code);
    expect(outlookSentence(result)).toBe(result.warnings[0]!.message);
  });

  it.each([-30, -4, -2.9])('is given for one spike, %f days ago', (start) => {
    const result = of(
      traffic({ peak: (offset) => (offset > start && offset < start + 0.9 ? 2000 : 700), dayNoise: 0.02 }),
    );
    expect(result).toMatchObject({ saturation: null, peakThroughput: within(700, 20) });
    expect(result.warnings[0]!.message).toContain('spike or a dip: 1 day.');
  });

  it('is given for two weeks that differ by a shift, whichever weekday it falls on', () => {
    for (let seed = 0; seed < 21; seed++) {
      const now = NOW + (seed * DAY) / 3;
      const peak = (offset: number) => (offset < -7 ? 600 : 800);
      const points = traffic({ now, seed, peak, days: 14, dayNoise: 0.02, stepSeconds: 1800 });
      expect(of(points, { time: now }).saturation).toBeNull();
    }
  });

  it('is given for a spike on a weekday that was seen only once', () => {
    const peak = (offset: number) => (offset > -6 && offset < -5 ? 2000 : 700);
    const points = traffic({ days: 15, peak, dayNoise: 0.02 }).filter(
      ({ time }) => Math.floor(daysTo(time)) !== -13,
    );
    expect(of(points)).toMatchObject({ saturation: null, peakThroughput: within(700, 20) });
  });

  it('is given without a saturation throughput, but the trend is', () => {
    const result = of(traffic({}), { saturation: null });
    expect(codes(result)).toEqual(['outlook-no-saturation']);
    expect(result.growthPerDay).toEqual(within(5, 0.1));
  });
});

describe('a peak that is already there', () => {
  it('is past the safe share today, even when flat', () => {
    const result = of(traffic({ peak: () => 900 }));
    expect(result).toMatchObject({ saturation: null, safeLimit: { time: NOW, secondsFromNow: 0 } });
    expect(outlookSentence(result)).toMatch(/flat.*The peak is already past 80% of saturation \(800\/s\)\.$/);
  });

  it('meets saturation today', () => {
    const result = of(traffic({ peak: (offset) => 1100 + offset }));
    expect(result.saturation).toMatchObject({ time: NOW, earliest: NOW, latest: NOW, secondsFromNow: 0 });
    expect(outlookSentence(result)).toMatch(/^The peak of 1,\d+\/s is already at saturation/);
  });
});

describe('doubts', () => {
  const daily = (minutes: number, factor: number) =>
    traffic({ peak: () => 400 }).map(({ time, throughput }) => {
      const since = (time % DAY) - 14 * 3600;
      return { time, throughput: throughput * (since > 0 && since <= minutes * 60 ? factor : 1) };
    });

  it('a daily rush of a quarter of an hour is the peak, and a briefer one is warned of', () => {
    expect(of(daily(15, 2)).peakThroughput).toEqual(within(800, 10));
    expect(of(daily(5, 2)).peakThroughput).toEqual(within(400, 10));
    expect(codes(of(daily(5, 2)))).toContain('outlook-bursts');
  });

  it.each<[string, Partial<Traffic>]>([
    ['outlook-recent-change', { peak: (offset) => linear(offset) * (offset > -2 ? 1.5 : 1) }],
    ['outlook-coarse-history', { stepSeconds: 6 * 3600 }],
    ['outlook-far-ahead', { days: 21, peak: (offset) => 300 + 3 * offset }],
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
