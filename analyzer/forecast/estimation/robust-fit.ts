import { dot } from '../../../shared/arithmetic.js';
import { zip } from '../../../shared/lists.js';
import { MAD_TO_DEVIATION, median, quantile, weightedMean } from '../../../shared/statistics.js';
import { nonNegativeLeastSquares, predict, residualsOf, type Regression } from './least-squares.js';
import { zipWith } from './vectors.js';

export interface RobustFit {
  coefficients: number[];
  /** The given weights, less for doubtful observations and 0 for spikes. */
  weights: Float64Array;
}

/** With fewer observations, outliers cannot be told from the rest. */
const MIN_OBSERVATIONS = 6;
/** Other work only ever adds busy time, so the first line follows the lower edge of the points. */
const START_QUANTILE = 0.25;
/** In standard deviations. A little wider than the usual 4.685: a machine's own wandering is no spike. */
const BISQUARE_CUTOFF = 5;
/** Keeps nearly noiseless data from rejecting points for a slight bend. */
const MIN_RELATIVE_NOISE = 0.01;

/** Reweighting stops after this many rounds, or once one moves the line by less than this share of its level. */
const ROUNDS = { start: { most: 6, settledShare: 0.005 }, bisquare: { most: 4, settledShare: 0.001 } };

/** Less weight far beyond the usual load, where a flood of cheap errors would lever the line flat. */
function withoutLeverage({ columns, weights }: Regression): Float64Array {
  return columns.reduce((limited, column) => {
    const usual = 1.5 * quantile(column, 0.9);
    return zipWith(limited, column, (weight, load) =>
      usual > 0 && load > usual ? weight * (usual / load) ** 2 : weight,
    );
  }, weights);
}

export function plainFit(regression: Regression): RobustFit {
  return { coefficients: nonNegativeLeastSquares(regression), weights: regression.weights };
}

/** A non-negative fit that ignores backups, cron jobs and glitches: the bisquare of Beaton and Tukey (1974), from a low start. */
export function robustFit(regression: Regression): RobustFit {
  const { columns, values, weights } = regression;
  const level = weightedMean(values, weights);
  if (values.length < MIN_OBSERVATIONS || level <= 0) return plainFit(regression);

  const centre = columns.map((column) => Math.abs(weightedMean(column, weights)));
  const reweigh = (
    fit: RobustFit,
    { most, settledShare }: typeof ROUNDS.start,
    weightsAt: (coefficients: number[]) => Float64Array,
  ): RobustFit => {
    for (let round = 0; round < most; round++) {
      const before = fit.coefficients;
      fit = plainFit({ ...regression, weights: weightsAt(before) });
      const changes = zip(before, fit.coefficients).map(([old, now]) => Math.abs(now - old));
      if (dot(changes, centre) < settledShare * level) break;
    }
    return fit;
  };

  // Quantile regression (Koenker and Bassett, 1978).
  const base = withoutLeverage(regression);
  const start = reweigh(plainFit({ ...regression, weights: base }), ROUNDS.start, (coefficients) =>
    zipWith(base, residualsOf(regression, coefficients), (weight, residual) => {
      const side = residual > 0 ? START_QUANTILE : 1 - START_QUANTILE;
      return (weight * side) / Math.max(Math.abs(residual), MIN_RELATIVE_NOISE * level);
    }),
  );
  return reweigh(start, ROUNDS.bisquare, (coefficients) => {
    // Against the level of the fit, since noise grows with load.
    const predicted = predict(columns, coefficients);
    const residuals = zipWith(values, predicted, (seen, fitted) => (seen - fitted) / ((fitted + level) / 2));
    const noise = MAD_TO_DEVIATION * median(residuals.map(Math.abs));
    const cutoff = BISQUARE_CUTOFF * Math.max(noise, MIN_RELATIVE_NOISE);
    return zipWith(weights, residuals, (weight, off) => weight * Math.max(0, 1 - (off / cutoff) ** 2) ** 2);
  });
}
