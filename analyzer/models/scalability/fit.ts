import { sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { formatNumber, formatPercent } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import { mean, student90 } from '../../../shared/statistics.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { highestThroughputOf, peakUsersOf, throughputAt, type ScalabilityLaw } from './law.js';
import { farthestPeak, fitLaw, squaredError, type Level } from './fit-law.js';

/** One run of a load test. `users` may as well be threads, connections or processors. */
export interface LoadPoint {
  users: number;
  throughput: number;
}

export interface ScalabilityFit extends ScalabilityLaw {
  model: 'universal-scalability-law';
  /** Where throughput turns and falls; null when the fitted curve never does. */
  peakUsers: number | null;
  peakThroughput: number | null;
  /**
   * The peak, or the ceiling of a curve that only flattens, with its 90% interval. `high` is null when
   * the test sets no upper bound; the whole is null when throughput grows in a straight line.
   */
  saturationThroughput: { estimate: number; low: number; high: number | null } | null;
  /** For each number of users, the mean of its runs and the curve's value. */
  points: { users: number; throughput: number; fittedThroughput: number }[];
  /** `errorRatio` is the points' root-mean-square distance from the curve, over their mean. */
  quality: { rSquared: number | null; errorRatio: number };
  warnings: Warning[];
}

const PARAMETERS = 3;
const MAX_LEVELS = 200;
const ENOUGH_LEVELS = 6;
const POOR_ERROR_RATIO = 0.1;
/** Runs of one test differ by about this much, however well a few of them happen to fit. */
const MIN_MARGIN = 0.02;

function levelsOf(points: readonly LoadPoint[]): Level[] {
  const bad = points.find(
    ({ users, throughput }) => !(users > 0 && users < 1e12 && throughput >= 0 && throughput < 1e20),
  );
  if (bad)
    throw new InputError(
      `a load test's point needs users above 0 and a throughput, not ${bad.users} and ${bad.throughput}`,
    );
  const byUsers = new Map<number, Level>();
  // A steady ramp has thousands of levels, which say no more than their neighbours' means.
  const isRamp = new Set(points.map(({ users }) => users)).size > MAX_LEVELS;
  const width = points.reduce((most, { users }) => Math.max(most, users), 0) / MAX_LEVELS;
  for (const { users, throughput } of points) {
    const key = isRamp ? Math.ceil(users / width) : users;
    const level = byUsers.get(key) ?? { users: 0, throughput: 0, runs: 0 };
    level.runs++;
    level.users += (users - level.users) / level.runs;
    level.throughput += (throughput - level.throughput) / level.runs;
    byUsers.set(key, level);
  }
  return [...byUsers.values()].sort((a, b) => a.users - b.users);
}

function saturationOf(law: ScalabilityLaw, levels: readonly Level[]): ScalabilityFit['saturationThroughput'] {
  const estimate = highestThroughputOf(law);
  if (!Number.isFinite(estimate)) return null;
  const measured = Math.max(...levels.map(({ throughput }) => throughput));
  const freedom = levels.length - PARAMETERS;
  if (freedom === 0) return { estimate, low: Math.min(measured, estimate * (1 - MIN_MARGIN)), high: null };
  const allowedError = squaredError(law, levels) * (1 + student90(freedom) ** 2 / freedom);
  const low = farthestPeak(levels, estimate, 0.5, allowedError) ?? measured;
  const high = farthestPeak(levels, estimate, 2, allowedError);
  return {
    estimate,
    low: Math.min(low, estimate * (1 - MIN_MARGIN)),
    high: high && Math.max(high, estimate * (1 + MIN_MARGIN)),
  };
}

function warningsOf(fit: Omit<ScalabilityFit, 'warnings'>): Warning[] {
  const { points, peakUsers, quality } = fit;
  const { users: most, throughput: last } = itemAt(points, -1);
  const hasTurned = (peakUsers ?? Infinity) <= most && points.some(({ throughput }) => throughput > last);
  const fewest = itemAt(points, 0).users;
  const peaksBeforeTest = (peakUsers ?? Infinity) < fewest;
  return [
    points.length < ENOUGH_LEVELS &&
      warning(
        'few-load-levels',
        `The test has ${points.length} levels of load for a curve with ${PARAMETERS} parameters. Measure at least ${ENOUGH_LEVELS}, on both sides of the peak.`,
      ),
    !hasTurned &&
      warning(
        'peak-not-reached',
        `Throughput had not turned by ${formatNumber(most)} users, so any limit beyond is an extrapolation, and a resource may run out sooner. Test with more users.`,
      ),
    hasTurned &&
      peaksBeforeTest &&
      warning(
        'peak-not-reached',
        `Throughput was already falling at ${formatNumber(fewest)} users, where the test began, so the peak is an extrapolation. Test with fewer users.`,
      ),
    quality.errorRatio > POOR_ERROR_RATIO &&
      warning(
        'poor-scalability-fit',
        `The points lie ${formatPercent(quality.errorRatio)} from the curve, so the law describes this system badly. Repeat the runs, and trust the measured points over the curve.`,
      ),
  ].filter((one) => one !== false);
}

/** Fits the Universal Scalability Law to a load test. */
export function fitScalability(points: readonly LoadPoint[]): ScalabilityFit {
  const levels = levelsOf(points);
  if (levels.length < PARAMETERS) {
    throw new InputError(
      `a load test needs throughput at ${PARAMETERS} or more numbers of users, and this has ${levels.length}`,
    );
  }
  const meanThroughput = mean(points.map(({ throughput }) => throughput));
  if (meanThroughput === 0) throw new InputError("the load test's throughput is 0 at every number of users");
  const law = fitLaw(levels);
  const error = squaredError(law, levels);
  const spread = sumOf(levels, ({ throughput, runs }) => runs * (throughput - meanThroughput) ** 2);
  const hasPeak = law.coherency > 0;
  const fit = {
    model: 'universal-scalability-law' as const,
    ...law,
    peakUsers: hasPeak ? peakUsersOf(law) : null,
    peakThroughput: hasPeak ? highestThroughputOf(law) : null,
    saturationThroughput: saturationOf(law, levels),
    points: levels.map(({ users, throughput }) => ({
      users,
      throughput,
      fittedThroughput: throughputAt(law, users),
    })),
    quality: {
      rSquared: spread > 1e-12 * meanThroughput ** 2 ? 1 - error / spread : null,
      errorRatio: Math.sqrt(error / points.length) / meanThroughput,
    },
  };
  return { ...fit, warnings: warningsOf(fit) };
}
