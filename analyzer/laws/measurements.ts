import { z } from 'zod';
import { sumOf } from '../../shared/arithmetic.js';
import { MAX_STATIONS } from '../../shared/schemas/network.js';
import { amount, positiveAmount, probability } from '../../shared/schemas/quantities.js';
import { validate } from '../../shared/schemas/validate.js';

const visitsSchema = z.array(z.strictObject({ visits: amount, responseSeconds: amount })).max(MAX_STATIONS);

/** The general response time law: a system's response time from those of one visit to each resource. */
export function generalResponseSeconds(resources: z.input<typeof visitsSchema>): number {
  return sumOf(validate(visitsSchema, resources, 'resources'), (each) => each.visits * each.responseSeconds);
}

const flowSchema = z.strictObject({
  arrivals: amount,
  completions: amount,
  tolerance: probability.default(0.05),
});

export interface FlowBalance {
  balanced: boolean;
  /** Arrivals less completions, as a share of the larger. Positive when jobs pile up. */
  imbalance: number;
}

/** Whether a period's arrivals and completions are near enough for the other laws to hold. */
export function flowBalance(counts: z.input<typeof flowSchema>): FlowBalance {
  const { arrivals, completions, tolerance } = validate(flowSchema, counts, '');
  const imbalance = arrivals === completions ? 0 : (arrivals - completions) / Math.max(arrivals, completions);
  return { balanced: Math.abs(imbalance) <= tolerance, imbalance };
}

const queueLengthSchema = z.strictObject({
  queueLength: amount,
  throughput: positiveAmount,
  includesJobInService: z.boolean().default(false),
});

/** The service time of an M/M/1 queue that has this mean length at this throughput. */
export function serviceSecondsFromQueueLength(measured: z.input<typeof queueLengthSchema>): number {
  const { queueLength, throughput, includesJobInService } = validate(queueLengthSchema, measured, '');
  return utilizationFromQueueLength(queueLength, includesJobInService) / throughput;
}

/** In M/M/1 the jobs are U / (1 - U), of which U^2 / (1 - U) wait. */
export function utilizationFromQueueLength(queueLength: number, includesJobInService: boolean): number {
  return includesJobInService ? queueLength / (1 + queueLength) : 2 / (1 + Math.sqrt(1 + 4 / queueLength));
}
