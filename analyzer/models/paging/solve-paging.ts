import { z } from 'zod';
import { InputError } from '../../../shared/errors.js';
import { count, positiveAmount } from '../../../shared/schemas/quantities.js';
import { validate } from '../../../shared/schemas/validate.js';
import { JobDistribution } from '../markov/job-distribution.js';

const MAX_JOBS = 5000;

const requestSchema = z.strictObject({
  /** C: with K jobs sharing memory, the running one faults C x K^2 times per second. */
  faultRate: positiveAmount,
  /** The paging disk's time for one fault. */
  diskServiceSeconds: positiveAmount,
  /** The last K to list; by default, well into thrashing. */
  maxJobs: count(1, MAX_JOBS).optional(),
});

export type PagingRequest = z.input<typeof requestSchema>;

export interface PagingResult {
  /** The K at which the CPU is busiest. With more jobs it does less. */
  thrashesPastJobs: number;
  /** The K from which the disk is busier than the CPU. */
  diskBottleneckJobs: number;
  points: { jobs: number; cpuUtilization: number; diskUtilization: number; faultsPerSecond: number }[];
}

/** K jobs that alternate between a CPU and a paging disk, both exponential. */
export function solvePaging(request: PagingRequest): PagingResult {
  const { faultRate, diskServiceSeconds, maxJobs } = validate(requestSchema, request, '');
  const diskLoadWith = (jobs: number): number => faultRate * jobs ** 2 * diskServiceSeconds;
  if (diskLoadWith(MAX_JOBS / 2) <= 1) {
    throw new InputError(
      `faultRate: it is too low for ${MAX_JOBS / 2} jobs, the limit, to fill the disk`,
      'too-large',
    );
  }
  let diskBottleneckJobs = 1;
  while (diskLoadWith(diskBottleneckJobs) <= 1) diskBottleneckJobs++;

  // ln(1 / P(CPU idle)), since near its peak the utilization itself can round to 1 for many K.
  const logBusyOdds = (jobs: number): number => {
    const load = diskLoadWith(jobs);
    if (load === 1) return Math.log(jobs + 1);
    const decay = -Math.abs(Math.log(load));
    return Math.log(Math.expm1((jobs + 1) * decay) / Math.expm1(decay)) - (load < 1 ? jobs * decay : 0);
  };
  let thrashesPastJobs = 1;
  while (logBusyOdds(thrashesPastJobs + 1) > logBusyOdds(thrashesPastJobs)) thrashesPastJobs++;

  const length = maxJobs ?? Math.min(MAX_JOBS, Math.max(5, 2 * diskBottleneckJobs));
  const points = Array.from({ length }, (_, index) => {
    const jobs = index + 1;
    const load = diskLoadWith(jobs);
    const atDisk = new JobDistribution(() => load, jobs);
    const diskUtilization = atDisk.atLeast(1);
    return {
      jobs,
      cpuUtilization: Math.min(1, diskUtilization / load),
      diskUtilization,
      faultsPerSecond: diskUtilization / diskServiceSeconds,
    };
  });
  return { thrashesPastJobs, diskBottleneckJobs, points };
}
