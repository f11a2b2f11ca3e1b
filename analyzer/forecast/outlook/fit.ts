import { dot } from '../../../shared/arithmetic.js';
import { covarianceOf } from '../estimation/least-squares.js';
import { parameterCount, slopeAt, valueAt, type Model } from './model.js';
import type { Day } from './screen.js';

export interface Fit {
  model: Model;
  parameters: number[];
  /** Of the parameters, widened for days that resemble the day before. */
  covariance: number[][];
  /** Of one day about the trend, and the same widened. */
  variance: number;
  widenedVariance: number;
  freedom: number;
  /** Twice the negative log-likelihood, up to a constant: lower is better. */
  deviance: number;
}

/** No traffic is more regular than 0.3% a day; without a floor, rounding would pick the model. */
const MIN_VARIANCE = 0.003 ** 2;
const MAX_CORRELATION = 0.85;
const MIN_FREEDOM = 4;
const MAX_ITERATIONS = 20;

/** Takes each group's mean out, which fits the weekly cycle without a column for each weekday. */
function centred(days: readonly Day[], valueOf: (day: Day) => number): Float64Array {
  const sums = [0, 0, 0, 0, 0, 0, 0];
  const counts = [0, 0, 0, 0, 0, 0, 0];
  const values = new Float64Array(days.length);
  days.forEach((day, index) => {
    values[index] = valueOf(day);
    sums[day.group]! += values[index];
    counts[day.group]!++;
  });
  days.forEach(({ group }, index) => (values[index]! -= sums[group]! / counts[group]!));
  return values;
}

/** Least squares by Gauss-Newton steps. Only the linear shape needs more than one. */
function solve(days: readonly Day[], model: Model) {
  const residualsOf = (parameters: number[]): Float64Array =>
    centred(days, (day) => day.logPeak - valueAt(model, parameters, day.offset));
  let parameters = new Array<number>(parameterCount(model)).fill(0);
  let residuals = residualsOf(parameters);
  const weights = new Float64Array(days.length).fill(1);
  for (let iteration = 1; ; iteration++) {
    const columns = parameters.map((_, i) =>
      centred(days, (day) => slopeAt(model, parameters, i, day.offset)),
    );
    const inverse = covarianceOf({ columns, values: residuals, weights }, 1);
    // A term that follows from the others has no variance of its own.
    if (inverse.some((row, i) => !(row[i]! > 0))) return null;
    const pulls = columns.map((column) => dot(column, residuals));
    const before = dot(residuals, residuals);
    let after = before;
    for (let share = 1; share > 0.01 && after >= before; share /= 2) {
      const tried = parameters.map((value, i) => value + share * dot(inverse[i]!, pulls));
      const left = residualsOf(tried);
      after = dot(left, left);
      if (after < before) [parameters, residuals] = [tried, left];
    }
    const isDone = model.shape !== 'linear' || after >= 0.999 * before || iteration === MAX_ITERATIONS;
    if (isDone) return { parameters, residuals, inverse };
  }
}

/** Null when the days are too few for the model, or cannot tell its terms apart. */
export function fit(days: readonly Day[], model: Model): Fit | null {
  const usableDays = days.length - new Set(days.map(({ group }) => group)).size;
  const freedom = usableDays - parameterCount(model);
  const solved = freedom >= MIN_FREEDOM ? solve(days, model) : null;
  if (!solved) return null;
  const { parameters, residuals, inverse } = solved;
  const squares = dot(residuals, residuals) + freedom * MIN_VARIANCE;
  const correlation = Math.max(0, dot(residuals.subarray(1), residuals) / squares);
  // Fitting a trend takes some correlation out of the residuals, the more so the fewer they are.
  const corrected = Math.min(MAX_CORRELATION, correlation + (1 + 4 * correlation) / days.length);
  const variance = squares / freedom;
  const widenedVariance = (variance * (1 + corrected)) / (1 - corrected);
  return {
    model,
    parameters,
    covariance: inverse.map((row) => row.map((value) => value * widenedVariance)),
    variance,
    widenedVariance,
    freedom,
    deviance: usableDays * Math.log(squares * (1 - Math.min(MAX_CORRELATION, correlation) ** 2)),
  };
}
