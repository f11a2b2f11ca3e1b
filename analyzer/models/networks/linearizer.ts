import { sum } from '../../../shared/arithmetic.js';
import type { ClosedNetwork, ClosedSolution } from './closed-network.js';
import { stretchCurve, type StretchCurve } from './stretch-curve.js';

const ROUNDS = 3;
const MAX_STEPS = 2e8;
/** With fewer to spend on each fixed point, Linearizer's corrections would be noise. */
const MIN_ITERATIONS = 500;
const TOLERANCE_JOBS = 1e-9;

interface FixedPoint {
  /** At `chain * centerCount + center`. */
  jobs: Float64Array;
  throughputs: number[];
  converged: boolean;
}

function iterationsAllowed({ populations, centers }: ClosedNetwork, rounds: number): number {
  const fixedPoints = 1 + rounds * (populations.length + 1);
  return MAX_STEPS / (fixedPoints * populations.length * (centers.length + 2));
}

export function linearizerFits(network: ClosedNetwork): boolean {
  return iterationsAllowed(network, ROUNDS) >= MIN_ITERATIONS;
}

/**
 * Approximate mean value analysis. Schweitzer (1979) assumes that taking a job out leaves each chain spread over
 * the stations as before. Linearizer (Chandy and Neuse 1982) measures how the spread shifts, and corrects for it.
 */
export function approximateMva(network: ClosedNetwork, method: 'linearizer' | 'schweitzer'): ClosedSolution {
  const { populations, centers } = network;
  const rounds = method === 'linearizer' ? ROUNDS : 0;
  const curves = centers.map(stretchCurve);
  const maxIterations = iterationsAllowed(network, rounds);
  // By chain left out: how the share of each chain's jobs at each center changes.
  let shifts = populations.map(() => new Float64Array(rounds && populations.length * centers.length));
  const solveAt = (counts: readonly number[], start: Float64Array): FixedPoint =>
    iterate({ ...network, populations: counts }, { curves, shifts, start, maxIterations });

  let full = solveAt(populations, new Float64Array(populations.length * centers.length));
  for (let round = 0; round < rounds; round++) {
    shifts = populations.map((population, without) => {
      const counts = populations.with(without, population - 1);
      return solveAt(counts, full.jobs).jobs.map((jobs, cell) => {
        const chain = Math.floor(cell / centers.length);
        return counts[chain] === 0 ? 0 : jobs / counts[chain]! - full.jobs[cell]! / populations[chain]!;
      });
    });
    full = solveAt(populations, full.jobs);
  }
  return {
    throughputs: full.throughputs,
    converged: full.converged,
    centers: curves.map((curve, center) => {
      const jobs = populations.map((_, chain) => full.jobs[chain * centers.length + center]!);
      return { jobs, openStretch: curve(sum(jobs)) };
    }),
  };
}

interface IterationOptions {
  curves: StretchCurve[];
  shifts: Float64Array[];
  start: Float64Array;
  maxIterations: number;
}

function iterate(
  network: ClosedNetwork,
  { curves, shifts, start, maxIterations }: IterationOptions,
): FixedPoint {
  const { populations, delaySeconds, centers } = network;
  const centerCount = centers.length;
  const corrections = new Float64Array(start.length);
  for (const [arriving, shift] of shifts.entries()) {
    shift.forEach((change, cell) => {
      const chain = Math.floor(cell / centerCount);
      const others = Math.max(0, populations[chain]! - Number(chain === arriving));
      corrections[arriving * centerCount + (cell % centerCount)]! += others * change;
    });
  }

  const jobs = start.map((value, cell) => (populations[Math.floor(cell / centerCount)] === 0 ? 0 : value));
  const totals = new Float64Array(centerCount);
  jobs.forEach((value, cell) => (totals[cell % centerCount]! += value));
  const throughputs = populations.map(() => 0);
  const residences = new Float64Array(centerCount);
  const tolerance = Math.max(TOLERANCE_JOBS, 1e-13 * sum(populations));

  for (let iteration = 0; iteration < maxIterations; iteration++) {
    let largestChange = 0;
    for (let chain = 0; chain < populations.length; chain++) {
      const population = populations[chain]!;
      if (population === 0) continue;
      const own = chain * centerCount;
      let cycleSeconds = delaySeconds[chain]!;
      for (let center = 0; center < centerCount; center++) {
        const seen = totals[center]! - jobs[own + center]! / population + corrections[own + center]!;
        cycleSeconds += residences[center] =
          centers[center]!.demands[chain]! * curves[center]!(Math.max(0, seen));
      }
      throughputs[chain] = population / cycleSeconds;
      for (let center = 0; center < centerCount; center++) {
        const updated = throughputs[chain]! * residences[center]!;
        const change = updated - jobs[own + center]!;
        jobs[own + center] = updated;
        totals[center]! += change;
        largestChange = Math.max(largestChange, Math.abs(change));
      }
    }
    if (largestChange < tolerance) return { jobs, throughputs, converged: true };
  }
  return { jobs, throughputs, converged: false };
}
