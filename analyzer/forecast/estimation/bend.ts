// A request that finds its resource idle pays to wake it: a context switch, cold caches, no batch to share.
// So busy = line + bend x throughput x (1 - utilization), whose second term is zero at saturation. Contention
// gives a negative bend. Busy time at light load is usually too noisy to measure it, so it is estimated from
// context switches, and from busy time only where that differs significantly.
import { clamp, dot } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import { rootMeanSquare } from '../../../shared/statistics.js';
import { columnOf } from './block.js';
import type { DemandLine } from './demand-line.js';
import { leastSquares, noiseVariance, predict, unexplained } from './least-squares.js';
import { ones, weightedDot, zipWith } from './vectors.js';

/**
 * CPU time charged for each context switch that only an idle CPU causes: about the least that keeps the development
 * recordings within 20%. docs/methods/estimator.md has the errors at other values.
 */
const WAKE_UP_SECONDS = 15e-6;
/** The standard deviation of the correction, as a share of it. A wake-up's cost differs much between machines. */
const DOUBT = { suggested: 1, measured: 0.3 };
/** A measured bend counts from this many standard errors away from the suggested one. */
const MIN_STANDARD_ERRORS = 3;
/** A change in the machine's speed is taken to last at least this long: a short record cannot show it. */
const DRIFT_SECONDS = 60;
/** As shares of the demand. More would rest the forecast on the assumed shape, not on the data. */
const MAX_SUGGESTED_BEND = 0.3;
const MAX_BEND = 0.75;

export interface Bend {
  /** Turns the line about its centre, so that it reaches the capacity where the bent curve does. */
  slopeFactor: number;
  /** The standard deviation of its logarithm. */
  modelError?: number;
}

export const STRAIGHT: Bend = { slopeFactor: 1 };

interface Measured {
  value: number;
  variance: number;
}

/** The coefficient that `shape`, a column at right angles to the line's own, has in `values`. */
function measure(
  { design, weights }: DemandLine,
  shape: Float64Array,
  values: Float64Array,
  driftSeconds = 0,
): Measured {
  const residuals = unexplained({ columns: design.columns, values, weights });
  const length = weightedDot(shape, shape, weights);
  const value = weightedDot(shape, residuals, weights) / length;
  const left = zipWith(residuals, shape, (residual, part) => residual - value * part);
  const noise = Math.max(
    noiseVariance(left, weights, design.columns.length + 1),
    rootMeanSquare(left, weights) ** 2 * driftSeconds,
  );
  return { value, variance: noise / length };
}

/** Zero for a value within the noise, and nearly all of one far outside it: the garrote of Breiman (1995). */
function beyondNoise(value: number, variance: number): number {
  const threshold = MIN_STANDARD_ERRORS ** 2 * variance;
  return value ** 2 > threshold ? value - threshold / value : 0;
}

/** Context switches per request that happen only because the resource was idle. */
function wakeUpsPerRequest(line: DemandLine, shape: Float64Array): number {
  const switches = columnOf(line.design.blocks, (block) => block.contextSwitchesPerSecond ?? NaN);
  if (switches.some(Number.isNaN)) return 0;
  const { value, variance } = measure(line, shape, switches);
  // Other programs switch too: a bend that hardly stands out of their noise counts for less.
  return value > 0 ? value ** 3 / (value ** 2 + variance) : 0;
}

/** The bend as a correction of the line, so that everything after the estimator needs only a line. */
export function bendOf(line: DemandLine, servers: number, isProcessor: boolean): Bend {
  const { design, weights, meanThroughput, meanValue, background } = line;
  const demand = (meanValue - background) / meanThroughput;
  if (!design.hasSlope || !(demand > 0) || meanValue >= servers) return STRAIGHT;

  const idleArrivals = (throughput: number, busy: number): number =>
    throughput * Math.max(0, 1 - busy / servers);
  const fitted = predict(design.columns, [background, ...line.demands]);
  const values = zipWith(design.throughputs, fitted, idleArrivals);
  const shape = unexplained({ columns: design.columns, values, weights });
  // Two levels of load lie on a line, whatever the truth.
  if (rootMeanSquare(shape, weights) < 1e-6 * meanThroughput) return STRAIGHT;

  const wakeUpSeconds = isProcessor ? WAKE_UP_SECONDS * wakeUpsPerRequest(line, shape) : 0;
  const suggested = Math.min(wakeUpSeconds, MAX_SUGGESTED_BEND * demand);
  const measured = measure(line, shape, line.residuals, DRIFT_SECONDS);
  const departure = beyondNoise(measured.value - suggested, measured.variance);
  const bend = clamp(suggested + departure, -MAX_BEND * demand, MAX_BEND * demand);

  // The line has taken up the straight part of the bend's term; a background held at 0 has also tilted it.
  const columns = [ones(values.length), design.throughputs];
  const absorbed = leastSquares({ columns, values, weights });
  const tilt = departure === 0 ? [0, 0] : leastSquares({ columns, values: line.residuals, weights });
  const curve = (throughput: number): number => {
    const busy = background + demand * throughput;
    const point = [1, throughput];
    return busy + dot(tilt, point) + bend * (idleArrivals(throughput, busy) - dot(absorbed, point));
  };
  const reach = (servers - meanValue) / demand;
  const saturation = highestWhere(
    meanThroughput + reach / 2,
    meanThroughput + 2 * reach,
    (throughput) => curve(throughput) < servers,
  );
  const slopeFactor = reach / (saturation - meanThroughput);
  const doubt = departure === 0 ? DOUBT.suggested : DOUBT.measured;
  return { slopeFactor, modelError: doubt * Math.abs(Math.log(slopeFactor)) };
}
