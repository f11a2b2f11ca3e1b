import { z } from 'zod';
import { finiteOrNull, sumOf } from '../../shared/arithmetic.js';
import { InputError } from '../../shared/errors.js';
import { MAX_STATIONS } from '../../shared/schemas/network.js';
import { amount, count } from '../../shared/schemas/quantities.js';
import { validate } from '../../shared/schemas/validate.js';

export interface Range {
  low: number;
  high: number;
}

export interface BoundPair {
  throughput: Range;
  /** Without think time. */
  responseSeconds: Range;
}

export interface Bounds {
  /** The population at which the light-load and heavy-load asymptotes cross; null with only delays. */
  kneePopulation: number | null;
  /** The most that any population can reach. */
  saturationThroughput: number | null;
  /** These hold for any distributions of service times. */
  asymptotic: BoundPair;
  /** Tighter, for product-form networks whose queues all have one server. */
  balanced: BoundPair | null;
}

const requestSchema = z.strictObject({
  stations: z
    .array(z.strictObject({ demandSeconds: amount, servers: count(1).default(1) }))
    .min(1)
    .max(MAX_STATIONS),
  population: count(1),
  thinkSeconds: amount.default(0),
});

export type BoundsRequest = z.input<typeof requestSchema>;

/** Bounds on a closed network of one class, from its demands alone. */
export function closedBounds(request: BoundsRequest): Bounds {
  const { stations, population, thinkSeconds } = validate(requestSchema, request, '');
  if (stations.every(({ demandSeconds }) => demandSeconds === 0)) {
    throw new InputError('stations: one needs a demand above 0');
  }
  return boundsOf(stations, population, thinkSeconds);
}

/** A delay has Infinity for its servers. */
export function boundsOf(
  stations: readonly { demandSeconds: number; servers: number }[],
  population: number,
  thinkSeconds: number,
): Bounds {
  const queues = stations.filter(({ servers, demandSeconds }) => servers < Infinity && demandSeconds > 0);
  const totalSeconds = sumOf(stations, ({ demandSeconds }) => demandSeconds);
  const queueSeconds = sumOf(queues, ({ demandSeconds }) => demandSeconds);
  const slowestSeconds = Math.max(0, ...queues.map(({ demandSeconds, servers }) => demandSeconds / servers));
  const cycleSeconds = totalSeconds + thinkSeconds;
  const awaySeconds = cycleSeconds - queueSeconds;
  const others = population - 1;

  const between = (leastWait: number, mostWait: number): BoundPair => {
    const low = Math.max(totalSeconds + leastWait, population * slowestSeconds - thinkSeconds);
    const high = totalSeconds + mostWait;
    return {
      throughput: { low: population / (high + thinkSeconds), high: population / (low + thinkSeconds) },
      responseSeconds: { low, high },
    };
  };
  // Zahorjan, Sevcik, Eager and Galler (1982): between a network of average stations and one of bottlenecks.
  const isBalanceable = queues.length > 0 && queues.every(({ servers }) => servers === 1);
  const balanced = between(
    (others * (queueSeconds / queues.length)) / (1 + awaySeconds / queueSeconds),
    (others * slowestSeconds) / (1 + awaySeconds / (population * queueSeconds)),
  );
  return {
    kneePopulation: finiteOrNull(cycleSeconds / slowestSeconds),
    saturationThroughput: finiteOrNull(1 / slowestSeconds),
    asymptotic: between(0, others * sumOf(queues, ({ demandSeconds, servers }) => demandSeconds / servers)),
    balanced: isBalanceable ? balanced : null,
  };
}
