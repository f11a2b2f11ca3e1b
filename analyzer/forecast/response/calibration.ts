import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { median, quantile } from '../../../shared/statistics.js';
import { columnOf, extremesOf, sampleFor, thinned, type Block } from '../estimation/block.js';
import { robustFit } from '../estimation/robust-fit.js';
import { meanResponse, openResponse, type Calibration } from './stages.js';

/** The application's mean response time in a block, beside the uncalibrated model's. */
export interface ResponseObservation {
  block: Block;
  modelSeconds: number;
}

/** Nearer saturation the model's time is too sensitive to the estimate to calibrate on. */
const MAX_SHARE_OF_SATURATION = 0.9;
const MAX_OBSERVATIONS = 120;
const MIN_OBSERVATIONS_FOR_SCALE = 8;
/** The model's own time must vary this much before its scale can be told from a delay. */
const MIN_MODEL_RANGE = 1.3;

const measuredOf = (block: Block): number => block.responseSeconds!;

export function observeResponses(
  blocks: readonly Block[],
  resources: readonly ResourceAnalysis[],
): ResponseObservation[] {
  const limit = MAX_SHARE_OF_SATURATION * (resources[0]?.saturationThroughput ?? 0);
  // A mean of 0 is a clock too coarse for the requests, as in a log that counts milliseconds.
  const timed = blocks.filter((block) => (block.responseSeconds ?? 0) > 0 && block.throughput < limit);
  return thinned(sampleFor(timed, resources.length), MAX_OBSERVATIONS).flatMap((block) => {
    const shape = openResponse(resources, block.throughput, null);
    return shape ? [{ block, modelSeconds: meanResponse(shape) }] : [];
  });
}

/** Fits measured = delay + scale x model. Null where the application reports no times. */
export function calibrate(observations: readonly ResponseObservation[]): Calibration | null {
  if (observations.length === 0) return null;
  const blocks = observations.map(({ block }) => block);
  const measured = columnOf(blocks, measuredOf);
  const modelled = Float64Array.from(observations, ({ modelSeconds }) => modelSeconds);

  const hasRange = quantile(modelled, 0.9) >= MIN_MODEL_RANGE * quantile(modelled, 0.1);
  if (hasRange && observations.length >= MIN_OBSERVATIONS_FOR_SCALE) {
    const columns = [modelled.map(() => 1), modelled];
    const { coefficients } = robustFit({
      columns,
      values: measured,
      weights: columnOf(blocks, (block) => block.seconds),
    });
    // A scale under 1 beside a delay would only be noise explaining away the queueing.
    if (coefficients[1]! >= 1) return { delaySeconds: coefficients[0]!, scale: coefficients[1]! };
  }
  const delaySeconds = median(measured.map((seconds, i) => seconds - modelled[i]!));
  if (delaySeconds >= 0) return { delaySeconds, scale: 1 };
  return { delaySeconds: 0, scale: median(measured.map((seconds, i) => seconds / modelled[i]!)) };
}

const MIN_OBSERVATIONS_FOR_CLIMB = 12;
const MIN_CLIMB = 2;
/** How many times more than the resources' own queues explain. */
const MIN_UNEXPLAINED_CLIMB = 3;

/** Whether response time climbs with load far more than the measured resources can account for. */
export function climbsUnexplained(observations: readonly ResponseObservation[]): boolean {
  if (observations.length < MIN_OBSERVATIONS_FOR_CLIMB) return false;
  const modelled = new Map(observations.map(({ block, modelSeconds }) => [block, modelSeconds]));
  const { lowest, highest } = extremesOf([...modelled.keys()], 0.2, (block) => block.throughput);
  const [light, heavy] = [median(lowest.map(measuredOf)), median(highest.map(measuredOf))];
  const modelledOf = (block: Block): number => modelled.get(block)!;
  const modelledClimb = median(highest.map(modelledOf)) - median(lowest.map(modelledOf));
  return heavy >= MIN_CLIMB * light && heavy - light >= MIN_UNEXPLAINED_CLIMB * modelledClimb;
}
