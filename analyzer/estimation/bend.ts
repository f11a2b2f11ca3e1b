// A request that finds its resource idle pays to wake it: a context switch, cold caches, no batch to share.
// At saturation none does. So busy = line + bend x X(1 - utilization), and the second term is gone at the top.
// Contention bends the other way. Light load seldom shows a bend clearly, so the measured one is weighed
// against the one that the context switches suggest, each by its precision.
import { columnOf } from './block.js';
import type { DemandLine } from './demand-line.js';
import { leastSquares, noiseVariance, unexplained } from './least-squares.js';
import { clamp, sum, weightedMean } from './statistics.js';

/** CPU time that one wake-up costs, with the cache misses after it. docs/estimator.md has its sensitivity. */
const WAKE_UP_SECONDS = 50e-6;
/** The doubt in that cost, as a share of it. */
const WAKE_UP_DOUBT = 0.5;
/** The doubt about a bend from any other cause, as a share of the demand. */
const OTHER_BEND_DOUBT = 0.1;
/** As shares of the demand. More would rest the forecast on the assumed shape, not on the data. */
const MAX_SUGGESTED_BEND = 0.3;
const MAX_BEND = 0.75;

interface Measured {
  value: number;
  variance: number;
}

/** The coefficient of `shape`, a column that is at right angles to the line's own. */
function measure(
  shape: Float64Array,
  residuals: Float64Array,
  weights: Float64Array,
  unknowns: number,
): Measured {
  const length = sum(shape.entries(), ([i, value]) => weights[i]! * value ** 2);
  const value = sum(shape.entries(), ([i, part]) => weights[i]! * part * residuals[i]!) / length;
  const left = residuals.map((residual, i) => residual - value * shape[i]!);
  return { value, variance: noiseVariance(left, weights, unknowns + 1) / length };
}

/** Context switches a request that happen only because the resource was idle. */
function wakeUpsPerRequest({ design, weights }: DemandLine, shape: Float64Array): number {
  const { blocks, columns } = design;
  if (blocks.some((block) => block.contextSwitchesPerSecond === null)) return 0;
  const values = columnOf(blocks, (block) => block.contextSwitchesPerSecond!);
  const { value, variance } = measure(
    shape,
    unexplained({ columns, values, weights }),
    weights,
    columns.length,
  );
  // Other programs switch too: a bend that hardly stands out of their noise counts for less.
  return value > 0 ? value ** 3 / (value ** 2 + variance) : 0;
}

/** The throughput at which a rising curve reaches `servers`, between two bounds. */
function crossing(curve: (throughput: number) => number, servers: number, low: number, high: number): number {
  for (let round = 0; round < 50; round++) {
    const middle = (low + high) / 2;
    if (curve(middle) < servers) low = middle;
    else high = middle;
  }
  return high;
}

/**
 * The factor on the line's slope that makes it, turned about its centre, reach `servers` where the bent curve
 * does. Everything after the estimator then needs only a line.
 */
export function slopeFactorForBend(line: DemandLine, servers: number, isProcessor: boolean): number {
  const { design, weights, meanThroughput, meanValue, background } = line;
  const demand = (meanValue - background) / meanThroughput;
  if (!design.hasSlope || !(demand > 0) || meanValue >= servers) return 1;

  const idleArrivals = (throughput: number): number =>
    throughput * Math.max(0, 1 - (background + demand * throughput) / servers);
  const values = design.throughputs.map(idleArrivals);
  const shape = unexplained({ columns: design.columns, values, weights });
  const shapeSquares = shape.map((part) => part ** 2);
  // Two levels of load lie on a line, whatever the truth.
  if (weightedMean(shapeSquares, weights) < (1e-6 * meanThroughput) ** 2) return 1;

  const wakeUpSeconds = isProcessor ? WAKE_UP_SECONDS * wakeUpsPerRequest(line, shape) : 0;
  const suggested = Math.min(wakeUpSeconds, MAX_SUGGESTED_BEND * demand);
  const doubt = (WAKE_UP_DOUBT * suggested) ** 2 + (OTHER_BEND_DOUBT * demand) ** 2;
  const measured = measure(shape, line.residuals, weights, design.columns.length);
  const trust = doubt / (doubt + measured.variance);
  const bend = clamp(suggested + trust * (measured.value - suggested), -MAX_BEND * demand, MAX_BEND * demand);

  // The line has already taken up the straight part of the bend's term.
  const [offset, slope] = leastSquares({
    columns: [design.columns[0]!, design.throughputs],
    values,
    weights,
  });
  const curve = (throughput: number): number =>
    background + demand * throughput + bend * (idleArrivals(throughput) - offset! - slope! * throughput);
  const reach = (servers - meanValue) / demand;
  const bentReach =
    crossing(curve, servers, meanThroughput + reach / 2, meanThroughput + 2 * reach) - meanThroughput;
  return reach / bentReach;
}
