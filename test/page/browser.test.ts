// The parts of the browser code that need no browser.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evidenceChart } from '../../page/browser/charts/evidence.js';
import { historyCharts } from '../../page/browser/charts/history.js';
import { placeLabel } from '../../page/browser/charts/labels.js';
import { pastForecastsChart } from '../../page/browser/charts/outlook.js';
import { valueAt } from '../../page/browser/charts/spec.js';
import { withChange, withShare, withUpgrade } from '../../page/browser/what-if/question.js';
import { readFigure } from '../../page/browser/what-if/read-figure.js';
import { evenStops } from '../../page/browser/what-if/stops.js';
import { parseRate } from '../../shared/units.js';
import { STATES } from './states.js';

describe('a typed figure', () => {
  const rule = { min: 0, max: 1e7, unit: '/s', parse: parseRate };

  it.each([
    ['1.5', 1.5],
    ['1,5', 1.5],
    ['0,500', 0.5],
    ['1,500', 1500],
    ['1,234,567.5', 1_234_567.5],
    [' 20 /s', 20],
    ['120/min', 2],
    ['1.5k', 1500],
  ])('%j reads as %d', (text, value) => {
    expect(readFigure(text, rule)).toBe(value);
  });

  it.each(['-1', '1e99', '1,2,3', 'many', '0x10'])('%j is refused with the range', (text) => {
    expect(readFigure(text, rule)).toBe('Give a number from 0 to 10,000,000.');
  });

  it('is a number within the rule or a sentence, whatever is typed', () => {
    const text = fc.oneof(fc.string(), fc.string({ unit: fc.constantFrom(...'0123456789.,e-/sk ') }));
    fc.assert(
      fc.property(text, (typed) => {
        const read = readFigure(typed, { ...rule, isWhole: true });
        return typeof read === 'string' || (Number.isInteger(read) && read >= 0 && read <= rule.max);
      }),
      { numRuns: 1000 },
    );
  });
});

describe('editing a scenario', () => {
  it('gives a slider a handy number of round stops at any scale', () => {
    fc.assert(
      fc.property(fc.double({ min: -6, max: 12, noNaN: true }), (power) => {
        const stops = evenStops(10 ** power);
        expect(stops.at(-1)! * (1 + 1e-8)).toBeGreaterThanOrEqual(10 ** power);
        expect(stops.length).toBeGreaterThan(40);
        expect(stops.length).toBeLessThan(103);
        expect(stops.every((stop) => stop === Number(stop.toPrecision(3)))).toBe(true);
      }),
    );
  });

  it('keeps the other classes in proportion when one share moves', () => {
    const shares = new Map(Object.entries({ a: 0.5, b: 0.3, c: 0.2 }));
    expect(withShare(shares, 'a', 0.75)).toEqual({ a: 0.75, b: 0.15, c: 0.1 });
    expect(withShare(new Map(Object.entries({ a: 1, b: 0 })), 'a', 0.4)).toEqual({ a: 0.4, b: 0.6 });
  });

  it('adds an upgrade on top of the scenario', () => {
    const faster = { resource: 'disk:sda', speed: 2 };
    expect(withUpgrade([faster], faster)).toEqual([{ resource: 'disk:sda', speed: 4 }]);
    expect(
      withUpgrade([{ resource: 'cpu', servers: 8, speed: 3 }], { resource: 'cpu', servers: 16 }),
    ).toEqual([{ resource: 'cpu', servers: 16, speed: 3 }]);
  });

  it('merges the edits of one resource, and drops a change that changes nothing', () => {
    const both = withChange([{ resource: 'cpu', servers: 8 }], { resource: 'cpu', speed: 2 });
    expect(both).toEqual([{ resource: 'cpu', servers: 8, speed: 2 }]);
    expect(withChange(both, { resource: 'cpu', servers: undefined, speed: undefined })).toBeUndefined();
  });
});

describe('charts', () => {
  it('runs the fitted line from the background to saturation, inside the interval', () => {
    const { analysis } = STATES['unknown link']().views[0]!;
    const { estimate, low, high } = analysis.saturationThroughput!;
    const { lines, area, x } = evidenceChart(analysis.resources[0]!, analysis).spec;
    expect(valueAt(lines[0]!, 0)).toBeCloseTo(0.3 / 4, 1);
    expect(valueAt(lines[0]!, estimate)).toBeCloseTo(1, 9);
    expect(area!.points.slice(1).flat()).toEqual([low, 1, high, 1]);
    expect(x.max).toBeGreaterThan(high);
  });

  it('leaves a gap in history where the agent did not run', () => {
    const times = [60, 120, 180, 3600, 3660];
    const points = times.map((time) => ({
      time,
      seconds: 60,
      throughput: 5,
      responseSeconds: null,
      utilization: {},
    }));
    const charts = historyCharts(points, ['constructor']);
    expect(charts).toHaveLength(1);
    expect([90, 1000, 3630].map((time) => valueAt(charts[0]!.spec.lines[0]!, time))).toEqual([5, null, 5]);
  });

  it('marks each change of demand in the span on its line, with its size', () => {
    const points = [60, 120, 180].map((time) => ({
      time,
      seconds: 60,
      throughput: 5,
      responseSeconds: null,
      utilization: { cpu: time / 600 },
    }));
    const steps = [30, 90, 150].map((time) => ({
      resource: 'cpu',
      time,
      changeRatio: time === 90 ? 0.25 : -0.4,
    }));
    expect(historyCharts(points, ['cpu'], steps)[1]!.spec.spots).toMatchObject([
      { label: 'demand +25%', at: [90, expect.closeTo(0.15)] },
      { label: 'demand -40%', at: [150, expect.closeTo(0.25)] },
    ]);
  });

  it('draws past forecasts beside what came, and counts those that held', () => {
    const pastForecasts = [95, 130].map((actualThroughput, time) => ({
      time,
      madeAt: 0,
      throughput: 100,
      low: 80,
      high: 120,
      actualThroughput,
    }));
    const { summary, spec } = pastForecastsChart({ pastForecasts } as never)!;
    expect(summary).toContain('1 of the last 2');
    expect(spec.dots!.points.flat()).toEqual([0, 95, 1, 130]);
  });

  it('puts a label inside the frame and clear of what is drawn', () => {
    const frame = { left: 0, top: 0, width: 300, height: 200 };
    const label = { width: 50, height: 14 };
    expect(placeLabel({ at: [0, 0], ...label }, frame, [])).toMatchObject({ left: 7, top: 3 });
    const upperHalf = { ...frame, height: 100 };
    expect(placeLabel({ at: [150, 100], ...label }, frame, [upperHalf]).top).toBeGreaterThan(100);
  });
});
