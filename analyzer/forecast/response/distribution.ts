import { sumOf } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import type { ResponseTimes } from '../../../shared/what-if.js';
import { meanOfStage, meanResponse, type ResponseShape, type Stage } from './stages.js';

/** Nodes on Talbot's contour: about ten digits in double precision. */
const NODES = 20;
/** Many small stages add up to nearly a constant, and are taken as one. */
const MAX_STAGES = 16;

/**
 * The fixed Talbot inversion of Abate and Valkó (2004), for a distribution function. At time t the contour passes
 * through (re + i im) / t, and the complex weight of each node does not depend on t.
 */
const CONTOUR = Array.from({ length: NODES }, (_, node) => {
  const radius = (2 * NODES) / 5;
  if (node === 0) return { re: radius, im: 0, weightRe: Math.exp(radius) / (2 * NODES), weightIm: 0 };
  const angle = (node * Math.PI) / NODES;
  const cotangent = 1 / Math.tan(angle);
  const [re, im] = [radius * angle * cotangent, radius * angle];
  const slope = angle + (angle * cotangent - 1) * cotangent;
  const size = (radius * Math.exp(re) * Math.hypot(1, slope)) / (NODES * Math.hypot(re, im));
  const phase = im + Math.atan(slope) - angle;
  return { re, im, weightRe: size * Math.cos(phase), weightIm: size * Math.sin(phase) };
});

/** P(sum of the stages <= limitSeconds), from the product of their Laplace transforms. */
function probabilityWithin(stages: readonly Stage[], limitSeconds: number): number {
  let total = 0;
  for (const { re, im, weightRe, weightIm } of CONTOUR) {
    let productRe = weightRe;
    let productIm = weightIm;
    for (const { probability, seconds } of stages) {
      const divisorRe = 1 + (re * seconds) / limitSeconds;
      const divisorIm = (im * seconds) / limitSeconds;
      const scale = probability / (divisorRe ** 2 + divisorIm ** 2);
      const factorRe = 1 - probability + scale * divisorRe;
      const factorIm = -scale * divisorIm;
      const nextRe = productRe * factorRe - productIm * factorIm;
      productIm = productRe * factorIm + productIm * factorRe;
      productRe = nextRe;
    }
    total += productRe;
  }
  return total;
}

/** @param percentile Such as 95. */
export function responsePercentile(shape: ResponseShape, percentile: number): number {
  const sorted = shape.stages.toSorted((a, b) => meanOfStage(b) - meanOfStage(a));
  const stages = sorted.slice(0, MAX_STAGES);
  const fixedSeconds = shape.fixedSeconds + sumOf(sorted.slice(MAX_STAGES), meanOfStage);
  const share = percentile / 100;
  // Markov's inequality bounds the percentile.
  const atMost = sumOf(stages, meanOfStage) / (1 - share);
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
