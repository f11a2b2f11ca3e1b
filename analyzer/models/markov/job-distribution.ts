import { sum } from '../../../shared/arithmetic.js';

const BLOCK = 2 ** 256;

/**
 * The distribution of a birth-death chain: a table of the first states, and past its last a geometric tail.
 * Every probability is a sum of positive terms, so the smallest keep their digits.
 */
export class JobDistribution {
  readonly table: Float64Array;
  /** P(N > the table's last state). */
  readonly tailProbability: number;

  /**
   * @param ratioAt P(n) / P(n - 1): the birth rate into state n over the death rate out of it.
   * @param tailRatio That ratio for every state past `lastState`; below 1.
   */
  constructor(
    ratioAt: (jobs: number) => number,
    readonly lastState: number,
    readonly tailRatio = 0,
  ) {
    const weights = relativeWeights(ratioAt, lastState);
    const tail = (weights[lastState]! * tailRatio) / (1 - tailRatio);
    const total = sum(weights) + tail;
    this.table = weights.map((weight) => weight / total);
    this.tailProbability = tail / total;
  }

  exactly(jobs: number): number {
    return this.table[jobs] ?? this.table[this.lastState]! * this.tailRatio ** (jobs - this.lastState);
  }

  atLeast(jobs: number): number {
    if (jobs > this.lastState) return this.exactly(jobs) / (1 - this.tailRatio);
    return jobs === 0 ? 1 : Math.min(1, sum(this.table.subarray(jobs)) + this.tailProbability);
  }

  /** The mean of a function of the state; exact when it is constant or linear past the table. */
  expect(valueAt: (jobs: number) => number): number {
    let total = this.tailProbability > 0 ? this.tailProbability * valueAt(this.tailMean()) : 0;
    for (let jobs = 0; jobs <= this.lastState; jobs++) total += this.table[jobs]! * valueAt(jobs);
    return total;
  }

  mean(): number {
    return this.expect((jobs) => jobs);
  }

  variance(): number {
    const mean = this.mean();
    const withinTail = this.tailRatio / (1 - this.tailRatio) ** 2;
    return this.expect((jobs) => (jobs - mean) ** 2) + this.tailProbability * withinTail;
  }

  private tailMean(): number {
    return this.lastState + 1 / (1 - this.tailRatio);
  }
}

/** Running products of the ratios. Each keeps an exponent of its own until the largest is known. */
function relativeWeights(ratioAt: (jobs: number) => number, lastState: number): Float64Array {
  const weights = new Float64Array(lastState + 1);
  const blocks = new Int32Array(lastState + 1);
  let weight = (weights[0] = 1);
  let block = 0;
  let topBlock = 0;
  for (let jobs = 1; jobs <= lastState; jobs++) {
    weight *= ratioAt(jobs);
    if (weight === 0) break;
    for (; weight >= BLOCK; block++) weight /= BLOCK;
    for (; weight < 1; block--) weight *= BLOCK;
    weights[jobs] = weight;
    blocks[jobs] = block;
    topBlock = Math.max(topBlock, block);
  }
  const scales = [0, 1, 2, 3, 4].map((below) => BLOCK ** -below);
  return weights.map((value, jobs) => value * (scales[topBlock - blocks[jobs]!] ?? 0));
}
