import { describe, expect, it } from 'vitest';
import { backtest, scoreOf, withoutDates } from '../../../../bench/outlook/backtest.js';
import { generateSeries } from '../../../../bench/outlook/series.js';

describe('on generated traffic that wanders and has seasons and holidays', () => {
  const series = [100, 101, 102, 103, 104, 105].map((seed) => generateSeries(seed, 3));

  it('the range holds, and chances and dates are far better than never giving one', () => {
    const trials = series.flatMap((each) => backtest(each));
    const [score, never] = [scoreOf(trials), scoreOf(withoutDates(trials))];
    expect(score.rangeHolds).toBeGreaterThan(0.8);
    expect(score.brier).toBeLessThan(0.8 * never.brier);
    expect(score.lossDays).toBeLessThan(0.7 * never.lossDays);
  });

  it('the range holds with only four weeks of history', () => {
    expect(scoreOf(series.flatMap((each) => backtest(each, { historyDays: 28 }))).rangeHolds).toBeGreaterThan(
      0.8,
    );
  });
});
