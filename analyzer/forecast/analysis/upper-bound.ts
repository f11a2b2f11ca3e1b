// The first measured resource to fill is only a ceiling until something shows that nothing else comes sooner.
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { sum, sumOf } from '../../../shared/arithmetic.js';
import type { Calibration } from '../response/model.js';
import { holdsWholeRequest, isHeld, serviceSecondsOf } from '../response/stations.js';

/** What an analysis knows besides its resources. Without `saturationIsUpperBound`, these are all that there is. */
export interface LimitEvidence extends Pick<Analysis, 'estimator' | 'saturationIsUpperBound'> {
  calibration: Calibration | null;
}

export type UpperBound =
  /** Most of a request's time is spent at nothing that is measured. */
  | { cause: 'waiting'; responseSeconds: number; unmeasuredSeconds: number }
  /** Nothing says how long requests take. */
  | { cause: 'untimed' }
  /** The service never used more than one CPU, and its threads are not watched. */
  | { cause: 'one-cpu' };

/** A resource that was seen this near its limit leaves little room for another to come first. */
const CONFIRMING_LOAD_SHARE = 0.75;
const MAX_UNMEASURED_SHARE = 0.5;
/** Wake-ups and the network stack take up to this long, and are no limit of their own. */
const MIN_UNMEASURED_SECONDS = 0.001;

/** Why the first of the ranked resources may not be what stops the service; null when there is evidence that it is. */
export function upperBoundOf(
  ranked: readonly ResourceAnalysis[],
  evidence: LimitEvidence,
): UpperBound | null {
  const [first] = ranked;
  const { calibration, estimator, saturationIsUpperBound } = evidence;
  if (!first?.saturationThroughput || !estimator || saturationIsUpperBound === undefined) return null;
  // A pool's limit rests on the requests' own time. A lower bound may as well be too low as too high.
  if (isHeld(first) || first.saturationIsLowerBound) return null;
  if (estimator.highestThroughput >= CONFIRMING_LOAD_SHARE * first.saturationThroughput) return null;
  if (!calibration) return { cause: 'untimed' };

  const responseSeconds = calibration.delaySeconds + calibration.scale * sum(serviceSecondsOf(ranked));
  // A worker is held while its request waits for something else, so only the other holds explain any time.
  const measuredSeconds =
    sum(serviceSecondsOf(ranked.filter((each) => !isHeld(each)))) +
    sumOf(ranked, (each) => (isHeld(each) && !holdsWholeRequest(each) ? (each.demandSeconds ?? 0) : 0));
  const unmeasuredSeconds = responseSeconds - measuredSeconds;
  if (unmeasuredSeconds > Math.max(MAX_UNMEASURED_SHARE * responseSeconds, MIN_UNMEASURED_SECONDS)) {
    return { cause: 'waiting', responseSeconds, unmeasuredSeconds };
  }

  const mayBeOneThread =
    first.kind === 'cpu' &&
    first.servers > 1 &&
    estimator.highestThroughput * (first.demandSeconds ?? 0) <= 1 &&
    !ranked.some(({ kind }) => kind === 'thread');
  return mayBeOneThread ? { cause: 'one-cpu' } : null;
}

/** The step that would settle it. */
export const SETTLING_STEPS: Record<UpperBound['cause'], string> = {
  waiting:
    "Give the size of any pool of workers or connections with --capacity pool:NAME=N, or let kneepoint read the application's pool metrics. A lock shows once response times are seen at a higher load.",
  untimed: 'Response times, from a log or a histogram, would show whether requests wait for anything else.',
  'one-cpu': 'Name the service with --service, to see whether one thread does all its work.',
};
