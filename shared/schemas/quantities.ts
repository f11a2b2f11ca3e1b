import { z } from 'zod';

/** Products of a few of these stay far inside what a double holds, which the solvers rely on. */
const SMALLEST = 1e-12;
const LARGEST = 1e12;

/** zod drops this key from a record without a word. */
const RESERVED_NAME = '__proto__';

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
  .refine((text) => text !== RESERVED_NAME, 'is a reserved word');

/** A value for each of the user's names. */
export function byName<Value extends z.ZodType>(
  value: Value,
): z.ZodType<Record<string, z.output<Value>>, Record<string, z.input<Value>>> {
  return z.preprocess(
    (given: Record<string, z.input<Value>>, context) => {
      if (Object.hasOwn(Object(given), RESERVED_NAME)) {
        context.addIssue({ code: 'custom', path: [RESERVED_NAME], message: 'is a reserved word' });
      }
      return given;
    },
    z.record(z.string(), value),
  );
}

export function count(least: number, most = MAX_JOB_COUNT): z.ZodNumber {
  return number
    .min(least, `must be at least ${least}`)
    .max(most, `is past the limit of ${most}`)
    .int('must be a whole number');
}
