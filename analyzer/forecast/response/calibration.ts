import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { clamp } from '../../../shared/arithmetic.js';
import { median, NORMAL_90, quantile } from '../../../shared/statistics.js';
import { responseSecondsOf, sampleFor, thinned, type Block } from '../estimation/block.js';
import { covarianceOf, noiseVariance, residualsOf, standardErrorOf } from '../estimation/least-squares.js';
import { robustFit } from '../estimation/robust-fit.js';
import { ResponseModel, type Calibration } from './model.js';

/** The application's mean response time in a block, beside the uncalibrated model's. */
export interface ResponseObservation {
  block: Block;
  measuredSeconds: number;
  modelSeconds: number;
  /** The part of modelSeconds that is queueing. */
  waitSeconds: number;
}

/** Nearer saturation the model's time is too sensitive to the estimate to calibrate on. */
const MAX_SHARE_OF_SATURATION = 0.9;
const MAX_OBSERVATIONS = 120;
const MIN_OBSERVATIONS_FOR_FIT = 8;
/** Before any evidence, waits are those of exponential times, with this relative standard deviation. */
const PRIOR_DEVIATION = 0.3;
/** Constant service times halve a wait. */
const MIN_WAIT_SCALE = 0.5;
/** An application that surely reports less of the waits than this starts its clock after its queue. */
const MIN_TIMED_SHARE = 0.2;
/** Unless the model's own time varies by this factor, a steep climb has another cause than its waits. */
const MIN_MODEL_RANGE = 1.3;
const MAX_WAIT_SCALE_WITHOUT_RANGE = 2;
/** Queueing is never taken to be more than this share of the shortest measured times. */
const MAX_QUEUED_SHARE = 0.95;

export function observeResponses(
  blocks: readonly Block[],
  resources: readonly ResourceAnalysis[],
): ResponseObservation[] {
  const model = new ResponseModel(resources);
  if (model.saturationThroughput === Infinity) return [];
  const limit = MAX_SHARE_OF_SATURATION * model.saturationThroughput;
  // A mean of 0 is a clock too coarse for the requests, as in a log that counts milliseconds.
  const timed = blocks.filter((block) => responseSecondsOf(block) > 0 && block.throughput < limit);
  return thinned(sampleFor(timed, resources.length), MAX_OBSERVATIONS).map((block) => {
    const waitSeconds = model.waitSeconds(block.throughput);
    const modelSeconds = model.unqueuedSeconds + waitSeconds;
    return { block, measuredSeconds: responseSecondsOf(block), modelSeconds, waitSeconds };
  });
}

/** The slope of measured time against the model's wait, weighed against the prior by its standard error. */
function fitWaitFactor(
  observations: readonly ResponseObservation[],
  prior: number,
): { factor: number; error: number } {
  const waits = Float64Array.from(observations, ({ waitSeconds }) => waitSeconds);
  const unfitted = { factor: prior, error: PRIOR_DEVIATION * prior };
  if (
    observations.length < MIN_OBSERVATIONS_FOR_FIT ||
    !(quantile(waits, 0.9) > 1.1 * quantile(waits, 0.1))
  ) {
    return unfitted;
  }
  const given = {
    columns: [waits.map(() => 1), waits],
    values: Float64Array.from(observations, ({ measuredSeconds }) => measuredSeconds),
    weights: Float64Array.from(observations, ({ block }) => block.seconds),
  };
  const { coefficients, weights } = robustFit(given);
  const [, slope = prior] = coefficients;
  const kept = { ...given, weights };
  const variance = noiseVariance(residualsOf(kept, coefficients), weights, coefficients.length);
  const error = standardErrorOf(covarianceOf(kept, variance), [0, 1]);
  // Empirical Bayes: a slope far from the prior shows that the prior is too narrow for this service.
  const priorVariance = Math.max(unfitted.error ** 2, (slope - prior) ** 2 - error ** 2);
  const trust = priorVariance / (priorVariance + error ** 2);
  return Number.isFinite(error) && (error > 0 || variance === 0)
    ? { factor: prior + trust * (slope - prior), error: error * Math.sqrt(trust) }
    : unfitted;
}

/** Fits measured = delay + scale x (service + waitScale x waits). Null where the application reports no times. */
export function calibrate(observations: readonly ResponseObservation[]): Calibration | null {
  const [first] = observations;
  if (!first) return null;
  const serviceSeconds = first.modelSeconds - first.waitSeconds;
  const modelled = observations.map(({ modelSeconds }) => modelSeconds);
  const prior = Math.min(1, median(observations.map((each) => each.measuredSeconds / each.modelSeconds)));
  const hasRange = quantile(modelled, 0.9) >= MIN_MODEL_RANGE * quantile(modelled, 0.1);
  const shortestSeconds = quantile(
    observations.map((each) => each.measuredSeconds),
    0.1,
  );
  const usual = clamp(shortestSeconds / serviceSeconds, prior, 1);
  const plausible = (factor: number): number =>
    clamp(factor, MIN_WAIT_SCALE * usual, hasRange ? Infinity : MAX_WAIT_SCALE_WITHOUT_RANGE);
  const fitted = fitWaitFactor(observations, prior);
  const isQueueTimed = fitted.factor + NORMAL_90 * fitted.error >= MIN_TIMED_SHARE * usual;
  const { factor, error } = isQueueTimed
    ? { factor: plausible(fitted.factor), error: fitted.error }
    : { factor: usual, error: PRIOR_DEVIATION * usual };

  const unqueuedSeconds = median(
    observations.map(({ measuredSeconds, waitSeconds }) =>
      Math.max(
        measuredSeconds - (isQueueTimed ? factor : 0) * waitSeconds,
        (1 - MAX_QUEUED_SHARE) * measuredSeconds,
      ),
    ),
  );
  // Time that stretches the waits too is service time; what is left is a delay.
  const scale = Math.min(Math.max(1, factor), unqueuedSeconds / serviceSeconds);
  return {
    delaySeconds: Math.max(0, unqueuedSeconds - scale * serviceSeconds),
    scale,
    waitScale: factor / scale,
    waitScaleRange: {
      low: plausible(factor - NORMAL_90 * error) / scale,
      high: (factor + NORMAL_90 * error) / scale,
    },
  };
}
