import { z } from 'zod';

const amount = z.number().min(0);

const resourceSchema = z.object({
  servers: z.number().positive(),
  busySeconds: amount.optional(),
  operations: amount.optional(),
  inUse: amount.optional(),
  label: z.string().optional(),
  pool: z
    .object({
      holds: z.enum(['request', 'part']),
      program: z.string().optional(),
      setting: z.string().optional(),
      isSizeUnknown: z.boolean().optional(),
    })
    .optional(),
});

/** A CompletionReading's fields besides `totals`, as a capture stores them. */
export const readingFieldsSchema = {
  responses: z.object({ count: amount, sumSeconds: amount, upstreamSeconds: amount.optional() }).optional(),
  serviceSeconds: z.record(z.string(), amount).optional(),
  restarted: z.boolean().optional(),
  isRestartExplained: z.boolean().optional(),
  lateSeconds: z.number().positive().optional(),
  inFlight: amount.optional(),
  resources: z.record(z.string(), resourceSchema).optional(),
};
