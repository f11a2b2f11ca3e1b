import { sumOf } from '../../shared/arithmetic.js';
import { InputError } from '../../shared/errors.js';
import { formatNumber, formatSeconds } from '../../shared/format.js';
import { groupBy } from '../../shared/group-by.js';
import { valueAt } from '../../shared/step-values.js';
import { HOUR_SECONDS } from '../../shared/units.js';
import { alignedGrid, type Grid } from './grid.js';
import { labelOf } from './matrix.js';
import type { Span } from './span.js';
import type { Target } from './survey.js';

const MAX_STEPS = 100_000;
const USUAL_STEP_SECONDS = 300;
/** A day in usual steps. Shorter ranges get shorter steps, to have about as many. */
const FEWEST_STEPS = 288;
/** Past this many, steps grow longer than usual. */
const MOST_STEPS = 2200;
const ROUND_STEP_SECONDS = [
  1, 2, 3, 4, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 600, 900, 1200, 1800, 3600,
];
/** The scrape interval is measured, so a little over a round figure still means that figure. */
const ROUNDING_SLACK = 0.93;
/** With fewer samples in a cell, their count is too coarse a measure of the time between them. */
const MIN_CELL_SAMPLES = 4;

/** Every series is read at the same times and over the same window, so that they can be joined. */
export interface Timeline {
  grid: Grid;
  windowSeconds: number;
}

function jobScrapeSeconds(targets: readonly Target[], cellSeconds: number): number {
  const counts = Float64Array.from(targets.flatMap(({ values }) => [...values].filter((count) => count > 0)));
  const median = valueAt(counts.sort(), counts.length >> 1);
  if (median >= MIN_CELL_SAMPLES) return cellSeconds / median;
  const gaps = targets.map(({ values }) => {
    const first = values.findIndex((count) => count > 0);
    const last = values.findLastIndex((count) => count > 0);
    const samples = sumOf(values.subarray(first + 1), (count) => count || 0);
    return samples > 0 ? (cellSeconds * (last - first)) / samples : Infinity;
  });
  const shortest = gaps.reduce((a, b) => Math.min(a, b));
  return Number.isFinite(shortest) ? shortest : 0;
}

/** The longest scrape interval among the targets' jobs; 0 when no job has two samples. */
export function scrapeSecondsOf(targets: readonly Target[], cellSeconds: number): number {
  const jobs = [...groupBy(targets, (target) => labelOf(target, 'job')).values()];
  return Math.max(0, ...jobs.map((job) => jobScrapeSeconds(job, cellSeconds)));
}

function roundUp(seconds: number): number {
  const least = ROUNDING_SLACK * seconds;
  return ROUND_STEP_SECONDS.find((step) => step >= least) ?? HOUR_SECONDS * Math.ceil(least / HOUR_SECONDS);
}

/** A rate needs two samples, and four to outlast a missed scrape. Only minutes of data get fewer. */
export function shortestWindow(scrapeSeconds: number, spanSeconds = Infinity): number {
  const scrapes = spanSeconds / scrapeSeconds;
  return roundUp(scrapeSeconds * (scrapes >= 32 ? 4 : scrapes >= 12 ? 3 : 2));
}

export function chooseTimeline(span: Span, scrapeSeconds: number, askedStepSeconds?: number): Timeline {
  const spanSeconds = span.to - span.from;
  const shortest = shortestWindow(scrapeSeconds, spanSeconds);
  const wanted = Math.max(Math.min(USUAL_STEP_SECONDS, spanSeconds / FEWEST_STEPS), spanSeconds / MOST_STEPS);
  const stepSeconds = askedStepSeconds ?? Math.max(shortest, roundUp(wanted));
  const grid = alignedGrid(span.from + stepSeconds, span.to, stepSeconds);
  if (grid.points > MAX_STEPS) {
    throw new InputError(
      `--step: the range has ${formatNumber(grid.points)} steps of ${formatSeconds(stepSeconds)}, over the limit of ${formatNumber(MAX_STEPS)}; use a longer step`,
      'too-large',
    );
  }
  if (grid.points === 0) {
    throw new InputError(
      `the ${formatSeconds(spanSeconds)} of data in the range hold no whole step of ${formatSeconds(stepSeconds)}; ${askedStepSeconds ? 'shorten --step' : 'wait for a few more scrapes'}, or widen the range`,
      'no-data',
    );
  }
  return { grid, windowSeconds: Math.max(stepSeconds, shortest) };
}
