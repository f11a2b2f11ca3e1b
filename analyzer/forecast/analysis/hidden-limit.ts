import type { LoadDesign } from '../estimation/load-design.js';
import { climbsUnexplained, type ResponseObservation } from '../response/calibration.js';

/** Every resource has room while throughput is below this share of the forecast. */
const ROOM_SHARE = 0.75;
const MIN_BLOCKS = 30;
/** A sine wave spends under a fifth of its time this close to its peak, so a larger share marks a ceiling. */
const PLATEAU_WIDTH = 0.02;
const MIN_PLATEAU_SHARE = 0.25;
/** A load that only ever takes a few values is a test, not a service pressed against a ceiling. */
const MIN_OTHER_LEVELS = 8;

/** Whether throughput takes many values below its highest, but is at the highest far more often. */
function flattensOut({ throughputs, highestThroughput }: LoadDesign): boolean {
  if (throughputs.length < MIN_BLOCKS) return false;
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

/** The throughput at which a lock, a pool or a remote service seems to hold the service back, if one does. */
export function findHiddenLimit(
  design: LoadDesign,
  observations: readonly ResponseObservation[],
  saturationThroughput: number,
): number | null {
  const hasRoom = design.hasSlope && design.highestThroughput < ROOM_SHARE * saturationThroughput;
  return hasRoom && (flattensOut(design) || climbsUnexplained(observations))
    ? design.highestThroughput
    : null;
}
