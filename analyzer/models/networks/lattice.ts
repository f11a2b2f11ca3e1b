import { advance, stridesOf } from './closed-network.js';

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
    this.size = this.strides.at(-1)!;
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
}
