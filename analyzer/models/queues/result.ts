import type { Warning } from '../../../shared/warning.js';
import type { JobDistribution } from '../markov/job-distribution.js';

export interface QueueClassResult {
  name: string;
  throughput: number | null;
  jobs: number | null;
  waitSeconds: number | null;
  responseSeconds: number | null;
}

/** A figure is null when it is unbounded, or when no formula gives it. Times are those of admitted jobs. */
export interface QueueResult {
  notation: string;
  method: 'birth-death' | 'pollaczek-khinchine' | 'priority' | 'allen-cunneen' | 'operational-laws';
  stable: boolean;
  exact: boolean;
  /** The work offered to each server. At 1 or more, a queue with no limit is not stable. */
  load: number;
  /** Of one server. */
  utilization: number;
  throughput: number | null;
  jobs: number | null;
  jobsVariance: number | null;
  waitingJobs: number | null;
  responseSeconds: number | null;
  responseP95Seconds: number | null;
  /** The response time less the service time. */
  waitSeconds: number | null;
  /** The share of admitted jobs that find every server busy. */
  waitProbability: number | null;
  /** The share of arrivals turned away. */
  lossProbability: number;
  /** From an arrival at the empty system until it is empty again. */
  busyPeriodSeconds: number | null;
  percentiles: { percentile: number; waitSeconds: number | null; responseSeconds: number | null }[];
  /** P(N = jobs) and P(N >= jobs), for each of the request's `jobCounts`. */
  jobCounts: { jobs: number; probability: number | null; atLeastProbability: number | null }[];
  /** P(wait <= seconds) and P(response <= seconds), for each of the request's `withinSeconds`. */
  within: { seconds: number; waitProbability: number | null; responseProbability: number | null }[];
  classes: QueueClassResult[];
  warnings: Warning[];
}

/** P(T > seconds) */
export type Survival = (seconds: number) => number;

export interface TimeDistributions {
  wait: Survival;
  response: Survival;
}

/** What a formula finds; Little's law gives the rest. An unbounded time is Infinity, an unknown throughput NaN. */
export interface Solution {
  method: QueueResult['method'];
  load: number;
  byClass: { throughput: number; waitSeconds: number }[];
  waitProbability: number | null;
  lossProbability?: number;
  jobsVariance?: number | null;
  busyPeriodSeconds?: number | null;
  distribution?: JobDistribution;
  times?: TimeDistributions;
}
