import { sum } from '../../../shared/arithmetic.js';
import { stridesOf, vectorCount } from './closed-network.js';

/** Every population vector up to the full one, in a flat list. */
export class Lattice {
  readonly size: number;
  readonly strides: readonly number[];
  /** By point: a bit for each chain that has a job there. */
  readonly presentChains: Int32Array;
  /** By point. */
  readonly totalJobs: Int32Array;

  constructor(readonly populations: readonly number[]) {
    this.strides = stridesOf(populations);
    this.size = vectorCount(populations);
    this.presentChains = new Int32Array(this.size);
    this.totalJobs = new Int32Array(this.size);
    const counts = new Int32Array(populations.length);
    for (let point = 0; point < this.size; point++, advance(counts, populations)) {
      for (let chain = 0; chain < counts.length; chain++) {
        if (counts[chain]! > 0) this.presentChains[point]! |= 1 << chain;
        this.totalJobs[point]! += counts[chain]!;
      }
    }
  }

  /** From each point's probability: the mean jobs by chain, and P(0, 1, 2... jobs in all). */
  marginalsOf(shares: Float64Array): { jobs: number[]; distribution: Float64Array } {
    const jobs = this.populations.map(() => 0);
    const distribution = new Float64Array(sum(this.populations) + 1);
    const counts = new Int32Array(jobs.length);
    for (let point = 0; point < this.size; point++, advance(counts, this.populations)) {
      distribution[this.totalJobs[point]!]! += shares[point]!;
      for (let chain = 0; chain < counts.length; chain++) jobs[chain]! += shares[point]! * counts[chain]!;
    }
    return { jobs, distribution };
  }
}

/** Steps `counts` to the next population vector. */
export function advance(counts: Int32Array, populations: readonly number[]): void {
  for (let chain = 0; chain < counts.length && ++counts[chain]! > populations[chain]!; chain++)
    counts[chain] = 0;
}
