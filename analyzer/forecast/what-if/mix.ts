import type { Analysis, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { ratio, sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { NORMAL_90 } from '../../../shared/statistics.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { listOf } from '../analysis/headline.js';
import { sharesOf } from '../analysis/shares.js';
import { scaled } from './changes.js';

type Mix = ReadonlyMap<string, number>;

/** Where a class's cost is unknown, a request at the new mix is taken to cost within this factor of today's. */
const MAX_UNKNOWN_FACTOR = 20;
const NOTABLE_COST_SPREAD = 1.1;
/** Fewer busy servers than this are rounding error in the fit of an idle resource. */
const NEGLIGIBLE_BUSY_SERVERS = 1e-9;

/**
 * Classes that share one demand may hide any split of it. The extremes put all of it on one class, and so scale
 * it by the most and the least that any of their shares changes.
 */
function pooledDemand(seconds: number, pooled: string[], from: Mix, to: Mix, typicalSeconds: number) {
  const shareIn = (mix: Mix): number => sumOf(pooled, (name) => mix.get(name) ?? 0);
  const factors = pooled
    .map((name) => (to.get(name) ?? 0) / (from.get(name) ?? 0))
    .filter((factor) => !Number.isNaN(factor));
  const estimate = shareIn(to) * (ratio(seconds, shareIn(from)) ?? typicalSeconds);
  if (factors.length === 0) return { estimate, least: 0, most: 0 };
  const isUnseen = factors.includes(Infinity);
  return {
    estimate,
    least: shareIn(from) > 0 ? seconds * Math.min(...factors) : 0,
    most: isUnseen ? Infinity : seconds * Math.max(...factors),
  };
}

function secondsAt(classSeconds: ReadonlyMap<string, number>, mix: Mix): number {
  return sumOf(classSeconds, ([name, seconds]) => seconds * (mix.get(name) ?? 0));
}

/** A resource that today's classes leave idle has no demand to scale. It gets the relative interval of today's forecast. */
function newlyLoaded(
  resource: ResourceAnalysis,
  demandSeconds: number,
  today: Estimate | null,
): ResourceAnalysis {
  const { kind, servers, stolenRatio = 0, backgroundUtilization, limitDeclared } = resource;
  const saturation = (servers * (1 - stolenRatio) * (1 - (backgroundUtilization ?? 0))) / demandSeconds;
  const { low, high } = today?.estimate
    ? scaleEstimate(today, saturation / today.estimate)
    : { low: saturation, high: saturation };
  return {
    ...resource,
    visitRatio: null,
    demandSeconds,
    saturationThroughput: saturation,
    saturationRange: { low, high },
    ...(kind === 'disk' && !limitDeclared && { saturationIsLowerBound: true }),
  };
}

/** The standard error that the classes' own demands add when their shares move. */
function shiftErrorSeconds({ classDemandErrorSeconds = {} }: ResourceAnalysis, from: Mix, to: Mix): number {
  const shiftOf = (name: string): number => (to.get(name) ?? 0) - (from.get(name) ?? 0);
  return Math.hypot(...Object.entries(classDemandErrorSeconds).map(([name, error]) => error * shiftOf(name)));
}

/** One end of an interval, moved outwards by an independent relative error. */
function widened(estimate: number, end: number, errorRatio: number, direction: -1 | 1): number {
  const spread = Math.hypot(Math.log(end / estimate || 1), Math.log1p(NORMAL_90 * errorRatio));
  return estimate * Math.exp(direction * spread);
}

/** `costSpread` is the most that a request may cost at the new mix, over the least. */
function atMix(
  resource: ResourceAnalysis,
  from: Mix,
  to: Mix,
  today: Estimate | null,
): { resource: ResourceAnalysis; costSpread: number } {
  const { demandSeconds, classDemandSeconds, classDemandErrorSeconds } = resource;
  if (demandSeconds === null) return { resource, costSpread: 1 };
  const known = new Map(Object.entries(classDemandSeconds ?? {}));
  const pooled = [...new Set([...from.keys(), ...to.keys()])].filter((name) => !known.has(name));
  const pooledSeconds = Math.max(0, demandSeconds - secondsAt(known, from));
  const rest = pooledDemand(pooledSeconds, pooled, from, to, demandSeconds);
  const knownSeconds = secondsAt(known, to);
  const seconds = knownSeconds + rest.estimate;
  if (demandSeconds === 0 && seconds * (today?.estimate ?? 1) <= NEGLIGIBLE_BUSY_SERVERS)
    return { resource, costSpread: 1 };

  const factor = seconds / demandSeconds;
  const moved =
    demandSeconds > 0
      ? {
          ...scaled(resource, { demand: factor, visits: factor }),
          classDemandSeconds,
          classDemandErrorSeconds,
        }
      : newlyLoaded(resource, seconds, today);
  const { saturationThroughput: estimate, saturationRange: range } = moved;
  if (estimate === null || !range) return { resource: moved, costSpread: 1 };

  const errorRatio = shiftErrorSeconds(resource, from, to) / seconds;
  const mostCostly = Math.min(MAX_UNKNOWN_FACTOR, (knownSeconds + rest.most) / seconds);
  const leastCostly = Math.max(1 / MAX_UNKNOWN_FACTOR, (knownSeconds + rest.least) / seconds);
  const saturationRange = {
    low: widened(estimate, range.low, errorRatio, -1) / mostCostly,
    high: widened(estimate, range.high, errorRatio, 1) / leastCostly,
  };
  return { resource: { ...moved, saturationRange }, costSpread: mostCostly / leastCostly };
}

/** The resources at another mix of requests. Shares need not add up to 1, and a class left out gets none. */
export function applyMix(
  analysis: Analysis,
  shares: Record<string, number>,
): { resources: ResourceAnalysis[]; warnings: Warning[] } {
  const from = new Map(Object.entries(analysis.mix));
  if (analysis.bottleneck) requireClasses(shares, classesOf(analysis));

  const to = sharesOf(new Map(Object.entries(shares)));
  const moved = analysis.resources.map((resource) =>
    atMix(resource, from, to, analysis.saturationThroughput),
  );
  const message =
    "Some of these classes have only been seen in today's proportions, so they are taken to cost the same. The interval covers any split of their cost. It takes periods with different mixes to narrow it.";
  return {
    resources: moved.map(({ resource }) => resource),
    warnings: moved.some(({ costSpread }) => costSpread > NOTABLE_COST_SPREAD)
      ? [warning('mix-unknown', message)]
      : [],
  };
}

/** The request classes seen in the current window or in the fit. */
export function classesOf({ mix, classes, resources }: Analysis): string[] {
  const fitted = resources.flatMap(({ classDemandSeconds = {} }) => Object.keys(classDemandSeconds));
  return [...new Set([...Object.keys(mix), ...classes.map(({ name }) => name), ...fitted])];
}

/** Refuses a mix that names a class outside `classes`. */
export function requireClasses(mix: Record<string, number>, classes: readonly string[]): void {
  const unknown = Object.keys(mix).find((name) => !classes.includes(name));
  if (unknown === undefined) return;
  const names = [...new Set(classes)].map((name) => quote(name, 40));
  throw new InputError(
    `mix: there is no class ${quote(unknown)}; the classes are ${listOf(names, 40)}`,
    'unknown-class',
  );
}
