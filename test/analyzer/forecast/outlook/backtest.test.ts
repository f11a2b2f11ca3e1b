import { describe, expect, it } from 'vitest';
import { coveredShare, datedShare, medianErrorDays, runTrials } from '../../../../bench/outlook/backtest.js';

describe('on seeded traffic with cycles, gaps and outliers', () => {
  it("the date has 3 times less error than the last day's or week's line, and its range mostly holds the truth", () => {
    const trials = [...runTrials('linear growth', 20), ...runTrials('compound growth', 20)];
    const error = medianErrorDays(trials, 'kneepoint');
    expect(3 * error).toBeLessThan(medianErrorDays(trials, 'line, last day'));
    expect(3 * error).toBeLessThan(medianErrorDays(trials, 'line, last week'));
    expect(coveredShare(trials)).toBeGreaterThan(0.75);
  });

  it('under 5% of flat series get a date', () => {
    expect(datedShare(runTrials('flat', 60), 'kneepoint')).toBeLessThan(0.05);
  });
});
