// Mean response time against throughput, and how well each explanation of its climb fits.
import { clamp, sum } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { median, quantile, weightedMean } from '../../../shared/statistics.js';
import { columnOf, type Block } from '../estimation/block.js';
import { noiseVariance, unexplained } from '../estimation/least-squares.js';
import { ones, weightedDot, zipWith } from '../estimation/vectors.js';

/** One point per block, in the blocks' order. */
export interface ResponseCurve {
  throughputs: Float64Array;
  seconds: Float64Array;
  /** Inverse variances up to a factor; 0 for a point that its neighbours in load contradict. */
  weights: Float64Array;
  /** The usual time at the lightest load and at the heaviest. */
  lightSeconds: number;
  heavySeconds: number;
}

/** Response time = a constant + `scale` x `waits`. */
export interface Explanation {
  waits: Float64Array;
  scale: number;
  prior: number;
  /** The constant holds at least this: the service time of the queue that is supposed. */
  serviceSeconds?: number;
}

const MIN_POINTS = 10;
/** Standard deviations to each end of a 75% interval. */
const NORMAL_75 = 1.15;
/** Past this many times the light-load time, the clients' number sets the response time, not a queue's curve. */
const MAX_CLIMB = 6;
/** A stall or a glitch: this many standard deviations from the blocks of like load, and a tenth of their time. */
const OUTLIER = { deviations: 4, logRatio: 0.1 };
/** No curve is the exact truth, so more points than this add no certainty. */
const MAX_INDEPENDENT_POINTS = 40;
/** Nor does a scatter below this share of the time. */
const MIN_RELATIVE_NOISE = 0.005;

/** For each point, the median of the points nearest to it in load. */
export function runningMedian(throughputs: Float64Array, seconds: Float64Array): Float64Array {
  const byLoad = zip(throughputs.entries(), seconds).sort(([[, a]], [[, b]]) => a - b);
  const sorted = byLoad.map(([, time]) => time);
  const medians = new Float64Array(sorted.length);
  byLoad.forEach(([[row]], place) => {
    // Narrower at the ends, where the few busiest blocks may be all the evidence that there is.
    const reach = clamp(Math.min(place, sorted.length - 1 - place), 2, Math.max(2, sorted.length >> 4));
    const start = clamp(place - reach, 0, sorted.length - 2 * reach - 1);
    medians[row] = median(sorted.slice(start, start + 2 * reach + 1));
  });
  return medians;
}

/** Takes out what the request mix explains. Where the mix follows the load, it gets the credit. */
function atOneMix(
  blocks: readonly Block[],
  classes: readonly string[],
  seconds: Float64Array,
  weights: Float64Array,
): Float64Array {
  if (classes.length === 0) return seconds;
  const shares = classes.map((name) =>
    columnOf(blocks, (block) => (block.classThroughputs.get(name) ?? 0) / block.throughput),
  );
  const level = weightedMean(seconds, weights);
  const rest = unexplained({ columns: [ones(blocks.length), ...shares], values: seconds, weights });
  return rest.map((residual) => Math.max(level + residual, level / MAX_CLIMB));
}

function curveOf(throughputs: Float64Array, seconds: Float64Array): ResponseCurve {
  const usual = runningMedian(throughputs, seconds);
  const departures = zipWith(seconds, usual, (seen, expected) => Math.abs(Math.log(seen / expected)));
  // A running median equals its own point now and then, so the median departure would understate the scatter.
  const deviation = quantile(departures, 0.75) / NORMAL_75;
  const limit = Math.max(OUTLIER.deviations * deviation, OUTLIER.logRatio);
  const usualAt = (throughput: number): number => itemAt(usual, throughputs.indexOf(throughput));
  const lightSeconds = usualAt(Math.min(...throughputs));
  const cap = (time: number): number => Math.min(time, MAX_CLIMB * lightSeconds);
  return {
    throughputs,
    seconds: seconds.map(cap),
    // A queue's noise grows faster than its mean.
    weights: zipWith(usual, departures, (time, off) => (off > limit ? 0 : (lightSeconds / cap(time)) ** 3)),
    lightSeconds,
    heavySeconds: usualAt(Math.max(...throughputs)),
  };
}

/**
 * Null with too few blocks.
 * @param classes Those whose share of the requests varied.
 */
export function responseCurveOf(timed: readonly Block[], classes: readonly string[]): ResponseCurve | null {
  if (timed.length < MIN_POINTS) return null;
  const throughputs = columnOf(timed, (block) => block.throughput);
  const seconds = columnOf(timed, (block) => block.responseSeconds ?? 0);
  const plain = curveOf(throughputs, seconds);
  return classes.length > 0 ? curveOf(throughputs, atOneMix(timed, classes, seconds, plain.weights)) : plain;
}

function residualsUnder(
  curve: ResponseCurve,
  { waits, scale, serviceSeconds = 0 }: Explanation,
): Float64Array {
  const longest = (MAX_CLIMB - 1) * curve.lightSeconds;
  const rest = zipWith(
    curve.seconds,
    waits,
    (time, wait) => time - (scale && Math.min(scale * wait, longest)),
  );
  const constant = Math.max(weightedMean(rest, curve.weights), serviceSeconds);
  return rest.map((time) => time - constant);
}

/** The explanations with their posterior probabilities, by Bayes' rule with normal errors of unknown variance. */
export function weigh<Each extends Explanation>(
  curve: ResponseCurve,
  explanations: readonly Each[],
): { explanation: Each; probability: number }[] {
  const { weights, lightSeconds } = curve;
  const floor = weights.length * (MIN_RELATIVE_NOISE * lightSeconds) ** 2;
  const fits = explanations.map((explanation) => {
    const residuals = residualsUnder(curve, explanation);
    return { explanation, squares: floor + weightedDot(residuals, residuals, weights) };
  });
  const best = fits.reduce((one, other) => (other.squares < one.squares ? other : one));
  const noise = noiseVariance(residualsUnder(curve, best.explanation), weights, 3);
  const points = Math.min(MAX_INDEPENDENT_POINTS, weights.length, best.squares / noise);
  const odds = fits.map(
    ({ explanation, squares }) => explanation.prior * (best.squares / squares) ** (points / 2),
  );
  const total = sum(odds);
  return zip(explanations, odds).map(([explanation, odd]) => ({ explanation, probability: odd / total }));
}

/**
 * What waits may be as a share of those in M/M/m, with prior probabilities: from constant service times and random
 * arrivals (0.5), through exponential ones (1), to heavy tails and bursts.
 */
export const WAIT_SCALES = [
  { scale: 0.5, prior: 0.2 },
  { scale: 0.62, prior: 0.22 },
  { scale: 0.78, prior: 0.2 },
  { scale: 1, prior: 0.18 },
  { scale: 1.3, prior: 0.1 },
  { scale: 1.8, prior: 0.06 },
  { scale: 2.6, prior: 0.03 },
  { scale: 4, prior: 0.01 },
];

/** One explanation for each of those scales, which share `prior` between them. */
export function atEveryScale<Tag extends object>(
  waits: Float64Array,
  prior: number,
  tag: Tag,
): (Explanation & Tag)[] {
  return WAIT_SCALES.map((each) => ({ ...tag, waits, scale: each.scale, prior: prior * each.prior }));
}
