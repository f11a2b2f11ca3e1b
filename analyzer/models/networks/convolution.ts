import { sum, sumOf } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import {
  vectorCount,
  type Center,
  type CenterSolution,
  type ClosedNetwork,
  type ClosedSolution,
} from './closed-network.js';
import { Lattice } from './lattice.js';
import { speedWith } from './network.js';
import { speedsBesideOpenLoad } from './open-station.js';
import { Weights } from './weights.js';

const MAX_POINTS = 2 ** 20;

/** Infinity when the method would need too much memory. */
export function convolutionSteps(
  { populations, centers }: ClosedNetwork,
  everyDistribution: boolean,
): number {
  const points = vectorCount(populations);
  if (points > MAX_POINTS) return Infinity;
  const levelsOf = ({ speeds }: Center): number => Math.min(speeds.length, sum(populations) + 1);
  const varying = centers.filter(({ speeds }) => everyDistribution || speeds.length > 1);
  const rounds = Math.ceil(Math.log2(Math.max(1, varying.length)));
  const passes =
    sumOf(varying, levelsOf) * rounds + Math.min(...varying.map(levelsOf), points) + 8 * centers.length;
  const mixing = sumOf(varying, (center) =>
    center.openLoad > 0 ? center.speeds.length * levelsOf(center) : 0,
  );
  // With several chains, a step here costs about two of mean value analysis.
  const stepsPerPoint = populations.length === 1 ? 1 : 2 * populations.length;
  return points * stepsPerPoint * passes + 2 * mixing;
}

/**
 * Convolution (Buzen 1973), for any speeds. A station's distribution comes from the constants of the network
 * without it. Those are built up afresh, by halves: taking a station out again would subtract.
 */
export function convolution(network: ClosedNetwork, everyDistribution: boolean): ClosedSolution {
  const lattice = new Lattice(network.populations);
  const full = lattice.size - 1;
  const centers = network.centers.map(({ demands, speeds, openLoad }, index) => ({
    index,
    demands,
    speeds: speedsBesideOpenLoad(speeds, openLoad, sum(network.populations) + 1),
  }));
  type Part = (typeof centers)[number];
  const withAll = (weights: Weights, parts: Part[]): Weights =>
    parts.reduce((soFar, { demands, speeds }) => soFar.withStation(demands, speeds), weights);

  const isVarying = ({ speeds }: Part): boolean => everyDistribution || speeds.length > 1;
  const constant = centers.filter((part) => !isVarying(part));
  const varying = centers.filter(isVarying).sort((a, b) => a.speeds.length - b.speeds.length);
  const solutions: CenterSolution[] = [];
  let whole = withAll(
    Weights.ofStation(lattice, network.delaySeconds, (jobs) => jobs),
    constant,
  );

  function solveEach(parts: Part[], withoutThem: Weights): void {
    if (parts.length > 1) {
      const [first, second] = [parts.slice(0, parts.length >> 1), parts.slice(parts.length >> 1)];
      solveEach(first, withAll(withoutThem, second));
      solveEach(second, withAll(withoutThem, first));
      return;
    }
    const part = itemAt(parts, 0);
    solutions[part.index] = solveCenter(part, withoutThem);
    if (part === varying[0]) whole = withAll(withoutThem, parts);
  }
  if (varying.length > 0) solveEach(varying, whole);

  const lessOneJob = lattice.strides.map((stride) => full - stride);
  for (const { index, demands, speeds } of constant) {
    // With one speed, the queue is a ratio of constants of the network that has the station twice.
    const doubled = whole.withStation(demands, speeds);
    const speed = speedWith(speeds, 1);
    const jobs = zip(lessOneJob, demands).map(
      ([point, demand]) => (demand / speed) * doubled.ratio(point, whole, full),
    );
    solutions[index] = { jobs, openStretch: (1 + sum(jobs)) / speed };
  }
  return {
    throughputs: lessOneJob.map((point) => whole.ratio(point, whole, full)),
    centers: solutions,
    logConstant: whole.logAt(full),
  };
}

function solveCenter({ demands, speeds }: Omit<Center, 'openLoad'>, others: Weights): CenterSolution {
  const { lattice } = others;
  const shares = Weights.ofStation(lattice, demands, (count) => speedWith(speeds, count)).splitWith(others);

  const { jobs, distribution } = lattice.marginalsOf(shares);
  const openStretch = distribution.reduce(
    (total, share, seen) => total + (share * (seen + 1)) / speedWith(speeds, seen + 1),
    0,
  );
  return { jobs, openStretch, distribution };
}
