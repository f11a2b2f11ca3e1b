import { z } from 'zod';

/** Products of a few of these stay far inside what a double holds, which the solvers rely on. */
const SMALLEST = 1e-12;
const LARGEST = 1e12;

export const MAX_JOB_COUNT = 1_000_000;
export const MAX_SAMPLES = 1_000_000;

const number = z.number({ error: ({ input }) => (input === undefined ? 'is missing' : 'must be a number') });

export const positiveAmount = number
  .positive('must be above 0')
  .min(SMALLEST, `must be at least ${SMALLEST}`)
  .max(LARGEST, 'must be at most 1e12');

export const amount = number
  .min(0, 'must not be negative')
  .max(LARGEST, 'must be at most 1e12')
  .refine((value) => value <= 0 || value >= SMALLEST, `must be 0 or at least ${SMALLEST}`);

export const probability = number.min(0, 'must not be negative').max(1, 'must be at most 1');

export const percentile = number.gt(0, 'must be above 0').max(99.999999, 'must be below 100');

export const variation = number
  .min(0, 'must not be negative')
  .max(100, 'must be at most 100')
  .describe('The coefficient of variation: standard deviation over mean');

export const samples = z
  .array(amount)
  .min(1)
  .max(MAX_SAMPLES)
  .refine((values) => values.some((value) => value > 0), 'needs a value above 0');

export const name = z
  .string({ error: ({ input }) => (input === undefined ? 'is missing' : 'must be text') })
  .min(1, 'must not be empty')
  .max(200)
  // As the key of an object it would be dropped without a word.
  .refine((text) => text !== '__proto__', 'is a reserved word');

export function count(least: number, most = MAX_JOB_COUNT): z.ZodNumber {
  return number
    .min(least, `must be at least ${least}`)
    .max(most, `is past the limit of ${most}`)
    .int('must be a whole number');
}
