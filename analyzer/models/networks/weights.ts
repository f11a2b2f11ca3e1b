import type { Lattice } from './lattice.js';

const BLOCK_BITS = 256;
const BLOCK = 2 ** BLOCK_BITS;
const SCALES = Float64Array.of(1, BLOCK ** -1, BLOCK ** -2, BLOCK ** -3);
const BLOCK_OF_ZERO = -(2 ** 28);

/** 2^(-256 x blocks), and 0 from where a term can no longer matter. */
function scaleDown(blocks: number): number {
  return blocks < SCALES.length ? SCALES[blocks]! : 0;
}

/**
 * A number for each point of a lattice, as mantissa x 2^(256 x block). Normalizing constants span tens of
 * thousands of orders of magnitude; no common scale holds them all, and logarithms would be slow and lose digits.
 */
export class Weights {
  private readonly mantissas: Float64Array;
  private readonly blocks: Int32Array;

  /** All zero. */
  constructor(readonly lattice: Lattice) {
    this.mantissas = new Float64Array(lattice.size);
    this.blocks = new Int32Array(lattice.size).fill(BLOCK_OF_ZERO);
  }

  /** The weights of one station alone. */
  static ofStation(
    lattice: Lattice,
    demands: readonly number[],
    speedWith: (jobs: number) => number,
  ): Weights {
    const weights = new Weights(lattice);
    weights.store(0, 1, 0);
    for (let point = 1; point < lattice.size; point++) {
      const speed = speedWith(lattice.totalJobs[point]!);
      for (let chain = 0; chain < demands.length; chain++) {
        if (lattice.presentChains[point]! & (1 << chain)) {
          weights.addScaled(point, point - lattice.strides[chain]!, demands[chain]! / speed);
        }
      }
    }
    return weights;
  }

  /**
   * These weights convolved with a station's. Its generating function is a polynomial with a geometric tail in
   * A = sum of demand x z, so Horner's rule does it in one pass for each speed, with no subtraction.
   */
  withStation(demands: readonly number[], speeds: readonly number[]): Weights {
    // With no delay, the first weights are zero past the origin, and have no ratios.
    if (demands.length === 1 && speeds.length > 1 && this.mantissas[1] !== 0) {
      return this.withStationOfOneChain(demands[0]!, speeds);
    }
    const result = new Weights(this.lattice);
    const last = this.lattice.size - 1;
    const factors = new Float64Array(demands.length);
    for (let level = speeds.length - 1; level >= 0; level--) {
      for (let chain = 0; chain < factors.length; chain++) factors[chain] = demands[chain]! / speeds[level]!;
      // Upwards each point reads new values, which sums the tail. Downwards it reads those of the pass before.
      if (level === speeds.length - 1) result.sweep(this, factors, 0, 1);
      else result.sweep(this, factors, last, -1);
    }
    return result;
  }

  /** this[n] = base[n] + the sum over chains of factor x this[n less a job of that chain] */
  private sweep(base: Weights, factors: Float64Array, first: number, direction: 1 | -1): void {
    const { mantissas, blocks } = this;
    const { mantissas: baseMantissas, blocks: baseBlocks } = base;
    const { size, strides, presentChains } = this.lattice;
    for (let done = 0, point = first; done < size; done++, point += direction) {
      let mantissa = baseMantissas[point]!;
      let block = baseBlocks[point]!;
      for (let chain = 0, present = presentChains[point]!; present !== 0; chain++, present >>= 1) {
        if ((present & 1) === 0) continue;
        const from = point - strides[chain]!;
        const term = factors[chain]! * mantissas[from]!;
        const above = blocks[from]! - block;
        if (above === 0) mantissa += term;
        else if (above < 0) mantissa += term * scaleDown(-above);
        else if (term > 0) {
          mantissa = mantissa * scaleDown(above) + term;
          block += above;
        }
      }
      if (mantissa >= 1 && mantissa < BLOCK) {
        mantissas[point] = mantissa;
        blocks[point] = block;
      } else this.store(point, mantissa, block);
    }
  }

  /** The commonest case, as a plain sum for each point whose every term follows from the one before. */
  private withStationOfOneChain(demand: number, speeds: readonly number[]): Weights {
    const { size } = this.lattice;
    const factors = Float64Array.from(speeds, (speed) => demand / speed);
    const backRatios = new Float64Array(size);
    const result = new Weights(this.lattice);
    /** The terms with the station at its last speed. */
    const tail = new Weights(this.lattice);
    for (let point = 0; point < size; point++) {
      if (point > 0) backRatios[point] = this.ratio(point - 1, this, point);
      const count = Math.min(point + 1, factors.length);
      let term = this.mantissas[point]!;
      let block = this.blocks[point]!;
      let total = 0;
      for (let jobs = 0; jobs < count; jobs++) {
        total += term;
        term *= factors[jobs]! * backRatios[point - jobs]!;
        if (term > 1 / BLOCK && term < BLOCK) continue;
        if (term === 0) break;
        result.add(point, total, block);
        total = 0;
        for (; term >= BLOCK; block++) term /= BLOCK;
        for (; term < 1; block--) term *= BLOCK;
      }
      result.add(point, total, block);
      if (point < factors.length) continue;
      tail.add(point, term, block);
      tail.addScaled(point, point - 1, factors.at(-1)!);
      result.add(point, tail.mantissas[point]!, tail.blocks[point]!);
    }
    return result;
  }

  /** By point n: this[n] x other[full - n], as shares that add up to 1. */
  splitWith(other: Weights): Float64Array {
    const last = this.lattice.size - 1;
    const blockAt = (point: number): number => this.blocks[point]! + other.blocks[last - point]!;
    let top = BLOCK_OF_ZERO;
    for (let point = 0; point <= last; point++) top = Math.max(top, blockAt(point));
    const shares = new Float64Array(last + 1);
    let total = 0;
    for (let point = 0; point <= last; point++) {
      const product = this.mantissas[point]! * other.mantissas[last - point]!;
      total += shares[point] = product * scaleDown(top - blockAt(point));
    }
    for (let point = 0; point <= last; point++) shares[point]! /= total;
    return shares;
  }

  /** this[point] / other[otherPoint] */
  ratio(point: number, other: Weights, otherPoint: number): number {
    const blocks = this.blocks[point]! - other.blocks[otherPoint]!;
    return (this.mantissas[point]! / other.mantissas[otherPoint]!) * (blocks === 0 ? 1 : BLOCK ** blocks);
  }

  logAt(point: number): number {
    return Math.log(this.mantissas[point]!) + this.blocks[point]! * BLOCK_BITS * Math.LN2;
  }

  private addScaled(point: number, from: number, factor: number): void {
    this.add(point, factor * this.mantissas[from]!, this.blocks[from]!);
  }

  private add(point: number, mantissa: number, block: number): void {
    if (mantissa === 0) return;
    const top = Math.max(this.blocks[point]!, block);
    const kept = this.mantissas[point]! * scaleDown(top - this.blocks[point]!);
    this.store(point, kept + mantissa * scaleDown(top - block), top);
  }

  private store(point: number, mantissa: number, block: number): void {
    if (mantissa === 0) block = BLOCK_OF_ZERO;
    else {
      for (; mantissa >= BLOCK; block++) mantissa /= BLOCK;
      for (; mantissa < 1; block--) mantissa *= BLOCK;
    }
    this.mantissas[point] = mantissa;
    this.blocks[point] = block;
  }
}
