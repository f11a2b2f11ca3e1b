import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { highestThroughputOf, throughputAt, type ScalabilityLaw } from './law.js';
import { minimize, type Point } from './minimize.js';

/** The runs at one number of users: their mean throughput, and how many there were. */
export interface Level {
  users: number;
  throughput: number;
  runs: number;
}

/** A term that changes the curve by less than this over the measured range is rounding. */
const NEGLIGIBLE = 1e-6;
/** An upper end beyond this many times the estimate is no bound at all. */
const FARTHEST_RATIO = 64;

export function squaredError(law: ScalabilityLaw, levels: readonly Level[]): number {
  return sumOf(levels, ({ users, throughput, runs }) => runs * (throughput - throughputAt(law, users)) ** 2);
}

/** Searches over the law's shape, in variables that keep σ within 0 to 1, κ positive, and both of a size. */
function bestLaw(
  levels: readonly Level[],
  scaled: (shape: ScalabilityLaw) => ScalabilityLaw,
): ScalabilityLaw {
  const most = itemAt(levels, -1).users;
  const lawAt = ([a, b]: Point): ScalabilityLaw =>
    scaled({
      singleUserThroughput: 1,
      contention: a * a < NEGLIGIBLE ? 0 : Math.min(1, (a * a) / most),
      coherency: b * b < NEGLIGIBLE ? 0 : (b / most) ** 2,
    });
  const starts: Point[] = [
    [0.3, 0.3],
    [2, 0.1],
    [0.1, 2],
    [Math.sqrt(most) / 2, 3],
  ];
  const results = starts.map((start) => minimize((point) => squaredError(lawAt(point), levels), start));
  return lawAt(results.reduce((a, b) => (b.cost < a.cost ? b : a)).point);
}

/** Least squares on the throughputs themselves. For each shape, the best λ has a formula. */
export function fitLaw(levels: readonly Level[]): ScalabilityLaw {
  return bestLaw(levels, (shape) => {
    let [across, squares] = [0, 0];
    for (const { users, throughput, runs } of levels) {
      across += runs * throughput * throughputAt(shape, users);
      squares += runs * throughputAt(shape, users) ** 2;
    }
    return { ...shape, singleUserThroughput: across / squares };
  });
}

/**
 * The farthest peak, going from `inside` by steps of `factor`, that some law reaches with no more than
 * `allowedError`: one end of a profile-likelihood interval. Null when there is no end.
 */
export function farthestPeak(
  levels: readonly Level[],
  inside: number,
  factor: number,
  allowedError: number,
): number | null {
  const isPlausible = (peak: number): boolean => {
    const law = bestLaw(levels, (shape) => ({
      ...shape,
      singleUserThroughput: peak / highestThroughputOf(shape),
    }));
    return squaredError(law, levels) <= allowedError;
  };
  let [near, far] = [inside, inside * factor];
  for (; isPlausible(far); [near, far] = [far, far * factor]) {
    if (Math.max(far / inside, inside / far) >= FARTHEST_RATIO) return null;
  }
  for (let step = 0; step < 14; step++) {
    const middle = Math.sqrt(near * far);
    if (isPlausible(middle)) near = middle;
    else far = middle;
  }
  return near;
}
