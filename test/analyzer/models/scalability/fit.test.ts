import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitScalability, predictScalability } from '../../../../analyzer/models/scalability/index.js';

const USERS = [1, 4, 8, 16, 32, 48, 64, 96, 128];
const curve = (single, contention, coherency, users = USERS) =>
  users.map((n) => ({
    users: n,
    throughput: (single * n) / (1 + contention * (n - 1) + coherency * n * (n - 1)),
  }));
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const FALLING = curve(88, 0.03, 0.0004);
const PEAK = curve(88, 0.03, 0.0004, [Math.sqrt(0.97 / 0.0004)])[0];

describe('fitScalability', () => {
  it('recovers the parameters of any exact curve', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(
        between(0.01, 1e5),
        between(0.001, 0.5),
        between(1e-5, 0.01),
        (single, contention, coherency) => {
          const fit = fitScalability(curve(single, contention, coherency));
          expect(fit.singleUserThroughput / single).toBeCloseTo(1, 3);
          expect(fit.contention).toBeCloseTo(contention, 3);
          expect(fit.coherency / coherency).toBeCloseTo(1, 2);
        },
      ),
      { numRuns: 25 },
    );
  });

  it('gives the peak, and no warning when the test went past it', () => {
    const fit = fitScalability(FALLING);
    expect(fit.peakUsers).toBeCloseTo(PEAK.users, 2);
    expect(fit.peakThroughput).toBeCloseTo(PEAK.throughput, 2);
    expect(fit.saturationThroughput!.estimate).toBe(fit.peakThroughput);
    expect(fit.quality.rSquared).toBeCloseTo(1, 6);
    expect(fit.warnings).toEqual([]);
  });

  it('has an interval that holds the true peak about nine times in ten', () => {
    const noises = fc.sample(
      fc.noBias(fc.array(fc.noBias(fc.integer({ min: -120, max: 120 })), { minLength: 9, maxLength: 9 })),
      60,
    );
    const ranges = noises.map(
      (noise) =>
        fitScalability(
          FALLING.map(({ users, throughput }, index) => ({
            users,
            throughput: Math.max(0, throughput + noise[index]),
          })),
        ).saturationThroughput!,
    );
    expect(
      ranges.filter(({ low, high }) => low <= PEAK.throughput && PEAK.throughput <= high!).length,
    ).toBeGreaterThanOrEqual(49);
    expect(ranges.every(({ low, high }) => high! / low < 1.3)).toBe(true);
  });

  it("gives Amdahl's ceiling and no peak when nothing falls", () => {
    const fit = fitScalability(curve(10, 0.05, 0));
    expect([fit.coherency, fit.peakUsers, codes(fit)]).toEqual([0, null, ['peak-not-reached']]);
    expect(fit.saturationThroughput!.estimate).toBeCloseTo(200, 2);
  });

  it('names no limit for a straight line, and no upper end for one that is nearly straight', () => {
    expect(fitScalability(curve(10, 0, 0)).saturationThroughput).toBeNull();
    const nearly = [10, 21, 29, 41, 49].map((throughput, index) => ({ users: index + 1, throughput }));
    expect(fitScalability(nearly).saturationThroughput!.high).toBeNull();
  });

  it('warns of few levels and of points that follow no such curve', () => {
    expect(codes(fitScalability(curve(88, 0.03, 0.0004, [1, 40, 128])))).toEqual(['few-load-levels']);
    const jagged = USERS.map((users, index) => ({ users, throughput: index % 2 ? 100 : 400 }));
    expect(codes(fitScalability(jagged))).toContain('poor-scalability-fit');
  });

  it('warns when only the curve turns, and the points do not', () => {
    const rising = [10, 19, 30, 33].map((throughput, index) => ({ users: 2 ** index, throughput }));
    expect(codes(fitScalability(rising))).toContain('peak-not-reached');
  });

  it('warns when the test began past the peak', () => {
    const { warnings } = fitScalability(curve(88, 0.03, 0.0004, [100, 200, 300, 400, 500, 600]));
    expect(warnings).toEqual([{ code: 'peak-not-reached', message: expect.stringContaining('fewer users') }]);
  });

  it('takes repeated runs and a long ramp', () => {
    expect(fitScalability([...FALLING, ...FALLING]).points).toHaveLength(USERS.length);
    const ramp = curve(
      88,
      0.03,
      0.0004,
      Array.from({ length: 20_000 }, (_, index) => 1 + index / 100),
    );
    expect(fitScalability(ramp).peakThroughput! / PEAK.throughput).toBeCloseTo(1, 2);
  });

  it('refuses too few levels, no throughput and impossible points', () => {
    expect(() => fitScalability(FALLING.slice(0, 2))).toThrow('3 or more');
    expect(() => fitScalability(curve(0, 0, 0))).toThrow('is 0');
    expect(() => fitScalability([...FALLING, { users: NaN, throughput: 1 }])).toThrow('users above 0');
  });
});

describe('predictScalability', () => {
  const fit = fitScalability(FALLING);

  it("follows the curve, and Little's law when the think time is known", () => {
    const [{ throughput }] = curve(88, 0.03, 0.0004, [100]);
    expect(predictScalability(fit, { users: 100, thinkSeconds: 0.01 })).toMatchObject({
      throughput: expect.closeTo(throughput, 2),
      responseSeconds: expect.closeTo(100 / throughput - 0.01, 5),
      isPastPeak: true,
      warnings: [],
    });
  });

  it('warns beyond the test', () => {
    const prediction = predictScalability(fit, { users: 500 });
    expect([prediction.responseSeconds, codes(prediction)]).toEqual([null, ['beyond-load-test']]);
  });
});
