import { highestWhere } from '../../shared/bisect.js';
import type { ResponseTimes } from '../../shared/what-if.js';
import { sum } from '../estimation/statistics.js';
import { meanOfStage, meanResponse, type ResponseShape, type Stage } from './stages.js';

/** Nodes on Talbot's contour: about ten digits in double precision. */
const NODES = 20;
/** Many small stages add up to nearly a constant, and are taken as one. */
const MAX_STAGES = 16;

/** Of the stages' sum, at the complex point (re, im). */
function laplaceTransform(stages: readonly Stage[], re: number, im: number): [number, number] {
  let [productRe, productIm] = [1, 0];
  for (const { probability, seconds } of stages) {
    const scale = probability / ((1 + re * seconds) ** 2 + (im * seconds) ** 2);
    const factorRe = 1 - probability + scale * (1 + re * seconds);
    const factorIm = -scale * im * seconds;
    [productRe, productIm] = [
      productRe * factorRe - productIm * factorIm,
      productRe * factorIm + productIm * factorRe,
    ];
  }
  return [productRe, productIm];
}

/** P(sum of the stages <= seconds), by the fixed Talbot inversion of Abate and Valkó (2004). */
function probabilityWithin(stages: readonly Stage[], seconds: number): number {
  const radius = (2 * NODES) / (5 * seconds);
  let total = (Math.exp(radius * seconds) * laplaceTransform(stages, radius, 0)[0]) / (2 * radius);
  for (let node = 1; node < NODES; node++) {
    const angle = (node * Math.PI) / NODES;
    const cotangent = 1 / Math.tan(angle);
    const [re, im] = [radius * angle * cotangent, radius * angle];
    const slope = angle + (angle * cotangent - 1) * cotangent;
    const [transformRe, transformIm] = laplaceTransform(stages, re, im);
    const size =
      (Math.exp(re * seconds) * Math.hypot(transformRe, transformIm) * Math.hypot(1, slope)) /
      Math.hypot(re, im);
    total += size * Math.cos(im * seconds + Math.atan2(transformIm, transformRe) + Math.atan(slope) - angle);
  }
  return (radius / NODES) * total;
}

/** @param percentile Such as 95. */
export function responsePercentile(shape: ResponseShape, percentile: number): number {
  const sorted = shape.stages.toSorted((a, b) => meanOfStage(b) - meanOfStage(a));
  const stages = sorted.slice(0, MAX_STAGES);
  const fixedSeconds = shape.fixedSeconds + sum(sorted.slice(MAX_STAGES), meanOfStage);
  const share = percentile / 100;
  // Markov's inequality bounds the percentile.
  const atMost = sum(stages, meanOfStage) / (1 - share);
  return fixedSeconds + highestWhere(0, atMost, (seconds) => probabilityWithin(stages, seconds) < share);
}

export function responseTimesOf(shape: ResponseShape): ResponseTimes {
  return {
    mean: meanResponse(shape),
    p50: responsePercentile(shape, 50),
    p95: responsePercentile(shape, 95),
    p99: responsePercentile(shape, 99),
  };
}
