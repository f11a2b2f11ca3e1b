import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { dot, ratio, sum } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { rootMeanSquare, weightedMean } from '../../../shared/statistics.js';
import { covarianceOf, noiseVariance, predict, residualsOf, standardErrorOf } from './least-squares.js';
import type { LoadDesign } from './load-design.js';
import { plainFit, robustFit } from './robust-fit.js';
import { zipWith } from './vectors.js';

/** A rate (busy servers, operations per second) as background + the sum of demand x throughput by class. */
export interface DemandLine {
  design: LoadDesign;
  background: number;
  /** One for each separate class, then the rest's. */
  demands: number[];
  /** Of the coefficients, in the order of the design's columns. */
  covariance: number[][];
  residuals: Float64Array;
  /** 0 for the blocks that were left out as spikes. */
  weights: Float64Array;
  /** The centre of the blocks that were kept. */
  meanThroughput: number;
  meanValue: number;
  /** The requests in those blocks. */
  completions: number;
  /** Their scatter about the line, as a share of meanValue. */
  scatter: number;
  /** All that was measured over what the line explains: above 1 when spikes were left out. */
  spikeFactor: number;
}

/**
 * With no slope and no classes to tell apart, this is the service demand law (Denning and Buzen, 1978):
 * busy time over completions, as a ratio of sums.
 */
export function fitDemandLine(design: LoadDesign, values: Float64Array, robust = true): DemandLine {
  const { columns, throughputs, hasSlope } = design;
  const fit = (robust ? robustFit : plainFit)({ columns, values, weights: design.weights });
  let { coefficients, weights } = fit;
  if (columns.length === 1) {
    weights = zipWith(design.weights, fit.weights, (seconds, kept) => (kept > 0 ? seconds : 0));
    coefficients = [ratio(weightedMean(values, weights), weightedMean(throughputs, weights)) ?? 0];
  }

  const regression = { columns, values, weights };
  const residuals = residualsOf(regression, coefficients);
  const noise = noiseVariance(residuals, weights, columns.length);
  const meanValue = (of: Float64Array): number => weightedMean(values, of) - weightedMean(residuals, of);
  return {
    design,
    background: hasSlope ? itemAt(coefficients, 0) : 0,
    demands: hasSlope ? coefficients.slice(1) : coefficients,
    covariance: covarianceOf(regression, noise),
    residuals,
    weights,
    meanThroughput: weightedMean(throughputs, weights),
    meanValue: meanValue(weights),
    completions: dot(throughputs, weights),
    scatter: ratio(rootMeanSquare(residuals, weights), meanValue(weights)) ?? 0,
    spikeFactor: Math.max(1, ratio(weightedMean(values, design.weights), meanValue(design.weights)) ?? 1),
  };
}

/** The sum of two regressions on one design. The first one's residuals stay, as the evidence of bend and drift. */
export function addLines(first: DemandLine, second: DemandLine): DemandLine {
  const secondFitted = predict(second.design.columns, [
    ...(second.design.hasSlope ? [second.background] : []),
    ...second.demands,
  ]);
  const meanValue = first.meanValue + weightedMean(secondFitted, first.weights);
  const add = (left: number[], right: number[]): number[] => zip(left, right).map(([a, b]) => a + b);
  return {
    ...first,
    background: first.background + second.background,
    demands: add(first.demands, second.demands),
    covariance: zip(first.covariance, second.covariance).map((rows) => add(...rows)),
    meanValue,
    scatter: ratio(first.scatter * first.meanValue, meanValue) ?? 0,
  };
}

/**
 * The line of other work, with a demand no larger than its precision bears out. A neighbour can be busy at the
 * peaks by chance, so the prior is that requests cause about as much work elsewhere as in the service's `own`.
 */
export function shrunk(other: DemandLine, own: DemandLine): DemandLine {
  const { design, meanThroughput, meanValue, background } = other;
  if (!design.hasSlope) return other;
  const mix = new Map(
    design.separateClasses.map((name, index) => [
      name,
      weightedMean(itemAt(design.columns, index + 1), design.weights) / meanThroughput,
    ]),
  );
  const factor = 1 / (1 + (ratio(demandErrorAt(other, mix), demandAt(own, mix)) ?? 0) ** 2);
  return {
    ...other,
    background: meanValue - factor * (meanValue - background),
    demands: other.demands.map((demand) => demand * factor),
    covariance: other.covariance.map((row) => row.map((value) => value * factor)),
  };
}

/** The line with more background work, which is known exactly. */
export function raised(line: DemandLine, background: number): DemandLine {
  const meanValue = line.meanValue + background;
  const scatter = line.scatter * (ratio(line.meanValue, meanValue) ?? 1);
  return { ...line, background: line.background + background, meanValue, scatter };
}

/** The mix as shares of the line's demands. */
function columnShares({ design }: DemandLine, mix: ReadonlyMap<string, number>): number[] {
  const shares = design.separateClasses.map((name) => mix.get(name) ?? 0);
  return [...shares, Math.max(0, 1 - sum(shares))];
}

export function demandAt(line: DemandLine, mix: ReadonlyMap<string, number>): number {
  return dot(columnShares(line, mix), line.demands);
}

/** The standard error of the line's value at a throughput and mix. */
export function errorAt(line: DemandLine, mix: ReadonlyMap<string, number>, throughput: number): number {
  const loads = columnShares(line, mix).map((share) => share * throughput);
  return standardErrorOf(line.covariance, line.design.hasSlope ? [1, ...loads] : loads);
}

/** The standard error of the demand at a mix. */
export function demandErrorAt(line: DemandLine, mix: ReadonlyMap<string, number>): number {
  return standardErrorOf(line.covariance, [...(line.design.hasSlope ? [0] : []), ...columnShares(line, mix)]);
}

/** The demand and its standard error for each class that has one of its own, times a factor. */
export function classDemandsOf(line: DemandLine, factor: number): Partial<ResourceAnalysis> {
  const { separateClasses, pooledClasses } = line.design;
  if (separateClasses.length === 0) return {};
  const names = pooledClasses.length === 1 ? [...separateClasses, ...pooledClasses] : separateClasses;
  const each = (valueAt: typeof demandAt): Record<string, number> =>
    Object.fromEntries(names.map((name) => [name, factor * valueAt(line, new Map([[name, 1]]))]));
  return { classDemandSeconds: each(demandAt), classDemandErrorSeconds: each(demandErrorAt) };
}
