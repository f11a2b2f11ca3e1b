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
const START_ROUNDS = 6;
const BISQUARE_ROUNDS = 4;
/** In standard deviations. A little wider than the usual 4.685: a machine's own wandering is no spike. */
const BISQUARE_CUTOFF = 5;
/** Keeps nearly noiseless data from rejecting points for a slight bend. */
const MIN_RELATIVE_NOISE = 0.01;

/** Reweighting stops once a round moves the line by less than this share of its level. */
const SETTLED_SHARE = { start: 0.005, bisquare: 0.001 };

/** The most that the line can have moved at the centre of the observations. */
function movement(before: number[], after: number[], centre: number[]): number {
  const changes = zip(before, after).map(([old, now]) => Math.abs(now - old));
  return dot(changes, centre.map(Math.abs));
}

/** Residuals against the level of the fit, since noise grows with load. */
function relativeResiduals(regression: Regression, coefficients: number[], level: number): Float64Array {
  const predicted = predict(regression.columns, coefficients);
  return zipWith(regression.values, predicted, (seen, fitted) => (seen - fitted) / ((fitted + level) / 2));
}

/** Less weight far beyond the usual load, where a flood of cheap errors would lever the line flat. */
function withoutLeverage({ columns, weights }: Regression): Float64Array {
  return columns.reduce((limited, column) => {
    const usual = 1.5 * quantile(column, 0.9);
    return zipWith(limited, column, (weight, load) =>
      usual > 0 && load > usual ? weight * (usual / load) ** 2 : weight,
    );
  }, weights);
}

/** Quantile regression (Koenker and Bassett, 1978), by iteratively reweighted least squares. */
function fitLowerEdge(regression: Regression, level: number, centre: number[]): number[] {
  const base = withoutLeverage(regression);
  let coefficients = nonNegativeLeastSquares({ ...regression, weights: base });
  for (let round = 0; round < START_ROUNDS; round++) {
    const weights = zipWith(base, residualsOf(regression, coefficients), (weight, residual) => {
      const side = residual > 0 ? START_QUANTILE : 1 - START_QUANTILE;
      return (weight * side) / Math.max(Math.abs(residual), MIN_RELATIVE_NOISE * level);
    });
    const before = coefficients;
    coefficients = nonNegativeLeastSquares({ ...regression, weights });
    if (movement(before, coefficients, centre) < SETTLED_SHARE.start * level) break;
  }
  return coefficients;
}

export function plainFit(regression: Regression): RobustFit {
  return { coefficients: nonNegativeLeastSquares(regression), weights: regression.weights };
}

/** A non-negative fit that ignores backups, cron jobs and glitches: the bisquare of Beaton and Tukey (1974), from a low start. */
export function robustFit(regression: Regression): RobustFit {
  const level = weightedMean(regression.values, regression.weights);
  if (regression.values.length < MIN_OBSERVATIONS || level <= 0) return plainFit(regression);

  const centre = regression.columns.map((column) => weightedMean(column, regression.weights));
  let coefficients = fitLowerEdge(regression, level, centre);
  let { weights } = regression;
  for (let round = 0; round < BISQUARE_ROUNDS; round++) {
    const residuals = relativeResiduals(regression, coefficients, level);
    const noise = MAD_TO_DEVIATION * median(residuals.map(Math.abs));
    const cutoff = BISQUARE_CUTOFF * Math.max(noise, MIN_RELATIVE_NOISE);
    weights = zipWith(
      regression.weights,
      residuals,
      (weight, residual) => weight * Math.max(0, 1 - (residual / cutoff) ** 2) ** 2,
    );
    const before = coefficients;
    coefficients = nonNegativeLeastSquares({ ...regression, weights });
    if (movement(before, coefficients, centre) < SETTLED_SHARE.bisquare * level) break;
  }
  return { coefficients, weights };
}
