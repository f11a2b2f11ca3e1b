import { z } from 'zod';
import type { NetworkResult } from '../../../analyzer/models/networks/index.js';
import type { QueueResult } from '../../../analyzer/models/queues/index.js';
import { figure, number, warnings } from './responses.js';

const name = z.string();
const solved = { method: z.string(), stable: z.boolean(), exact: z.boolean(), warnings };

/** Methods may be added, so the document does not list them. */
type WithAnyMethod<Result> = Omit<Result, 'method'> & { method: string };

export const queueResultSchema: z.ZodType<WithAnyMethod<QueueResult>> = z.object({
  notation: z.string(),
  ...solved,
  load: number.describe('The work offered to each server'),
  utilization: number.describe('Of one server'),
  throughput: figure,
  jobs: figure,
  jobsVariance: figure,
  waitingJobs: figure,
  responseSeconds: figure,
  responseP95Seconds: figure,
  waitSeconds: figure,
  waitProbability: figure,
  lossProbability: number.describe('The share of arrivals turned away'),
  busyPeriodSeconds: figure,
  percentiles: z.array(z.object({ percentile: number, waitSeconds: figure, responseSeconds: figure })),
  jobCounts: z.array(z.object({ jobs: number, probability: figure, atLeastProbability: figure })),
  within: z.array(z.object({ seconds: number, waitProbability: figure, responseProbability: figure })),
  classes: z.array(
    z.object({ name, throughput: figure, jobs: figure, waitSeconds: figure, responseSeconds: figure }),
  ),
});

const range = z.object({ low: number, high: number });
const bounds = z.object({ throughput: range, responseSeconds: range });
const flow = z.object({ name, throughput: figure, responseSeconds: figure, jobs: figure });
const atStation = flow.extend({ utilization: figure.describe('Of one server') });

export const networkResultSchema: z.ZodType<WithAnyMethod<NetworkResult>> = z.object({
  ...solved,
  productForm: z.boolean(),
  bottleneck: name.nullable(),
  overloaded: z.array(z.object({ station: name, load: number })),
  classes: z.array(flow).describe('Response times are without think time'),
  stations: z.array(
    atStation.extend({
      servers: figure,
      load: figure,
      classes: z.array(atStation.extend({ residenceSeconds: figure })),
      distribution: z.array(number).optional(),
    }),
  ),
  normalizingConstant: figure,
  logNormalizingConstant: figure,
  bounds: z
    .object({
      kneePopulation: figure,
      saturationThroughput: figure,
      asymptotic: bounds,
      balanced: bounds.nullable(),
    })
    .nullable(),
  stateProbability: figure.optional(),
});
