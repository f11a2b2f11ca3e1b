import { z } from 'zod';
import { InputError } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { amount, count, MAX_JOB_COUNT, positiveAmount } from '../../../shared/schemas/quantities.js';
import { validate } from '../../../shared/schemas/validate.js';
import { JobDistribution } from './job-distribution.js';
import { saturates } from './saturates.js';

/** An endless distribution is listed until this little is left, or for this many states. */
const UNLISTED_PROBABILITY = 1e-12;
const MAX_LISTED_STATES = 100_000;
/** A ratio of births to deaths that falls by more than this share as the jobs double may yet pass below 1. */
const SETTLED_DRIFT = 1e-3;

/** By state. The last of a list holds from there on. */
export type Rates = readonly number[] | ((jobs: number) => number);

export interface BirthDeathRequest {
  /** With 0, 1, 2... jobs. */
  birthRates: Rates;
  /** With 1, 2, 3... jobs. */
  deathRates: Rates;
  /** The last state. A birth rate of 0 ends the chain too. */
  capacity?: number;
}

export interface BirthDeathResult {
  stable: boolean;
  /** The birth rate over the death rate far out, which must be below 1; null in a finite chain. */
  tailRatio: number | null;
  /** P(0, 1, 2... jobs) */
  probabilities: number[];
  /** Of all the states past those listed. */
  remainingProbability: number | null;
  jobs: number | null;
  jobsVariance: number | null;
  throughput: number | null;
  responseSeconds: number | null;
}

function ratesSchema(rate: z.ZodNumber): z.ZodType<Rates> {
  const isFunction = (value: unknown): boolean => typeof value === 'function';
  return z.union([z.array(rate).min(1).max(MAX_JOB_COUNT), z.custom<(jobs: number) => number>(isFunction)], {
    error: 'must be a list of rates, or a function of the number of jobs',
  });
}

const requestSchema = z.strictObject({
  birthRates: ratesSchema(amount),
  deathRates: ratesSchema(positiveAmount),
  capacity: count(1).optional(),
});

/** The steady state of a chain that moves one job up or down at a time. */
export function solveBirthDeath(request: BirthDeathRequest): BirthDeathResult {
  const { birthRates, deathRates, capacity = Infinity } = validate(requestSchema, request, '');
  const bornAt = rateReader(birthRates, 'birthRates', 0);
  const diesAt = rateReader(deathRates, 'deathRates', 1);
  const lengthOf = (rates: Rates): number => (typeof rates === 'function' ? MAX_JOB_COUNT : rates.length);
  const horizon = capacity < Infinity ? capacity : Math.max(lengthOf(birthRates), lengthOf(deathRates));

  let lastState = 0;
  while (lastState < horizon && bornAt(lastState) > 0) lastState++;
  const ratioAt = (jobs: number): number => {
    const ratio = bornAt(jobs - 1) / diesAt(jobs);
    if (ratio < 1e200) return ratio;
    throw new InputError(`birthRates: with ${jobs - 1} jobs it is too far above the death rate to solve`);
  };
  const hasEnd = lastState === capacity || bornAt(lastState) === 0;
  const tailRatio = hasEnd ? null : ratioAt(lastState + 1);
  const hasFormula = typeof birthRates === 'function' || typeof deathRates === 'function';
  if (tailRatio !== null && saturates(tailRatio)) {
    const isStillFalling = hasFormula && ratioAt(lastState >> 1) > tailRatio * (1 + SETTLED_DRIFT);
    if (isStillFalling) throw notDiedOut(lastState);
    const unknown = { jobs: null, jobsVariance: null, throughput: null, responseSeconds: null };
    return { stable: false, tailRatio, probabilities: [], remainingProbability: null, ...unknown };
  }

  const distribution = new JobDistribution(ratioAt, lastState, tailRatio ?? 0);
  if (tailRatio !== null && hasFormula) refuseUnsettledTail(distribution, ratioAt);
  const probabilities = hasEnd ? [...distribution.table] : listProbabilities(distribution);
  const jobs = distribution.mean();
  const throughput = distribution.expect((state) =>
    hasEnd && state === lastState ? 0 : bornAt(Math.min(state, lastState)),
  );
  return {
    stable: true,
    tailRatio,
    probabilities,
    remainingProbability: distribution.atLeast(probabilities.length),
    jobs,
    jobsVariance: distribution.variance(),
    throughput,
    responseSeconds: throughput > 0 ? jobs / throughput : null,
  };
}

function rateReader(rates: Rates, field: string, firstState: 0 | 1): (jobs: number) => number {
  if (typeof rates !== 'function')
    return (jobs) => itemAt(rates, Math.min(jobs - firstState, rates.length - 1));
  return (jobs) => {
    const rate = rates(jobs);
    // A death rate may overflow, as 2^n does: that state is never occupied.
    if (firstState === 0 ? rate >= 0 && rate < Infinity : rate > 0) return rate;
    const needed = firstState === 0 ? 'a finite rate of 0 or more' : 'a rate above 0';
    throw new InputError(`${field}: with ${jobs} jobs it is ${rate}, not ${needed}`);
  };
}

/** A function can only be followed so far. What lies beyond must be geometric, or too small to matter. */
function refuseUnsettledTail(distribution: JobDistribution, ratioAt: (jobs: number) => number): void {
  const { lastState, tailRatio, tailProbability } = distribution;
  const isGeometric = Math.abs(ratioAt(lastState >> 1) - tailRatio) <= 1e-15;
  if (isGeometric || tailProbability * lastState ** 2 < 1e-10) return;
  throw notDiedOut(lastState);
}

function notDiedOut(lastState: number): InputError {
  return new InputError(
    `birthRates: the distribution has not died out by ${lastState} jobs; give a capacity`,
    'too-large',
  );
}

function listProbabilities(distribution: JobDistribution): number[] {
  const { table, tailRatio, tailProbability } = distribution;
  let length = table.length;
  let left = tailProbability;
  for (; left > UNLISTED_PROBABILITY && length < MAX_LISTED_STATES; length++) left *= tailRatio;
  while (length <= table.length && left + distribution.exactly(length - 1) <= UNLISTED_PROBABILITY)
    left += distribution.exactly(--length);
  return Array.from({ length }, (_, jobs) => distribution.exactly(jobs));
}
