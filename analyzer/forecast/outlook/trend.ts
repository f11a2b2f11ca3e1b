import type { Estimate } from '../../../shared/analysis.js';
import { dot } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import { lowMedian, mean, student90 } from '../../../shared/statistics.js';
import type { Fit } from './fit.js';
import { slopeAt, valueAt, type Change } from './model.js';
import type { Day } from './screen.js';
import { selectFits } from './select.js';

/** The peak of the week's busiest day, as time goes on. */
export interface Trend {
  /** With its 90% band, `offset` days from now. */
  at(offset: number): Estimate;
  /** Today's growth a day, as a share of the peak; 0 when none stands out from the noise. */
  growthRatio: number;
  /** The same for growth that may yet prove to be a one-off. */
  unprovenGrowthRatio: number | null;
  /** How far a day's peak usually lies from the trend, as a share. */
  scatterRatio: number;
  changes: readonly Change[];
}

/** The highest of seven noisy levels is too high, so weekdays that chance could have put first are pooled. */
function busiestDays(days: readonly Day[], levelOf: (day: Day) => number, variance: number): Day[] {
  const weekdays = [...groupBy(days, ({ weekday }) => weekday).values()].map((own) => ({
    own,
    level: lowMedian(own.map(levelOf)),
  }));
  // A weekday that was seen once may have been a spike.
  const repeated = weekdays.filter(({ own }) => own.length > 1);
  const top = (repeated.length > 0 ? repeated : weekdays).reduce((a, b) => (b.level > a.level ? b : a));
  const chance = (count: number): number => 2 * Math.sqrt(variance / count + variance / top.own.length);
  return weekdays
    .filter(({ own, level }) => Math.abs(top.level - level) <= chance(own.length))
    .flatMap(({ own }) => own);
}

/** In logarithms, with the band by the delta method. */
function curveOf(days: readonly Day[], fit: Fit): (offset: number) => Estimate {
  const { model, parameters, covariance, variance, widenedVariance, freedom } = fit;
  const levelOf = (day: Day): number => day.logPeak - valueAt(model, parameters, day.offset);
  const busiest = busiestDays(days, levelOf, variance);
  const level = mean(busiest.map(levelOf));
  const centre = parameters.map((_, i) =>
    mean(busiest.map((day) => slopeAt(model, parameters, i, day.offset))),
  );
  return (offset) => {
    const reach = centre.map((middle, i) => slopeAt(model, parameters, i, offset) - middle);
    const pulled = covariance.map((row) => dot(row, reach));
    const margin = student90(freedom) * Math.sqrt(widenedVariance / busiest.length + dot(reach, pulled));
    const estimate = level + valueAt(model, parameters, offset);
    return { estimate, low: estimate - margin, high: estimate + margin };
  };
}

/** Where linear and compound growth both fit, the estimate lies between them and the band covers both. */
export function fitTrend(days: readonly Day[]): Trend | null {
  const selection = selectFits(days);
  if (!selection) return null;
  const { fits, unprovenGrowthRatio } = selection;
  const weights = fits.map(({ weight }) => weight);
  const curves = fits.map(({ fit }) => curveOf(days, fit));
  const growths = fits.map(({ fit }) => (fit.model.shape === 'flat' ? 0 : fit.parameters.at(-1)!));
  return {
    at(offset) {
      const values = curves.map((curve) => curve(offset));
      const estimates = values.map(({ estimate }) => estimate);
      return {
        estimate: Math.exp(dot(weights, estimates)),
        low: Math.exp(Math.min(...values.map(({ low }) => low))),
        high: Math.exp(Math.max(...values.map(({ high }) => high))),
      };
    },
    growthRatio: dot(weights, growths),
    unprovenGrowthRatio,
    scatterRatio: Math.sqrt(fits[0]!.fit.variance),
    changes: fits[0]!.fit.model.changes,
  };
}
