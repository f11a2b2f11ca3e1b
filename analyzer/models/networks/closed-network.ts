/** A station where the jobs of closed chains can meet a line. */
export interface Center {
  /** By chain. */
  demands: readonly number[];
  /** With 1, 2, 3... jobs; the last holds from there on. */
  speeds: readonly number[];
  /** The work that open chains bring a second, at speed 1. */
  openLoad: number;
}

/** What the algorithms solve. Chains come in order of rising population, each of 1 or more. */
export interface ClosedNetwork {
  populations: readonly number[];
  /** Thinking and delays together, by chain. */
  delaySeconds: readonly number[];
  centers: readonly Center[];
}

export interface CenterSolution {
  /** By chain. */
  jobs: number[];
  /** An open job's time here, for each second of its demand. */
  openStretch: number;
  /** P(0, 1, 2... closed jobs here), where the algorithm finds it. */
  distribution?: Float64Array;
}

export interface ClosedSolution {
  throughputs: number[];
  centers: CenterSolution[];
  /** ln G(N); only the exact algorithms know it. */
  logConstant?: number;
  converged?: boolean;
}

/** How far apart, in the list of all population vectors, one more job of each chain lies; then the list's length. */
export function stridesOf(populations: readonly number[]): number[] {
  const strides = [1];
  for (const population of populations) strides.push(strides.at(-1)! * (population + 1));
  return strides;
}

/** Steps `counts` to the next population vector. */
export function advance(counts: Int32Array, populations: readonly number[]): void {
  for (let chain = 0; chain < counts.length && ++counts[chain]! > populations[chain]!; chain++)
    counts[chain] = 0;
}
