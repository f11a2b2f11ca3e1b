import { clamp } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { NORMAL_90 } from '../../../shared/statistics.js';
import { hasFixedLimit, isLowerBound } from '../intervals/utilization.js';
import { demandAt, demandErrorAt, errorAt, type DemandLine } from './demand-line.js';
import type { ResourceModel } from './demand-model.js';

/** A resource's line at one mix, in busy servers, and where it meets the capacity. */
export interface Saturation {
  background: number;
  demandSeconds: number;
  demandRange?: { low: number; high: number };
  /** Null when use does not grow with load. */
  throughput: { estimate: number; low: number; high: number } | null;
}

// Standard deviations of the logarithm of the saturation throughput. docs/methods/estimator.md gives the reasons.
const SPEED_DRIFT = 0.05;
const LIMIT_DRIFT = 0.02;
/** The share of the scatter that was seen which is taken to persist into the future. */
const LASTING_SCATTER = 0.3;
/** For each factor of e by which the forecast lies beyond the highest load seen. */
const EXTRAPOLATION = 0.08;
/** On the low side only, by the square of that: far out, limits that no counter shows become likely. */
const UNSEEN_LIMITS = 0.05;
/** Past this the square would outgrow the reach, and the idlest resource would have the lowest low end. */
const MAX_UNSEEN_REACH = 1 / (2 * NORMAL_90 * UNSEEN_LIMITS);
/** Keeps the high end finite where the slope is all but unknown. */
const MAX_SPREAD = 1.5;

/** Requests did complete, so background work never takes all of a resource. */
const MAX_BACKGROUND_SHARE = 0.99;
/** Under steady load, background work may be up to this share of the busy time, or of the capacity. */
const POSSIBLE_BACKGROUND = { ofBusy: 0.35, ofCapacity: 0.03, atMostOfBusy: 0.9 };
/** A core's second thread may add only this share of what its first gives. */
const WORST_SMT_YIELD = 0.4;
/** The factor on the high end for a disk judged on busy time, which can understate its limit many times over. */
const DISK_RESERVE = 2;
/** A link's counters leave out framing, and the headers of segments that the card cuts. */
const COUNTED_SHARE_OF_WIRE = 0.95;

/** The share of what the demand law counted that may be background. */
function unseenBackgroundShare(
  line: DemandLine,
  foreignShare: number | null | undefined,
  capacity: number,
): number {
  const { ofBusy, ofCapacity, atMostOfBusy } = POSSIBLE_BACKGROUND;
  return Math.min(atMostOfBusy, Math.max(foreignShare ?? ofBusy, (ofCapacity * capacity) / line.meanValue));
}

/** Up to half load each thread has a core to itself, so light load cannot show what sharing one costs. */
function smtFactor(threadsPerCore: number, highestUtilization: number): number {
  const known = Math.min(1, Math.max(1 / threadsPerCore, highestUtilization));
  return known + (1 - known) * WORST_SMT_YIELD;
}

/** @param capacity Servers, less what the hypervisor takes. */
export function saturationOf(
  model: ResourceModel & { busy: DemandLine },
  usage: ResourceUsage,
  capacity: number,
  mix: ReadonlyMap<string, number>,
): Saturation {
  const { busy: line, slopeFactor } = model;
  const { hasSlope, highestThroughput } = line.design;
  const demandSeconds = demandAt(line, mix) * slopeFactor;
  const background = clamp(
    line.meanValue - slopeFactor * (line.meanValue - line.background),
    0,
    MAX_BACKGROUND_SHARE * capacity,
  );
  const estimate = (capacity - background) / demandSeconds;
  // Rounding can leave a flat line with a trace of slope.
  const isFlat = demandSeconds * line.meanThroughput <= 1e-9 * line.meanValue;
  if (isFlat || !Number.isFinite(estimate)) return { background, demandSeconds: 0, throughput: null };

  const isFixed = hasFixedLimit(usage);
  const reach = Math.log(Math.max(1, estimate / (highestThroughput || line.meanThroughput)));
  const fitError = errorAt(line, mix, estimate) / (capacity - background);
  const spread = Math.hypot(
    isFixed ? LIMIT_DRIFT : SPEED_DRIFT,
    LASTING_SCATTER * line.scatter,
    (isFixed ? LIMIT_DRIFT : EXTRAPOLATION) * reach,
    model.modelError ?? 0,
    // Requests differ in cost, and a mean of few is uncertain.
    1 / Math.sqrt(Math.max(1, line.completions)),
  );

  const lowSpread = Math.hypot(
    spread,
    UNSEEN_LIMITS * Math.min(reach, MAX_UNSEEN_REACH) ** 2,
    Math.log1p(NORMAL_90 * fitError) / NORMAL_90,
  );
  let low = estimate * Math.exp(-NORMAL_90 * lowSpread);
  let high = estimate * Math.exp(NORMAL_90 * Math.min(MAX_SPREAD, Math.hypot(spread, fitError)));
  // Only requests hold a worker, so its time has no background to mistake for demand.
  const unseen =
    hasSlope || usage.pool?.holds === 'request'
      ? 0
      : unseenBackgroundShare(line, model.foreignShare, capacity);
  high *= Math.max(1, (1 - (unseen * line.meanValue) / capacity) / (1 - unseen));
  // A service's own threads do little but serve. Background that was not seen near idle may be the requests' cost.
  const unproven = Math.max(0, background - (model.idleBusy ?? background));
  low *= (capacity - background + unproven) / (demandSeconds + unproven / line.meanThroughput) / estimate;
  if (usage.threadsPerCore) low *= smtFactor(usage.threadsPerCore, highestThroughput / estimate);
  if (usage.kind === 'network') low *= COUNTED_SHARE_OF_WIRE;
  if (isLowerBound(usage)) high *= DISK_RESERVE;
  // What looks like a backup on a disk may be the service's own writes, flushed late.
  if (usage.kind === 'disk' || usage.kind === 'io-quota') low /= line.spikeFactor;

  const demandSpread = Math.hypot(isFixed ? 0 : LIMIT_DRIFT, demandErrorAt(line, mix) / demandAt(line, mix));
  const demandFactor = Math.exp(NORMAL_90 * Math.min(MAX_SPREAD, demandSpread));
  const demandRange = {
    low: (demandSeconds * (1 - unseen)) / demandFactor,
    high: demandSeconds * demandFactor,
  };
  return { background, demandSeconds, demandRange, throughput: { estimate, low, high } };
}
