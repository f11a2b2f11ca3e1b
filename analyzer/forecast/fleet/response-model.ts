import type { Estimate } from '../../../shared/analysis.js';
import type { LatencyTarget, ResponseTimes, WhatIfQuestion } from '../../../shared/what-if.js';

const PRECISION = 1e-6;
const MAX_TRIALS = 60;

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

/**
 * The highest throughput, up to saturation, at which a falling `slack` is not negative. Each trial solves every
 * host, so this interpolates (Illinois method: Dowell and Jarratt, 1971): the inverse of a response time is nearly a line.
 */
function highestWith({ saturation }: ResponseModel, slack: (throughput: number) => number): number | null {
  if (!saturation) return null;
  const trial = (throughput: number) => ({ throughput, slack: slack(throughput) });
  let [enough, tooMuch] = [trial(0), trial(saturation.estimate * (1 - PRECISION))];
  if (!(enough.slack > 0)) return 0;
  if (tooMuch.slack >= 0) return tooMuch.throughput;
  let last = enough;
  for (let round = 0; round < MAX_TRIALS; round++) {
    const width = tooMuch.throughput - enough.throughput;
    if (width <= PRECISION * enough.throughput || enough.slack === 0) break;
    const next = trial(enough.throughput + (width * enough.slack) / (enough.slack - tooMuch.slack));
    const [replaced, kept] = next.slack >= 0 ? [enough, tooMuch] : [tooMuch, enough];
    if (replaced === last) kept.slack /= 2;
    [enough, tooMuch] = next.slack >= 0 ? [next, kept] : [kept, next];
    last = next;
  }
  return enough.throughput;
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
  // The interactive response time law (Denning and Buzen, 1978).
  const sentAt = (throughput: number): number => users / (thinkSeconds + model.secondsAt(throughput));
  return {
    arrivalRate: highestWith(model, (throughput) => sentAt(throughput) - throughput),
    wantedRate: model.saturation && sentAt(0),
  };
}

export function judge(
  model: ResponseModel,
  arrivalRate: number | null,
  { responseSeconds, percentile }: LatencyTarget,
): { met: boolean | null; maxThroughput: number | null } {
  const slack = (throughput: number): number => responseSeconds / model.secondsAt(throughput, percentile) - 1;
  return {
    met: model.saturation && arrivalRate !== null ? slack(arrivalRate) >= 0 : null,
    maxThroughput: highestWith(model, slack),
  };
}
