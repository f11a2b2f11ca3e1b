import { clamp, sum, sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { median } from '../../../shared/statistics.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import { blocksWith, columnOf, rateOf, type Block, type Measure } from './block.js';
import { fitDemandLine, type DemandLine } from './demand-line.js';
import {
  covarianceOf,
  noiseVariance,
  residualsOf,
  standardErrorOf,
  type Regression,
} from './least-squares.js';
import { designFor } from './load-design.js';
import { robustFit } from './robust-fit.js';
import { ones, zipWith } from './vectors.js';

/** A lasting change in a resource's use at the same load. */
export interface Shift {
  /** `demand` grows with load; `background` adds the same at any load. */
  cause: 'demand' | 'background';
  /** The first block after it. */
  firstBlock: Block;
  /** Of the demand per request: 0.3 is a rise of 30%. */
  changeRatio: number;
}

export const MIN_BLOCKS_PER_SIDE = 10;
const MIN_CHANGE = 0.1;
const MIN_STANDARD_ERRORS = 6;
/** The share of the blocks on each side that must be nearer their own side's line than the other's. */
const MIN_AGREEMENT = 0.8;
const LATEST_BLOCKS = 3;
/** One explanation wins when the other leaves this many times its error. */
const CLEAR_WIN = 1.3;
/** Under steady load a backup looks just like a deploy, until it has lasted this long or a third of the record. */
const DOUBTFUL_STEP_SECONDS = HOUR_SECONDS;

/** Where the residuals' cumulative sum (Page, 1955) is furthest from zero. Clipping keeps one spike from deciding. */
export function likeliestSplit({
  residuals,
  meanValue,
}: Pick<DemandLine, 'residuals' | 'meanValue'>): number {
  const limit = Math.max(3 * median(residuals.map(Math.abs)), MIN_CHANGE * meanValue);
  const clipped = residuals.map((residual) => clamp(residual, -limit, limit));
  const total = sum(clipped);
  const count = clipped.length;
  let best = { split: 0, score: -1 };
  let running = 0;
  for (let split = 1; split < count; split++) {
    running += itemAt(clipped, split - 1);
    const score = (running - (total * split) / count) ** 2 / (split * (count - split));
    if (score > best.score) best = { split, score };
  }
  return best.split;
}

/** Fits `shared` as it is, and `varying` with a coefficient of its own on each side of the split. */
function fitAcross(
  base: Omit<Regression, 'columns'>,
  varying: Float64Array,
  shared: Float64Array[],
  split: number,
) {
  const columns = [varying.slice().fill(0, split), varying.slice().fill(0, 0, split), ...shared];
  const { coefficients, weights } = robustFit({ ...base, columns });
  const regression = { columns, values: base.values, weights };
  const residuals = residualsOf(regression, coefficients);
  const covariance = covarianceOf(regression, noiseVariance(residuals, weights, columns.length));
  const [before, after] = [itemAt(coefficients, 0), itemAt(coefficients, 1)];
  const gaps = varying.map((value, i) => value * (i < split ? after - before : before - after));
  return {
    before,
    after,
    differenceError: standardErrorOf(covariance, [1, -1]),
    typicalResidual:
      (median(residuals.slice(0, split).map(Math.abs)) + median(residuals.slice(split).map(Math.abs))) / 2,
    /** Above 0 where a block is nearer its own side's line. */
    margins: zipWith(residuals, gaps, (residual, gap) => Math.abs(residual - gap) - Math.abs(residual)),
  };
}

type SplitFit = ReturnType<typeof fitAcross>;

/** The split that puts most blocks with the line that they are nearer. */
function refineSplit({ margins }: SplitFit, split: number): number {
  let best = { split, gain: 0 };
  for (const direction of [-1, 1]) {
    let gain = 0;
    for (let i = direction < 0 ? split - 1 : split; i > 0 && i < margins.length - 1; i += direction) {
      gain -= Math.sign(itemAt(margins, i));
      if (gain > best.gain) best = { split: direction < 0 ? i : i + 1, gain };
    }
  }
  return best.split;
}

function isConvincing({ before, after, differenceError, margins }: SplitFit, split: number): boolean {
  const agreement = (part: Float64Array): number => sumOf(part, (margin) => Number(margin > 0)) / part.length;
  return (
    Math.min(split, margins.length - split) >= MIN_BLOCKS_PER_SIDE &&
    Math.abs(after - before) >= MIN_STANDARD_ERRORS * differenceError &&
    agreement(margins.subarray(0, split)) >= MIN_AGREEMENT &&
    agreement(margins.subarray(split)) >= MIN_AGREEMENT &&
    agreement(margins.subarray(-LATEST_BLOCKS)) > 0.5
  );
}

/** The clearest shift in a resource's use that still holds at the latest block. */
export function findShift(allBlocks: readonly Block[], id: string, measure: Measure): Shift | null {
  const blocks = blocksWith(allBlocks, id, measure);
  if (blocks.length < 2 * MIN_BLOCKS_PER_SIDE) return null;
  const design = designFor(blocks);
  const values = columnOf(blocks, (block) => rateOf(block, id, measure));
  const line = fitDemandLine(design, values);
  const base = { values, weights: design.weights };
  const constant = ones(blocks.length);
  // Load in units of the fitted demands, so that a change of mix is not taken for a change of cost.
  const work = zipWith(values, line.residuals, (value, residual) =>
    Math.max(0, value - residual - line.background),
  );
  const fitScaled = (split: number): SplitFit =>
    fitAcross(base, work, design.hasSlope ? [constant] : [], split);
  const changeOf = ({ before, after }: SplitFit): number => (before > 0 ? after / before - 1 : 0);

  let split = likeliestSplit(line);
  let scaled = fitScaled(split);
  if (Math.abs(changeOf(scaled)) < MIN_CHANGE / 2) return null;
  split = refineSplit(scaled, split);
  scaled = fitScaled(split);
  const shift = { firstBlock: itemAt(blocks, split), changeRatio: changeOf(scaled) };

  const raised = design.hasSlope ? fitAcross(base, constant, [work], split) : scaled;
  if (CLEAR_WIN * raised.typicalResidual < scaled.typicalResidual) {
    return isConvincing(raised, split) ? { ...shift, cause: 'background' } : null;
  }
  if (Math.abs(shift.changeRatio) < MIN_CHANGE || !isConvincing(scaled, split)) return null;

  const secondsOf = (part: readonly Block[]): number => sumOf(part, (block) => block.seconds);
  const isOwnWork = measure !== 'busy' || CLEAR_WIN * scaled.typicalResidual < raised.typicalResidual;
  const hasLasted = secondsOf(blocks.slice(split)) >= Math.min(DOUBTFUL_STEP_SECONDS, secondsOf(blocks) / 3);
  return isOwnWork || hasLasted ? { ...shift, cause: 'demand' } : null;
}
