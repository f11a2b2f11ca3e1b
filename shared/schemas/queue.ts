import { z } from 'zod';
import { amount, count, name, percentile, positiveAmount, samples, variation } from './quantities.js';

const MAX_QUESTIONS = 20;
const MAX_JOB_COUNTS = 200;
const MAX_PRIORITY_CLASSES = 100;

/** What the formulas, the sizing and the simulator all take. */
export const queueModelSchema = z.strictObject({
  notation: z.string().max(100).describe('A/S/servers[/capacity[/population[/discipline]]], such as M/M/4'),
  arrivalRate: amount.optional().describe("Arrivals per second; with a population, each idle source's"),
  serviceSeconds: positiveAmount.optional().describe('The mean time that one server needs for a job'),
  servers: count(1).optional().describe("Takes the place of the notation's"),
  capacity: count(1).optional().describe("Takes the place of the notation's; counts jobs in service"),
  population: count(1).optional().describe("Takes the place of the notation's"),
  arrivalCv: variation.optional(),
  serviceCv: variation.optional(),
  arrivalSamples: samples.optional().describe('Measured seconds between arrivals, for G'),
  serviceSamples: samples.optional().describe('Measured service times, for G'),
  classes: z
    .array(
      z.strictObject({
        name,
        arrivalRate: amount,
        serviceSeconds: positiveAmount.optional(),
        serviceCv: variation.optional(),
      }),
    )
    .min(1)
    .max(MAX_PRIORITY_CLASSES)
    .optional()
    .describe('In place of arrivalRate; the highest priority comes first'),
});

export const queueRequestSchema = queueModelSchema.extend({
  percentiles: z.array(percentile).max(MAX_QUESTIONS).optional().describe('50, 95 and 99 if left out'),
  jobCounts: z
    .array(count(0))
    .max(MAX_JOB_COUNTS)
    .optional()
    .describe('Each n to give P(N = n) and P(N >= n) for'),
  withinSeconds: z
    .array(amount)
    .max(MAX_QUESTIONS)
    .optional()
    .describe('Each t to give P(wait <= t) and P(response <= t) for'),
});

export type QueueModel = z.input<typeof queueModelSchema>;
export type QueueRequest = z.input<typeof queueRequestSchema>;
