import { expect, it } from 'vitest';
import { coverageOf } from '../../../importers/prometheus/coverage.js';
import { chooseTimeline, scrapeSecondsOf } from '../../../importers/prometheus/timeline.js';

const DAY = 86_400;

it.each([
  { span: DAY, scrape: 15, step: 300, window: 300 },
  { span: 7 * DAY, scrape: 60, step: 300, window: 300 },
  { span: 90 * DAY, scrape: 15, step: 3600, window: 3600 },
  { span: DAY, scrape: 300, step: 1200, window: 1200 },
  { span: 3600, scrape: 15.2, step: 60, window: 60 },
  { span: 120, scrape: 15, step: 30, window: 30 },
  { span: DAY, scrape: 60, asked: 15, step: 15, window: 240 },
])(
  '$span s scraped every $scrape s are read in steps of $step s, over $window s',
  ({ span, scrape, asked, step, window }) => {
    const { grid, windowSeconds } = chooseTimeline({ from: 1001, to: 1001 + span }, scrape, asked);
    expect([grid.stepSeconds, windowSeconds, grid.start % step]).toEqual([step, window, 0]);
    expect(grid.start - step).toBeGreaterThanOrEqual(1001);
  },
);

it('refuses too many steps, and too few', () => {
  expect(() => chooseTimeline({ from: 0, to: 30 * DAY }, 15, 1)).toThrow(
    expect.objectContaining({ code: 'too-large' }),
  );
  expect(() => chooseTimeline({ from: 0, to: 20 }, 15)).toThrow('wait for a few more scrapes');
});

it("finds the slowest job's scrape interval, from many samples a cell or from fewer than one", () => {
  const target = (job: string, ...counts: number[]) => ({
    labels: new Map([['job', job]]),
    values: Float64Array.from(counts),
  });
  expect(
    scrapeSecondsOf(
      [target('a', 3, 20, 20, 20), target('a', NaN, 1, NaN, NaN), target('b', 60, 60, 60, 60)],
      300,
    ),
  ).toBe(15);
  expect(scrapeSecondsOf([target('a', 1, NaN, NaN, 1, NaN, NaN, 1)], 20)).toBe(60);
});

it('takes a window for whole despite a missed scrape, but not at the edge of a gap', () => {
  const samples = [2, 5, 4, 5, 2, 5, 4, NaN];
  const timeline = { grid: { start: 0, stepSeconds: 300, points: samples.length }, windowSeconds: 300 };
  expect([...coverageOf(samples, timeline)]).toEqual([0.4, 1, 1, 1, 0.4, 1, 0.8, 0]);
});
