// A lock, a pool or a remote service that nothing reports shows in two ways: response time climbs with load as a
// queue's does, and at last throughput stops rising.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import type { LoadDesign } from '../estimation/load-design.js';
import type { ResponseCurve } from './response-curve.js';
import { findUnseenQueue, type UnseenQueue } from './unseen-queue.js';

export interface HiddenLimit extends UnseenQueue {
  /** Throughput stopped there, but no queue was seen: the clients may have asked for no more. */
  isLowerBound?: boolean;
}

/** A hidden limit counts only below this share of the measured resources' limit. */
const ROOM_SHARE = 0.75;

const MIN_PLATEAU_BLOCKS = 30;
/** A sine wave spends under a fifth of its time this close to its peak, so a larger share marks a ceiling. */
const PLATEAU_WIDTH = 0.02;
const MIN_PLATEAU_SHARE = 0.25;
/** A load that only ever takes a few values is a test, not a service pressed against a ceiling. */
const MIN_OTHER_LEVELS = 8;

/** Whether throughput takes many values below its highest, but is at the highest far more often. */
function flattensOut({ throughputs, highestThroughput }: LoadDesign): boolean {
  if (throughputs.length < MIN_PLATEAU_BLOCKS) return false;
  const levels = Array.from(throughputs, (rate) =>
    Math.floor(Math.abs(1 - rate / highestThroughput) / PLATEAU_WIDTH),
  );
  const atPlateau = levels.filter((level) => level === 0).length;
  const justBelow = levels.filter((level) => level === 1 || level === 2).length;
  return (
    atPlateau >= MIN_PLATEAU_SHARE * levels.length &&
    justBelow < atPlateau / 3 &&
    new Set(levels).size > MIN_OTHER_LEVELS
  );
}

/**
 * @param measured The resources, with the first to saturate first.
 * @param isLoadRegulated Something such as an autoscaler holds the load level, so a plateau says nothing.
 */
export function* findHiddenLimit(
  design: LoadDesign,
  curve: ResponseCurve | null,
  measured: readonly ResourceAnalysis[],
  isLoadRegulated = false,
): Generator<void, HiddenLimit | null> {
  const { hasSlope, highestThroughput: highest } = design;
  const room = ROOM_SHARE * (measured[0]?.saturationThroughput ?? 0);
  if (!hasSlope || highest >= room) return null;
  const queue = curve && (yield* findUnseenQueue(curve, measured, highest));
  if (queue && queue.throughput.estimate < room) return queue;
  if (isLoadRegulated || !flattensOut(design)) return null;
  const high = highest * (1 + PLATEAU_WIDTH);
  return { servers: 1, throughput: { estimate: highest, low: highest, high }, isLowerBound: true };
}

/** The limit as a resource, at a throughput. */
export function describeHidden(
  { servers, throughput: limit, isLowerBound, isUnconfirmed }: HiddenLimit,
  throughput: number | null,
): ResourceAnalysis {
  const atLeastNow = (value: number): number => Math.max(value, throughput ?? 0);
  const demandSeconds = servers / limit.estimate;
  return {
    id: 'hidden',
    kind: 'hidden',
    servers,
    throughput,
    utilization: throughput && Math.min(1, throughput / limit.estimate),
    backgroundUtilization: 0,
    visitRatio: 1,
    serviceTimeSeconds: demandSeconds,
    demandSeconds,
    saturationThroughput: atLeastNow(limit.estimate),
    saturationRange: { low: atLeastNow(limit.low), high: atLeastNow(limit.high) },
    ...(isLowerBound && { saturationIsLowerBound: true }),
    ...(isUnconfirmed && { isUnconfirmed }),
  };
}
