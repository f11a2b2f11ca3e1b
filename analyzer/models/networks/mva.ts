import { sum } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { stridesOf, vectorCount, type ClosedNetwork, type ClosedSolution } from './closed-network.js';
import { advance } from './lattice.js';

const MAX_CELLS = 16_000_000;

/** At the full population. Tables are by chain, then center. */
interface Means {
  throughputs: ArrayLike<number>;
  residences: Float64Array;
  /** G(N) is 1 over the product of the throughputs along any path from no jobs to all. */
  logConstant: number;
}

/** Infinity when the method does not apply, or would need too much memory. */
export function mvaSteps({ populations, centers }: ClosedNetwork): number {
  const fits = vectorCount(populations.slice(0, -1)) * centers.length <= MAX_CELLS;
  const applies = centers.every(({ speeds }) => speeds.length === 1);
  return fits && applies ? vectorCount(populations) * populations.length * (centers.length + 2) : Infinity;
}

/**
 * Exact mean value analysis (Reiser and Lavenberg 1980) for stations of one constant speed, where it never
 * subtracts. An arriving job sees the mean queues of the network without itself.
 */
export function meanValueAnalysis(network: ClosedNetwork): ClosedSolution & { logConstant: number } {
  const { populations, delaySeconds, centers } = network;
  // Open chains leave the closed ones what they do not use.
  const spareSpeeds = centers.map(({ speeds, openLoad }) => itemAt(speeds, 0) - openLoad);
  const demands = Float64Array.from(
    populations.flatMap((_, chain) =>
      zip(centers, spareSpeeds).map(([center, spareSpeed]) => itemAt(center.demands, chain) / spareSpeed),
    ),
  );
  const { throughputs, residences, logConstant } =
    populations.length === 1
      ? oneChain(sum(populations), sum(delaySeconds), demands)
      : severalChains(network, demands);
  return {
    throughputs: Array.from(throughputs),
    logConstant,
    centers: spareSpeeds.map((spareSpeed, center) => {
      const jobs = Array.from(
        throughputs,
        (throughput, chain) => throughput * residences[chain * centers.length + center]!,
      );
      return { jobs, openStretch: (1 + sum(jobs)) / spareSpeed };
    }),
  };
}

function oneChain(population: number, delaySeconds: number, demands: Float64Array): Means {
  const residences = new Float64Array(demands.length);
  let throughput = 0;
  let logConstant = 0;
  for (let jobs = 1; jobs <= population; jobs++) {
    let cycleSeconds = delaySeconds;
    for (let center = 0; center < demands.length; center++) {
      cycleSeconds += residences[center] = demands[center]! * (1 + throughput * residences[center]!);
    }
    throughput = jobs / cycleSeconds;
    logConstant -= Math.log(throughput);
  }
  return { throughputs: [throughput], residences, logConstant };
}

function severalChains({ populations, delaySeconds, centers }: ClosedNetwork, demands: Float64Array): Means {
  const chainCount = populations.length;
  const centerCount = centers.length;
  const strides = stridesOf(populations);
  // A population vector needs only those a stride back, so the rows of queue lengths form a ring.
  const ringRows = itemAt(strides, -1) + 1;
  const points = vectorCount(populations);
  const queues = new Float64Array(ringRows * centerCount);
  const residences = new Float64Array(chainCount * centerCount);
  const throughputs = new Float64Array(chainCount);
  const counts = new Int32Array(chainCount);
  let logConstant = 0;
  // The path for the constant fills one chain after another.
  let pathChain = 0;

  for (let point = 1, row = 0; point < points; point++) {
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
  return { throughputs, residences, logConstant };
}
