// How one resource's line moved between two records. Both lines are read at one load and one mix, where they
// are known best; what lies below that load is shared, so the error of the background mostly cancels.
import type { Estimate } from '../../../shared/analysis.js';
import { clamp, sumOf } from '../../../shared/arithmetic.js';
import { mean, median, NORMAL_90 } from '../../../shared/statistics.js';
import { demandAt, errorAt, type DemandLine } from '../estimation/demand-line.js';

export type Mix = ReadonlyMap<string, number>;

export interface Side {
  line: DemandLine;
  mix: Mix;
}

export interface LineChange {
  /** The demand after over the demand before. */
  demandRatio: Estimate;
  /** In busy servers, with its standard error. */
  backgroundChange: number;
  backgroundError: number;
  /** The load varied too little to tell more background from a dearer request. */
  isAmbiguous: boolean;
  /** The share of the requests that changed class, among classes whose demands are not known apart. */
  unexplainedMixShift: number;
}

// Standard deviations of the logarithm of the ratio.
/** How far a machine's own speed moves between two records that each look steady. */
const SPEED_DRIFT = 0.03;
/** Two records may differ this many times as much as the parts of one do from their line. */
const WANDER_FACTOR = 1.5;
const WANDER_PARTS = 6;
/** A request costs more at light load: per factor of e between the two mean loads, and between their ranges. */
const BEND = { ofMeans: 0.03, ofGap: 0.12 };
/** A class may cost several times the mean request. */
const CLASS_COST_SPREAD = 2.5;

const MAX_SPREAD = 3;

const MIN_STANDARD_ERRORS = 3;
/** With no slope on either side, the background may be anything up to this share of the lighter side's work. */
const MAX_BACKGROUND_SHARE = 0.8;

/** How far `mix` lies from the side's own, within the classes that share one demand. */
function mixShift({ line, mix: own }: Side, mix: Mix): number {
  const pooled = [...new Set([...own.keys(), ...mix.keys()])].filter(
    (name) => !line.design.separateClasses.includes(name),
  );
  const [ownTotal, total] = [own, mix].map((each) => sumOf(pooled, (name) => each.get(name) ?? 0));
  if (!total) return 0;
  const shift =
    sumOf(pooled, (name) =>
      Math.abs((mix.get(name) ?? 0) - (ownTotal ? (total * (own.get(name) ?? 0)) / ownTotal : 0)),
    ) / 2;
  // Two samples of one mix differ by about this much.
  return Math.max(0, shift - 0.6 * Math.sqrt((pooled.length - 1) / Math.max(1, line.completions)));
}

/** How far the record's consecutive parts lie from its line, as a share. Medians pass over brief noise and spikes. */
function wanderOf({ residuals, meanValue }: DemandLine): number {
  const size = Math.ceil(residuals.length / WANDER_PARTS);
  const medians = Array.from({ length: Math.ceil(residuals.length / size) }, (_, part) =>
    median(residuals.subarray(part * size, (part + 1) * size)),
  );
  return Math.sqrt(mean(medians.map((each) => each ** 2))) / meanValue || 0;
}

/** The side's line at the load nearest to `throughput` that it has seen. */
function readAt({ line }: Side, mix: Mix, throughput: number) {
  const { hasSlope, lowestThroughput, highestThroughput } = line.design;
  const load = hasSlope ? clamp(throughput, lowestThroughput, highestThroughput) : line.meanThroughput;
  const busy = line.background + load * demandAt(line, mix);
  const drift = WANDER_FACTOR * wanderOf(line) * busy;
  return {
    load,
    busy,
    busyError: Math.hypot(errorAt(line, mix, load), drift),
    background: line.background,
    // Drift that happens to follow the load tilts the line, and the fit's own error does not show that.
    backgroundError: hasSlope ? Math.hypot(errorAt(line, mix, 0), drift, 1e-4 * busy) : Infinity,
  };
}

