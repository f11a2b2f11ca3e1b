// Explains the climb of response time by the measured resources' own waits, by a slowdown in step with the load, or
// by one more queue, and weighs the three against each other.
import type { Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { NORMAL_90 } from '../../../shared/statistics.js';
import { zipWith } from '../estimation/vectors.js';
import { waitingAt } from '../intervals/in-flight.js';
import { isProcessor } from '../intervals/utilization.js';
import { ResponseModel } from '../response/model.js';
import { atEveryScale, weigh, type Explanation, type ResponseCurve } from './response-curve.js';

export interface UnseenQueue {
  servers: number;
  throughput: Estimate;
  /** A slowdown, which has no limit, may explain the climb as well. The interval takes it to be a queue. */
  isUnconfirmed?: boolean;
}

/** Response times drift by this much for reasons that have nothing to do with a queue. */
const MIN_CLIMB = 1.1;
/** Most unseen limits are locks; the rest are pools of any size. */
const SERVER_PRIORS = new Map([
  [1, 0.5],
  [2, 0.1],
  [4, 0.1],
  [8, 0.1],
  [16, 0.08],
  [32, 0.06],
  [128, 0.06],
]);
/** The candidate limits, as multiples of the highest load seen: from 1.005 to 12, closest together near 1. */
const LIMIT_FACTORS = Array.from({ length: 48 }, (_, step) =>
  Math.exp(0.005 * (step + 1) + 0.001 * step ** 2),
);
/** Slowdowns in proportion to load, as shares of the light-load time at the highest load. */
const SLOWDOWNS = Array.from({ length: 24 }, (_, step) => 0.05 * 1.22 ** step);
/** A queue is reported when the measured resources' own waits have at most this chance of being the cause, */
const MAX_CHANCE_OF_NONE = 0.01;
/** and the climb is not plainly straighter than any queue's. */
const MIN_CHANCE_OF_QUEUE = 0.1;
const MIN_CHANCE_TO_CONFIRM = 0.9;
/** The standard deviation of the logarithm of a limit that is not the fit's: drift, and the shape of the queue. */
const MODEL_ERROR = 0.06;

interface Cause extends Explanation {
  cause: 'measured' | 'slowdown' | 'queue';
  limit?: number;
  servers?: number;
}

/** The waits when each CPU has a queue of its own, as when connections are tied to workers. */
function splitWaits(measured: readonly ResourceAnalysis[], throughputs: Float64Array): Float64Array {
  const busiest = measured.find(({ kind }) => isProcessor(kind));
  const [seconds, limit] = [busiest?.demandSeconds ?? 0, busiest?.saturationThroughput ?? Infinity];
  return throughputs.map((throughput) => (seconds * throughput) / Math.max(0, limit - throughput));
}

function* causesOf(
  { throughputs, lightSeconds }: ResponseCurve,
  measured: readonly ResourceAnalysis[],
  highestThroughput: number,
): Generator<void, Cause[]> {
  const model = new ResponseModel(measured);
  const waits = throughputs.map((throughput) => model.waitSeconds(throughput));
  const plus = (more: Float64Array): Float64Array => zipWith(waits, more, (wait, added) => wait + added);
  const causes: Cause[] = [
    // An application that starts its timer after the queue sees no wait.
    { cause: 'measured', waits, scale: 0, prior: 0.2 },
    ...atEveryScale(waits, 0.5, { cause: 'measured' as const }),
    ...atEveryScale(plus(splitWaits(measured, throughputs)), 0.3, { cause: 'measured' as const }),
    ...SLOWDOWNS.map((share) => ({
      cause: 'slowdown' as const,
      waits: plus(throughputs.map((throughput) => (share * lightSeconds * throughput) / highestThroughput)),
      scale: 1,
      prior: 1 / SLOWDOWNS.length,
    })),
  ];
  for (const [servers, prior] of SERVER_PRIORS) {
    LIMIT_FACTORS.forEach((factor, step) => {
      const limit = factor * highestThroughput;
      const serviceSeconds = servers / limit;
      if (serviceSeconds > 1.2 * lightSeconds) return;
      const queue = throughputs.map(
        (throughput) => waitingAt(throughput * serviceSeconds, servers) / throughput,
      );
      // Even in the logarithm of the limit.
      const width = Math.log(factor / (LIMIT_FACTORS[step - 1] ?? 1)) / Math.log(Math.max(...LIMIT_FACTORS));
      const tag = { cause: 'queue' as const, limit, servers, serviceSeconds };
      causes.push(...atEveryScale(plus(queue), prior * width, tag));
    });
    yield;
  }
  return causes;
}

/** The unseen queue that explains the climb of response time, if the measured resources do not. */
export function* findUnseenQueue(
  curve: ResponseCurve,
  measured: readonly ResourceAnalysis[],
  highestThroughput: number,
): Generator<void, UnseenQueue | null> {
  if (curve.heavySeconds < MIN_CLIMB * curve.lightSeconds) return null;
  const weighed = weigh(curve, yield* causesOf(curve, measured, highestThroughput));
  const chanceOf = (test: (cause: Cause) => boolean): number =>
    sumOf(weighed, ({ explanation, probability }) => (test(explanation) ? probability : 0));
  const ofQueue = chanceOf(({ cause }) => cause === 'queue');
  if (chanceOf(({ cause }) => cause === 'measured') > MAX_CHANCE_OF_NONE || !(ofQueue >= MIN_CHANCE_OF_QUEUE))
    return null;

  const limits = LIMIT_FACTORS.map((factor) => factor * highestThroughput);
  const limitAt = (share: number): number =>
    limits.find((most) => chanceOf(({ limit = Infinity }) => limit <= most) >= share * ofQueue) ?? Infinity;
  const estimate = limitAt(0.5);
  const widened = (end: number): number =>
    Math.exp(Math.hypot(Math.log(end / estimate), NORMAL_90 * MODEL_ERROR));
  const likeliest = [...SERVER_PRIORS.keys()].find(
    (most) => chanceOf(({ servers = Infinity }) => servers <= most) >= ofQueue / 2,
  );
  return {
    servers: likeliest ?? 1,
    isUnconfirmed: ofQueue < MIN_CHANCE_TO_CONFIRM,
    throughput: {
      estimate,
      low: Math.max(highestThroughput / widened(estimate), estimate / widened(limitAt(0.05))),
      high: estimate * widened(limitAt(0.95)),
    },
  };
}
