import { sum } from '../markov/arithmetic.js';
import { advance, stridesOf, type ClosedNetwork, type ClosedSolution } from './closed-network.js';

const MAX_CELLS = 16_000_000;

/** Infinity when the method does not apply, or would need too much memory. */
export function mvaSteps({ populations, centers }: ClosedNetwork): number {
  const strides = stridesOf(populations);
  const fits = strides.at(-2)! * centers.length <= MAX_CELLS;
  const applies = centers.every(({ speeds }) => speeds.length === 1);
  return fits && applies ? strides.at(-1)! * populations.length * (centers.length + 2) : Infinity;
}

/**
 * Exact mean value analysis (Reiser and Lavenberg) for stations of one constant speed, where it only adds
 * and multiplies. An arriving job sees the mean queues of the network without itself.
 */
export function meanValueAnalysis({ populations, delaySeconds, centers }: ClosedNetwork): ClosedSolution {
  const chainCount = populations.length;
  const centerCount = centers.length;
  const strides = stridesOf(populations);
  // Open chains leave the closed ones what they do not use.
  const spareSpeeds = centers.map(({ speeds, openLoad }) => speeds[0]! - openLoad);
  const demands = new Float64Array(chainCount * centerCount).map(
    (_, cell) =>
      centers[cell % centerCount]!.demands[Math.floor(cell / centerCount)]! /
      spareSpeeds[cell % centerCount]!,
  );

  // A population vector needs only those a stride back, so the rows of queue lengths form a ring.
  const ringRows = strides[chainCount - 1]! + 1;
  const queues = new Float64Array(ringRows * centerCount);
  const residences = new Float64Array(chainCount * centerCount);
  const throughputs = new Float64Array(chainCount);
  const counts = new Int32Array(chainCount);
  // G(N) is 1 over the product of the throughputs along a path that fills one chain after another.
  let logConstant = 0;
  let pathChain = 0;

  for (let point = 1, row = 0; point < strides[chainCount]!; point++) {
    advance(counts, populations);
    if (++row === ringRows) row = 0;
    const here = row * centerCount;
    for (let center = 0; center < centerCount; center++) queues[here + center] = 0;
    for (let chain = 0; chain < chainCount; chain++) {
      if (counts[chain] === 0) continue;
      const back = row - strides[chain]!;
      const seen = (back < 0 ? back + ringRows : back) * centerCount;
      const own = chain * centerCount;
      let cycleSeconds = delaySeconds[chain]!;
      for (let center = 0; center < centerCount; center++) {
        cycleSeconds += residences[own + center] = demands[own + center]! * (1 + queues[seen + center]!);
      }
      const throughput = (throughputs[chain] = counts[chain]! / cycleSeconds);
      for (let center = 0; center < centerCount; center++) {
        queues[here + center]! += throughput * residences[own + center]!;
      }
    }
    if (counts[pathChain]! > 0 && (point + 1) % strides[pathChain]! === 0) {
      logConstant -= Math.log(throughputs[pathChain]!);
      if (counts[pathChain] === populations[pathChain]) pathChain++;
    }
  }

  return {
    throughputs: [...throughputs],
    logConstant,
    centers: spareSpeeds.map((spareSpeed, center) => {
      const jobs = populations.map(
        (_, chain) => throughputs[chain]! * residences[chain * centerCount + center]!,
      );
      return { jobs, openStretch: (1 + sum(jobs)) / spareSpeed };
    }),
  };
}