type Reading = ReturnType<typeof readAt>;

/** One background for both sides: its estimate, and the ends of its interval. */
function sharedBackground(readings: readonly Reading[]): number[] {
  const most = MAX_BACKGROUND_SHARE * Math.min(...readings.map(({ busy }) => busy));
  const precision = sumOf(readings, ({ backgroundError }) => backgroundError ** -2);
  if (precision === 0) return [0, most];
  const estimate =
    sumOf(readings, ({ background, backgroundError }) => background * backgroundError ** -2) / precision;
  const margin = NORMAL_90 / Math.sqrt(precision);
  return [estimate, estimate - margin, estimate + margin].map((each) =>
    clamp(each, 0, Math.max(most, estimate)),
  );
}

/** Null when either side shows no demand. */
export function lineChange(before: Side, after: Side): LineChange | null {
  // At the earlier mix, unless only the earlier side knows its classes apart.
  const [shiftAtEarlier, shiftAtLater] = [mixShift(after, before.mix), mixShift(before, after.mix)];
  const mix = shiftAtEarlier <= shiftAtLater ? before.mix : after.mix;
  const unexplainedMixShift = Math.min(shiftAtEarlier, shiftAtLater);

  const meanLoadRatio = after.line.meanThroughput / before.line.meanThroughput;
  const middle = before.line.meanThroughput * Math.sqrt(meanLoadRatio);
  const earlier = readAt(before, mix, readAt(after, mix, middle).load);
  const later = readAt(after, mix, earlier.load);

  const rise = later.background - earlier.background;
  const riseError = Math.hypot(earlier.backgroundError, later.backgroundError);
  const levelChange = later.busy - earlier.busy;
  // Drift, or a bend over another range of load, tilts a line and moves its foot. Only background also lifts it whole.
  const liftShare = rise / levelChange;
  const hasMoved = Math.abs(rise) > MIN_STANDARD_ERRORS * riseError && liftShare >= 0.5 && liftShare <= 2;
  const backgrounds = hasMoved
    ? [[earlier.background, later.background]]
    : sharedBackground([earlier, later]).map((each) => [each, each]);

  const workOf = ([first = 0, second = 0]: number[]) => ({
    before: earlier.busy - first,
    after: later.busy - second,
  });
  const [work, ...ends] = backgrounds.map(workOf).filter((each) => each.before > 0 && each.after > 0);
  if (!work) return null;
  const estimate = work.after / later.load / (work.before / earlier.load);
  const spread = Math.hypot(
    (hasMoved ? earlier.backgroundError : earlier.busyError) / work.before,
    (hasMoved ? later.backgroundError : later.busyError) / work.after,
    // Requests differ in cost, and a mean of few is uncertain.
    Math.sqrt(1 / before.line.completions + 1 / after.line.completions),
    SPEED_DRIFT,
    BEND.ofMeans * Math.log(meanLoadRatio),
    BEND.ofGap * Math.log(later.load / earlier.load),
    CLASS_COST_SPREAD * unexplainedMixShift,
  );
  // How far the ends of the shared background's interval would move the estimate.
  const moves = ends.map((end) => Math.log(end.after / end.before / (work.after / work.before)));
  const factorWith = (move: number): number =>
    Math.exp(Math.hypot(NORMAL_90 * Math.min(spread, MAX_SPREAD), move));
  if (!(estimate > 0 && estimate < Infinity)) return null;
  return {
    demandRatio: {
      estimate,
      low: estimate / factorWith(Math.min(0, ...moves)),
      high: estimate * factorWith(Math.max(0, ...moves)),
    },
    backgroundChange: hasMoved ? rise : 0,
    backgroundError: hasMoved ? riseError : 0,
    isAmbiguous: !hasMoved && MIN_STANDARD_ERRORS * riseError > Math.abs(levelChange),
    unexplainedMixShift,
  };
}
