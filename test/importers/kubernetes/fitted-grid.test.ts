import { expect, it } from 'vitest';
import { fittedGrid } from '../../../importers/kubernetes/ask-store.js';
import { spreadOver } from '../../../importers/prometheus/matrix.js';

const DAY = { start: 300, stepSeconds: 300, points: 288 };

it('fits a small cluster, or a short range, at every step', () => {
  expect(fittedGrid(DAY, 1000)).toEqual(DAY);
  expect(fittedGrid({ ...DAY, points: 150 }, 50_000).stepSeconds).toBe(300);
});

it('fits a large cluster at multiples of a longer step, and keeps enough of them', () => {
  expect(fittedGrid(DAY, 2000)).toEqual({ start: 600, stepSeconds: 600, points: 144 });
  expect(fittedGrid(DAY, 50_000)).toEqual({ start: 900, stepSeconds: 900, points: 96 });
});

it('puts what was read at the fitted steps back at its own times', () => {
  const read = { labels: new Map(), values: Float64Array.of(7, 8) };
  const [spread] = spreadOver({ ...DAY, points: 5 }, { start: 600, stepSeconds: 600, points: 2 }, [read]);
  expect([...spread.values]).toEqual([NaN, 7, NaN, 8, NaN]);
});
