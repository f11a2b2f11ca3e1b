// A deploy, a larger pool or a slower remote service changes response times without changing any busy time.
import { sumOf } from '../../../shared/arithmetic.js';
import { median } from '../../../shared/statistics.js';
import { columnOf, responseSecondsOf, type Block } from '../estimation/block.js';
import { likeliestSplit, MIN_BLOCKS_PER_SIDE } from '../estimation/demand-step.js';
import { zipWith } from '../estimation/vectors.js';
import { runningMedian } from './response-curve.js';
import { isTimed } from './timed-blocks.js';

export interface ResponseStep {
  time: number;
  /** Of the response time at like load: 0.3 is a rise of 30%. */
  changeRatio: number;
}

const MIN_CHANGE = 0.2;
/** A shorter change is an incident, which the robust fits leave out. */
const MIN_LASTING_SECONDS = 600;
/** Loads within this share of each other are alike. */
const LIKE_LOAD = 0.1;
/** The share of the later blocks that must have moved at least half as far as their median. */
const MIN_AGREEMENT = 0.8;
const MAX_STEPS = 4;

/** For each later block that has earlier ones of like load, the logarithm of its response time over theirs. */
export function changesAtLikeLoad(before: readonly Block[], after: readonly Block[]): number[] {
  return after.flatMap((block) => {
    const alike = before.filter(({ throughput }) => Math.abs(throughput / block.throughput - 1) <= LIKE_LOAD);
    return alike.length > 0 ? Math.log(responseSecondsOf(block) / median(alike.map(responseSecondsOf))) : [];
  });
}

function clearestStep(timed: readonly Block[]): (ResponseStep & { after: Block[] }) | null {
  if (timed.length < 2 * MIN_BLOCKS_PER_SIDE) return null;
  const seconds = columnOf(timed, responseSecondsOf);
  const usual = runningMedian(
    columnOf(timed, (block) => block.throughput),
    seconds,
  );
  const split = likeliestSplit({
    residuals: zipWith(seconds, usual, (seen, expected) => Math.log(seen / expected)),
    meanValue: 1,
  });
  const [before, after] = [timed.slice(0, split), timed.slice(split)];
  const [first] = after;
  if (!first || split < MIN_BLOCKS_PER_SIDE || sumOf(after, (block) => block.seconds) < MIN_LASTING_SECONDS)
    return null;

  const changes = changesAtLikeLoad(before, after);
  const change = median(changes);
  const agreeing = changes.filter((each) => each / change >= 0.5);
  const isStep =
    changes.length >= MIN_BLOCKS_PER_SIDE &&
    Math.abs(change) >= Math.log1p(MIN_CHANGE) &&
    agreeing.length >= MIN_AGREEMENT * changes.length &&
    median(changes.slice(-MIN_BLOCKS_PER_SIDE)) / change >= 0.5;
  return isStep ? { time: first.time - first.seconds, changeRatio: Math.expm1(change), after } : null;
}

/** The blocks since the last lasting change in response time at like load, and that change. */
export function sinceResponseStep(blocks: readonly Block[]): {
  blocks: readonly Block[];
  step: ResponseStep | null;
} {
  let last = clearestStep(blocks.filter(isTimed));
  for (let round = 1; last && round < MAX_STEPS; round++) {
    const next = clearestStep(last.after);
    if (!next) break;
    last = next;
  }
  if (!last) return { blocks, step: null };
  const { time, changeRatio, after } = last;
  return {
    blocks: blocks.slice(blocks.findIndex((block) => block === after[0])),
    step: { time, changeRatio },
  };
}
