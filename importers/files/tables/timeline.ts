import { differences } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { lowMedian } from '../../../shared/statistics.js';
import { MIN_COVERAGE, overlapSeconds, type Span } from '../join/spans.js';

/** The spans that a series' rows cover. */
export interface Timeline {
  /** The end of each span. */
  times: number[];
  seconds: number[];
  lines: number[];
  /** The usual time between rows. */
  stepSeconds: number;
}

/** Each row covers the time since the one before, unless that is a gap; a run of longer steps is not one. */
function spanSeconds(times: readonly number[], step: number): number[] {
  const steps = [NaN].concat(differences(times));
  return steps.map((seconds, row) => {
    if (seconds <= 1.5 * step && seconds >= step / 1.5) return seconds;
    const alike = steps
      .slice(Math.max(0, row - 3), row + 4)
      .filter((other) => Math.abs(other / seconds - 1) < 0.05);
    if (alike.length >= 4 || seconds < step) return seconds;
    return row === 0 ? Math.min(step, steps[1] ?? step) : step;
  });
}

/** @param loneSeconds What a single row covers. */
export function timelineOf(
  stamps: number[],
  lines: number[],
  loneSeconds: number,
  marksStart = false,
): Timeline {
  const stepSeconds = stamps.length > 1 ? lowMedian(differences(stamps)) : loneSeconds;
  if (!marksStart) return { times: stamps, seconds: spanSeconds(stamps, stepSeconds), lines, stepSeconds };
  // Seen from the other end, times that mark starts are times that mark ends.
  const seconds = spanSeconds(stamps.map((stamp) => -stamp).reverse(), stepSeconds).reverse();
  return { times: stamps.map((stamp, row) => stamp + itemAt(seconds, row)), seconds, lines, stepSeconds };
}

function spanOf({ times, seconds }: Timeline, row: number): Span {
  return { from: itemAt(times, row) - itemAt(seconds, row), to: itemAt(times, row) };
}

/** The mean of the levels over each span of another timeline; NaN where they cover too little of it. */
export function resample(own: Timeline, levels: readonly number[], grid: Timeline): number[] {
  let first = 0;
  return grid.seconds.map((seconds, row) => {
    const span = spanOf(grid, row);
    while (first < levels.length && itemAt(own.times, first) <= span.from) first++;
    let [covered, total] = [0, 0];
    for (let at = first; at < levels.length && spanOf(own, at).from < span.to; at++) {
      const level = itemAt(levels, at);
      const shared = Number.isNaN(level) ? 0 : overlapSeconds(spanOf(own, at), span);
      covered += shared;
      total += shared && shared * level;
    }
    return covered >= MIN_COVERAGE * seconds ? total / covered : NaN;
  });
}

/** Amounts that each row has for its own span, per second. */
export function perSecond({ seconds }: Timeline, amounts: readonly number[]): number[] {
  return amounts.map((amount, row) => amount / itemAt(seconds, row));
}

/** A running total's rise per second. One that falls has restarted, and what it counted before that is lost. */
export function risePerSecond({ times }: Timeline, totals: readonly number[]): number[] {
  return totals.map((total, row) => {
    const rate = (total - (totals[row - 1] ?? NaN)) / (itemAt(times, row) - (times[row - 1] ?? NaN));
    return rate >= 0 ? rate : NaN;
  });
}

/** The shares of the steps between known values that rise, and that fall. */
export function trendOf(values: readonly number[]): { steps: number; rising: number; falling: number } {
  const steps = differences(values.filter((value) => !Number.isNaN(value)));
  const shareOf = (test: (step: number) => boolean): number => steps.filter(test).length / steps.length;
  return { steps: steps.length, rising: shareOf((step) => step > 0), falling: shareOf((step) => step < 0) };
}

/** Each value as the mean of itself and those before it, `count` in all. */
export function trailingMeans(values: readonly number[], count: number): number[] {
  return values.map((_, row) =>
    row + 1 < count ? NaN : values.slice(row + 1 - count, row + 1).reduce((a, b) => a + b) / count,
  );
}
