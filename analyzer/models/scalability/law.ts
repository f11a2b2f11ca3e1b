/** The Universal Scalability Law (Gunther 2007): X(N) = λN / (1 + σ(N - 1) + κN(N - 1)). */
export interface ScalabilityLaw {
  /** λ: the throughput of one user. */
  singleUserThroughput: number;
  /** σ, from 0 to 1: the share of the work that queues for something shared. It flattens the curve. */
  contention: number;
  /** κ: the cost of keeping each pair of users consistent. It makes the curve fall. */
  coherency: number;
}

export function throughputAt(law: ScalabilityLaw, users: number): number {
  const others = Math.max(0, users - 1);
  return (law.singleUserThroughput * users) / (1 + law.contention * others + law.coherency * users * others);
}

/** Infinity when the curve never falls. */
export function peakUsersOf({ contention, coherency }: ScalabilityLaw): number {
  return coherency > 0 ? Math.max(1, Math.sqrt((1 - contention) / coherency)) : Infinity;
}

/** The peak, or the ceiling of a curve that never falls; Infinity when it grows in a straight line. */
export function highestThroughputOf(law: ScalabilityLaw): number {
  return law.coherency > 0 ? throughputAt(law, peakUsersOf(law)) : law.singleUserThroughput / law.contention;
}
