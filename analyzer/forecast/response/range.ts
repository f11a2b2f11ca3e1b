import type { Estimate } from '../../../shared/analysis.js';
import { finiteOrNull } from '../../../shared/arithmetic.js';
import { ResponseModel, type Calibration } from './model.js';

export interface ResponseRange {
  low: number;
  /** Null where the load may already be too much. */
  high: number | null;
}

/** How far a calibrated time at light load drifts with the machine's speed. */
const CALIBRATED_FACTORS = { low: 0.9, high: 1.1 };
/** From constant service times to bursts, for a calibration that has no interval of its own. */
const USUAL_WAIT_SCALES = { low: 0.5, high: 1.5 };
/**
 * With nothing to calibrate on. Demands include work that is off a request's path or done in parallel, and leave
 * out wake-ups and the network stack, which take up to a millisecond. docs/methods/benchmarks.md has the coverage.
 */
const UNCALIBRATED = {
  low: { delaySeconds: 0, scale: 0.6, waitScale: USUAL_WAIT_SCALES.low },
  high: { delaySeconds: 0.001, scale: 1.3, waitScale: USUAL_WAIT_SCALES.high },
};

function calibrationAt(calibration: Calibration | null, end: 'low' | 'high'): Calibration {
  if (!calibration) return UNCALIBRATED[end];
  const { delaySeconds, scale, waitScaleRange = USUAL_WAIT_SCALES } = calibration;
  const factor = CALIBRATED_FACTORS[end];
  return { delaySeconds: delaySeconds * factor, scale: scale * factor, waitScale: waitScaleRange[end] };
}

/** The interval of a mean response time: that of the quickest and the slowest service that the data allow. */
export function rangeOfMean(
  model: ResponseModel,
  saturation: Estimate,
  meanOf: (model: ResponseModel) => number,
): ResponseRange {
  const meanAt = (end: 'low' | 'high', limit: number): number => {
    const resources = model.resources.map(({ saturationThroughput: own, ...resource }) => ({
      ...resource,
      saturationThroughput: own && (own * limit) / saturation.estimate,
    }));
    return limit > 0 ? meanOf(new ResponseModel(resources, calibrationAt(model.calibration, end))) : Infinity;
  };
  const mean = meanOf(model);
  return {
    low: Math.min(mean, meanAt('low', saturation.high)),
    high: finiteOrNull(Math.max(mean, meanAt('high', saturation.low))),
  };
}

/** The same under random arrivals, at a throughput below saturation. */
export function responseRange(model: ResponseModel, throughput: number, saturation: Estimate): ResponseRange {
  return rangeOfMean(model, saturation, (each) => each.meanSeconds(throughput));
}
