import { dot, sumOf } from '../../../shared/arithmetic.js';
import { weightedDot, zipWith } from './vectors.js';

/** Observations of `values`, to be explained as a sum of the columns, each times a coefficient. */
export interface Regression {
  columns: readonly Float64Array[];
  values: Float64Array;
  weights: Float64Array;
}

/** A column with less than this share of its length outside the others' span adds nothing. */
const COLLINEAR_SHARE = 1e-10;

function gramMatrix({ columns, weights }: Pick<Regression, 'columns' | 'weights'>): number[][] {
  const lower = columns.map((left, row) =>
    columns.slice(0, row + 1).map((right) => weightedDot(right, left, weights)),
  );
  return lower.map((start, row) => [...start, ...lower.slice(row + 1).map((below) => below[row]!)]);
}

/** Gauss-Jordan over the unknowns in `free`. The others, and any that are collinear, stay 0. */
function solve(gram: number[][], targets: readonly number[], free: readonly number[]): number[] {
  const rows = free.map((row) => [...free.map((column) => gram[row]![column]!), targets[row]!]);
  const usable = free.map((unknown, step) => {
    const pivotRow = rows[step]!;
    if (!(pivotRow[step]! > COLLINEAR_SHARE * gram[unknown]![unknown]!)) return false;
    for (const row of rows) {
      if (row === pivotRow) continue;
      const factor = row[step]! / pivotRow[step]!;
      for (let i = step; i < row.length; i++) row[i]! -= factor * pivotRow[i]!;
    }
    return true;
  });
  const solution = targets.map(() => 0);
  free.forEach((unknown, step) => {
    if (usable[step]) solution[unknown] = rows[step]!.at(-1)! / rows[step]![step]!;
  });
  return solution;
}

function targetsOf({ columns, values, weights }: Regression): number[] {
  return columns.map((column) => weightedDot(column, values, weights));
}

export function leastSquares(regression: Regression): number[] {
  return solve(gramMatrix(regression), targetsOf(regression), [...regression.columns.keys()]);
}

/** Least squares with no coefficient below zero, by the active-set method of Lawson and Hanson (1974). */
export function nonNegativeLeastSquares(regression: Regression): number[] {
  const gram = gramMatrix(regression);
  const targets = targetsOf(regression);
  const unknowns = [...targets.keys()];
  const unconstrained = solve(gram, targets, unknowns);
  if (unconstrained.every((value) => value >= 0)) return unconstrained;

  let solution = targets.map(() => 0);
  // Rounding could make the active set cycle; it needs far fewer rounds than this.
  for (let round = 0; round < 3 * unknowns.length; round++) {
    const gains = unknowns.map((row) => {
      const slope = gram[row]!.reduce((rest, value, i) => rest - value * solution[i]!, targets[row]!);
      return solution[row]! > 0 || slope <= 1e-12 * Math.abs(targets[row]!)
        ? 0
        : slope ** 2 / gram[row]![row]!;
    });
    const entering = gains.indexOf(Math.max(...gains));
    if (!(gains[entering]! > 0)) break;
    let free = unknowns.filter((i) => solution[i]! > 0 || i === entering);
    for (;;) {
      const trial = solve(gram, targets, free);
      const reach = free.map((i) => (trial[i]! < 0 ? solution[i]! / (solution[i]! - trial[i]!) : 1));
      const step = Math.min(1, ...reach);
      solution = solution.map((value, i) => Math.max(0, value + step * (trial[i]! - value)));
      if (step === 1) break;
      free = free.filter((_, index) => reach[index] !== step);
    }
  }
  return solution;
}

export function predict(columns: readonly Float64Array[], coefficients: readonly number[]): Float64Array {
  const predicted = new Float64Array(columns[0]!.length);
  columns.forEach((column, index) => {
    const coefficient = coefficients[index]!;
    for (let i = 0; i < predicted.length; i++) predicted[i]! += coefficient * column[i]!;
  });
  return predicted;
}

export function residualsOf(regression: Regression, coefficients: readonly number[]): Float64Array {
  return zipWith(
    regression.values,
    predict(regression.columns, coefficients),
    (seen, fitted) => seen - fitted,
  );
}

/** The part of `values` that the columns cannot explain. */
export function unexplained(regression: Regression): Float64Array {
  return residualsOf(regression, leastSquares(regression));
}

/** Caps the autocorrelation, whose correction grows without bound near 1. */
const MAX_CORRELATION = 0.9;

/**
 * The variance of an observation of weight 1. Observations are in time order and a machine's speed wanders, so
 * neighbours have like errors. With lag-one autocorrelation r, the variance is raised by (1 + r) / (1 - r), as
 * for the mean of an AR(1) series.
 */
export function noiseVariance(residuals: Float64Array, weights: Float64Array, unknowns: number): number {
  let squares = 0;
  let neighbourProducts = 0;
  let count = 0;
  let previous = 0;
  for (let i = 0; i < residuals.length; i++) {
    if (weights[i] === 0) continue;
    const scaled = residuals[i]! * Math.sqrt(weights[i]!);
    squares += scaled ** 2;
    neighbourProducts += scaled * previous;
    previous = scaled;
    count++;
  }
  if (squares === 0) return 0;
  const correlation = Math.min(MAX_CORRELATION, Math.max(0, neighbourProducts / squares));
  return ((squares / Math.max(1, count - unknowns)) * (1 + correlation)) / (1 - correlation);
}

/** The coefficients' covariance, for observations of the given variance. */
export function covarianceOf(regression: Regression, variance: number): number[][] {
  const gram = gramMatrix(regression);
  const unknowns = [...gram.keys()];
  return unknowns.map((row) => {
    const unit = unknowns.map((column) => (column === row ? variance : 0));
    return solve(gram, unit, unknowns);
  });
}

/** The standard error of a sum of the coefficients, each times its factor. */
export function standardErrorOf(covariance: readonly number[][], factors: readonly number[]): number {
  const variance = sumOf(factors, (factor, row) => factor * dot(factors, covariance[row]!));
  return Math.sqrt(Math.max(0, variance));
}
