import { sumOf } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import type { ResponseTimes } from '../../../shared/what-if.js';

/** A part of the response time: with `probability` a time of `seconds` on average, else none. */
export interface Stage {
  probability: number;
  seconds: number;
  /** The time is gamma distributed with this shape, as a sum of that many exponential phases. 1 if left out. */
  phases?: number;
}

/** A response time as a fixed part and independent stages. */
export interface ResponseShape {
  fixedSeconds: number;
  stages: Stage[];
}

/** The stages that vary less than these are taken together, which keeps a host with a thousand disks quick. */
const SEPARATE_STAGES = 16;
/** A stage with less than this share of the variance is taken as a constant. */
const NEGLIGIBLE_VARIANCE = 1e-14;
/** The inversion's relative error is about exp(-DAMPING). */
const DAMPING = 20;
const MIN_TERMS = 15;
/** Row 11 of Pascal's triangle, over its sum. */
const EULER_WEIGHTS = [1, 11, 55, 165, 330, 462, 462, 330, 165, 55, 11, 1].map((count) => count / 2 ** 11);

export function meanOfStage({ probability, seconds }: Stage): number {
  return probability * seconds;
}

export function meanResponse({ fixedSeconds, stages }: ResponseShape): number {
  return fixedSeconds + sumOf(stages, meanOfStage);
}

function varianceOf({ probability, seconds, phases = 1 }: Stage): number {
  return probability * seconds ** 2 * (1 + 1 / phases - probability);
}

/** One stage with the mean and the variance of their sum. */
function merged(stages: readonly Stage[]): Stage {
  const seconds = sumOf(stages, meanOfStage);
  return { probability: 1, seconds, phases: seconds ** 2 / sumOf(stages, varianceOf) };
}

/** The real part of (1 - L(s)) / s, where L is the Laplace transform of the stages' sum and s = re + i im. */
function survivalTransform(stages: readonly Stage[], re: number, im: number): number {
  let [productRe, productIm] = [1, 0];
  for (const { probability, seconds, phases = 1 } of stages) {
    // The stage's own transform is 1 - probability + probability x base ** -phases.
    const baseRe = 1 + (re * seconds) / phases;
    const baseIm = (im * seconds) / phases;
    const squared = baseRe ** 2 + baseIm ** 2;
    const angle = phases === 1 ? 0 : -phases * Math.atan2(baseIm, baseRe);
    const size = probability / (phases === 1 ? squared : squared ** (phases / 2));
    const factorRe = 1 - probability + size * (phases === 1 ? baseRe : Math.cos(angle));
    const factorIm = size * (phases === 1 ? -baseIm : Math.sin(angle));
    const nextRe = productRe * factorRe - productIm * factorIm;
    productIm = productRe * factorIm + productIm * factorRe;
    productRe = nextRe;
  }
  return ((1 - productRe) * re - productIm * im) / (re ** 2 + im ** 2);
}

/** P(sum of the stages > seconds), by the Euler inversion of Abate and Whitt (1995). */
function probabilityBeyond(stages: readonly Stage[], seconds: number): number {
  // A sum of more phases is narrower, and takes more terms to resolve.
  const terms = MIN_TERMS + Math.ceil(2 * Math.sqrt(sumOf(stages, ({ phases = 1 }) => phases)));
  const termAt = (index: number): number =>
    (index % 2 === 0 ? 1 : -1) *
    survivalTransform(stages, DAMPING / (2 * seconds), (index * Math.PI) / seconds);
  let partialSum = termAt(0) / 2;
  for (let index = 1; index < terms; index++) partialSum += termAt(index);
  const total = sumOf(EULER_WEIGHTS, (weight, index) => weight * (partialSum += termAt(terms + index)));
  return (total * Math.exp(DAMPING / 2)) / seconds;
}

/** @param percentile Such as 95. */
export function responsePercentile(shape: ResponseShape, percentile: number): number {
  const variance = sumOf(shape.stages, varianceOf);
  const varying = shape.stages
    .filter((stage) => varianceOf(stage) > NEGLIGIBLE_VARIANCE * variance)
    .sort((one, other) => varianceOf(other) - varianceOf(one));
  const rest = varying.slice(SEPARATE_STAGES);
  const stages = rest.length > 1 ? [...varying.slice(0, SEPARATE_STAGES), merged(rest)] : varying;
  const varyingSeconds = sumOf(stages, meanOfStage);
  const beyond = 1 - percentile / 100;
  // Cantelli's inequality bounds the percentile.
  const atMost = varyingSeconds + Math.sqrt(variance / beyond);
  const seconds = highestWhere(0, atMost, (limit) => probabilityBeyond(stages, limit) > beyond);
  return meanResponse(shape) - varyingSeconds + seconds;
}

export function responseTimesOf(shape: ResponseShape): ResponseTimes {
  return {
    mean: meanResponse(shape),
    p50: responsePercentile(shape, 50),
    p95: responsePercentile(shape, 95),
    p99: responsePercentile(shape, 99),
  };
}
