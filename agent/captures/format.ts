import { z } from 'zod';
import { readingFieldsSchema } from '../completions/reading-schema.js';

const positive = z.number().positive();

/** By hand, since z.record drops a key named `__proto__`, which is a fair name for a class. */
function recordOf<Value>(
  isValue: (value: unknown) => boolean,
  expected: string,
): z.ZodType<Record<string, Value>> {
  return z.custom<Record<string, Value>>(
    (record) =>
      typeof record === 'object' &&
      record !== null &&
      !Array.isArray(record) &&
      Object.values(record).every(isValue),
    `expected an object of ${expected}`,
  );
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isCount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;

const serviceFields = {
  service: z
    .union(
      [
        z.object({ cgroup: z.string() }),
        z.object({ unit: z.string() }),
        z.object({ pid: z.int().positive() }),
        z.object({ name: z.string() }),
      ],
      'expected an object with a cgroup, unit, pid or name',
    )
    .nullish()
    .transform((service) => service ?? undefined)
    .optional(),
  capacities: z
    .record(
      z.string(),
      z.object({ operationsPerSecond: positive, bytesPerSecond: positive, servers: positive }).partial(),
    )
    .default({}),
};

const pollFields = {
  completions: recordOf<number>(isCount, 'running totals by class').nullish(),
  ...readingFieldsSchema,
  pollError: z.string().optional(),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })).optional(),
};

/** The first line. Fields that this version does not know are ignored. */
export const headerSchema = z.object({
  clockTicksPerSecond: positive.default(100),
  collector: z.enum(['linux', 'systeminformation']).default('linux'),
  sysfs: z.string().default('/sys'),
  ...serviceFields,
});

/** `settings` starts a service, or starts it afresh. */
const namedPollSchema = z.object({
  name: z.string(),
  settings: z.object(serviceFields).optional(),
  ...pollFields,
});

/** Every other line: one sample. The unnamed service's poll is in the line itself. */
export const lineSchema = z.object({
  // The bounds of a date.
  time: z.number().min(-8e12).max(8e12),
  monotonic: z.number(),
  ...pollFields,
  removed: z.array(z.string()).optional(),
  services: z.array(namedPollSchema).optional(),
  files: recordOf<string | null>(
    (text) => text === null || isText(text),
    'texts or nulls by path',
  ).optional(),
  directories: recordOf<readonly string[]>(
    (names) => Array.isArray(names) && names.every(isText),
    'lists of names by path',
  ).optional(),
});

export type CaptureLine = z.output<typeof lineSchema>;
export type RecordedPoll = z.output<typeof namedPollSchema>;
