/** A station where the jobs of closed chains can meet a line. */
export interface Center {
  /** By chain. */
  demands: readonly number[];
  /** With 1, 2, 3... jobs; the last holds from there on. */
  speeds: readonly number[];
  /** The work that open chains bring per second, at speed 1. */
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
  /** An open job's time here, per second of its demand. */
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

/** How many population vectors there are, from no jobs to these. */
export function vectorCount(populations: readonly number[]): number {
  return populations.reduce((count, population) => count * (population + 1), 1);
}

/** How far apart, in the list of all population vectors, one more job of each chain lies. */
export function stridesOf(populations: readonly number[]): number[] {
  return populations.map((_, chain) => vectorCount(populations.slice(0, chain)));
}
