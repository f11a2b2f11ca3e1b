// A request that finds its resource idle pays to wake it: a context switch, cold caches, no batch to share.
// At saturation none does. So busy = line + bend x X(1 - utilization), and the second term is gone at the top.
// Contention bends the other way. Light load seldom shows a bend clearly, so the one that the context
// switches suggest stands unless the busy time plainly says otherwise.
import { clamp, dot } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import { rootMeanSquare } from '../../../shared/statistics.js';
import { columnOf } from './block.js';
import type { DemandLine } from './demand-line.js';
import { leastSquares, noiseVariance, predict, unexplained } from './least-squares.js';

/** CPU time that one wake-up costs, with the cache misses after it. docs/methods/estimator.md has its sensitivity. */
const WAKE_UP_SECONDS = 50e-6;
/** A measured bend counts from this many standard errors away from the suggested one. */
const MIN_STANDARD_ERRORS = 3;
/** A change in the machine's speed is taken to last at least this long: a short record cannot show it. */
const DRIFT_SECONDS = 60;
/** As shares of the demand. More would rest the forecast on the assumed shape, not on the data. */
const MAX_SUGGESTED_BEND = 0.3;
const MAX_BEND = 0.75;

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
  const weighted = shape.map((part, i) => part * weights[i]!);
  const length = dot(weighted, shape);
  const value = dot(weighted, residuals) / length;
  const left = residuals.map((residual, i) => residual - value * shape[i]!);
  const noise = Math.max(
    noiseVariance(left, weights, design.columns.length + 1),
    rootMeanSquare(left, weights) ** 2 * driftSeconds,
  );
  return { value, variance: noise / length };
}

/** Nothing for a value within the noise, and nearly all of one far outside it. */
function beyondNoise(value: number, variance: number): number {
  const threshold = MIN_STANDARD_ERRORS ** 2 * variance;
  return value ** 2 > threshold ? value - threshold / value : 0;
}

/** Context switches a request that happen only because the resource was idle. */
function wakeUpsPerRequest(line: DemandLine, shape: Float64Array): number {
  const { blocks } = line.design;
  if (blocks.some((block) => block.contextSwitchesPerSecond === null)) return 0;
  const switches = columnOf(blocks, (block) => block.contextSwitchesPerSecond!);
  const { value, variance } = measure(line, shape, switches);
  // Other programs switch too: a bend that hardly stands out of their noise counts for less.
  return value > 0 ? value ** 3 / (value ** 2 + variance) : 0;
}

/**
 * The factor on the line's slope that makes it, turned about its centre, reach `servers` where the bent curve
 * does. Everything after the estimator then needs only a line.
 */
export function slopeFactorForBend(line: DemandLine, servers: number, isProcessor: boolean): number {
  const { design, weights, meanThroughput, meanValue, background } = line;
  const demand = (meanValue - background) / meanThroughput;
  if (!design.hasSlope || !(demand > 0) || meanValue >= servers) return 1;

  const idleArrivals = (throughput: number, busy: number): number =>
    throughput * Math.max(0, 1 - busy / servers);
  const fitted = predict(design.columns, [background, ...line.demands]);
  const values = design.throughputs.map((throughput, i) => idleArrivals(throughput, fitted[i]!));
  const shape = unexplained({ columns: design.columns, values, weights });
  // Two levels of load lie on a line, whatever the truth.
  if (rootMeanSquare(shape, weights) < 1e-6 * meanThroughput) return 1;

  const wakeUpSeconds = isProcessor ? WAKE_UP_SECONDS * wakeUpsPerRequest(line, shape) : 0;
  const suggested = Math.min(wakeUpSeconds, MAX_SUGGESTED_BEND * demand);
  const measured = measure(line, shape, line.residuals, DRIFT_SECONDS);
  const departure = beyondNoise(measured.value - suggested, measured.variance);
  const bend = clamp(suggested + departure, -MAX_BEND * demand, MAX_BEND * demand);

  // The line has taken up the straight part of the bend's term; a background held at 0 has also tilted it.
  const columns = [design.columns[0]!, design.throughputs];
  const [offset, slope] = leastSquares({ columns, values, weights });
  const [lift, tilt] = departure === 0 ? [0, 0] : leastSquares({ columns, values: line.residuals, weights });
  const curve = (throughput: number): number => {
    const busy = background + demand * throughput;
    return (
      busy +
      lift! +
      tilt! * throughput +
      bend * (idleArrivals(throughput, busy) - offset! - slope! * throughput)
    );
  };
  const reach = (servers - meanValue) / demand;
  const saturation = highestWhere(
    meanThroughput + reach / 2,
    meanThroughput + 2 * reach,
    (throughput) => curve(throughput) < servers,
  );
  return reach / (saturation - meanThroughput);
}
