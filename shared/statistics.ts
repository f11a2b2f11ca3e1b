import { sum } from './arithmetic.js';

/** Turns a median absolute deviation into a normal distribution's standard deviation. */
export const MAD_TO_DEVIATION = 1.4826;
/** Standard deviations to each end of a 90% interval. */
export const NORMAL_90 = 1.645;

/** The same for Student's t, to a few parts in a thousand. */
export function student90(freedom: number): number {
  return [6.314, 2.92, 2.353, 2.132, 2.015][freedom - 1] ?? NORMAL_90 + 1.53 / freedom + 1.6 / freedom ** 2;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

export function weightedMean(values: ArrayLike<number>, weights: ArrayLike<number>): number {
  let total = 0;
  let totalWeight = 0;
  for (let i = 0; i < values.length; i++) {
    total += values[i]! * weights[i]!;
    totalWeight += weights[i]!;
  }
  return totalWeight > 0 ? total / totalWeight : 0;
}

export function rootMeanSquare(values: ArrayLike<number>, weights: ArrayLike<number>): number {
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += values[i]! ** 2 * weights[i]!;
  return Math.sqrt(squares / sum(weights) || 0);
}

/** The value below which `share` of the values lie, between neighbours where needed. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values).sort();
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)] ?? NaN;
  return below + (position % 1) * ((sorted[Math.ceil(position)] ?? NaN) - below);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The lower of the middle two for an even count, so that it is always one of the values. NaN for none. */
export function lowMedian(values: ArrayLike<number>): number {
  return new Float64Array(values).sort()[(values.length - 1) >> 1] ?? NaN;
}

/** Pearson's coefficient over the pairs in which both are known; 0 when either does not vary. */
export function correlation(xs: readonly number[], ys: readonly number[]): number {
  let [count, meanX, meanY, xx, yy, xy] = [0, 0, 0, 0, 0, 0];
  xs.forEach((x, index) => {
    const y = ys[index]!;
    if (Number.isNaN(x + y)) return;
    const [dx, dy] = [x - meanX, y - meanY];
    meanX += dx / ++count;
    meanY += dy / count;
    xx += dx * (x - meanX);
    yy += dy * (y - meanY);
    xy += dx * (y - meanY);
  });
  return xx > 0 && yy > 0 ? xy / Math.sqrt(xx * yy) : 0;
}
