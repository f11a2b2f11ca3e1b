import type { Estimate } from '../../shared/analysis.js';
import type { LatencyTarget, ResponseTimes, WhatIfQuestion } from '../../shared/what-if.js';

const BISECTIONS = 30;

/** A group or a whole system, as a curve of response time against throughput. */
export interface ResponseModel {
  readonly saturation: Estimate | null;
  /** The mean, or a percentile such as 95. Infinity in an overload. */
  secondsAt(throughput: number, percentile?: number): number;
}

export function responseTimesAt(model: ResponseModel, throughput: number): ResponseTimes | null {
  const at = (percentile?: number): number => model.secondsAt(throughput, percentile);
  const mean = at();
  return Number.isFinite(mean) ? { mean, p50: at(50), p95: at(95), p99: at(99) } : null;
}

/** The highest throughput, up to saturation, at which something holds. */
function highestWhere({ saturation }: ResponseModel, holds: (throughput: number) => boolean): number | null {
  if (!saturation) return null;
  let [enough, tooMuch] = [0, saturation.estimate];
  for (let round = 0; round < BISECTIONS; round++) {
    const middle = (enough + tooMuch) / 2;
    if (holds(middle)) enough = middle;
    else tooMuch = middle;
  }
  return enough;
}

export interface Load {
  arrivalRate: number | null;
  /** What to size for. Users whom a slow service holds back would send more to a quick one. */
  wantedRate: number | null;
}

export function loadOf(model: ResponseModel, today: number | null, question: WhatIfQuestion): Load {
  const { arrivalRate, loadFactor = 1, users, thinkSeconds = 0 } = question;
  if (users === undefined) {
    const rate = arrivalRate ?? (today === null ? null : today * loadFactor);
    return { arrivalRate: rate, wantedRate: rate };
  }
  // The interactive response time law.
  const sentAt = (throughput: number): number => users / (thinkSeconds + model.secondsAt(throughput));
  return {
    arrivalRate: highestWhere(model, (throughput) => throughput <= sentAt(throughput)),
    wantedRate: model.saturation && sentAt(0),
  };
}

export function judge(
  model: ResponseModel,
  arrivalRate: number | null,
  { responseSeconds, percentile }: LatencyTarget,
): { met: boolean | null; maxThroughput: number | null } {
  const meets = (throughput: number): boolean => model.secondsAt(throughput, percentile) <= responseSeconds;
  return {
    met: model.saturation && arrivalRate !== null ? meets(arrivalRate) : null,
    maxThroughput: highestWhere(model, meets),
  };
}
