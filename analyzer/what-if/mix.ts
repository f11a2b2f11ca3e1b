import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import { ratio, sumOf } from '../../shared/arithmetic.js';
import { InputError, quote } from '../../shared/errors.js';
import { NORMAL_90 } from '../../shared/statistics.js';
import { warning, type Warning } from '../../shared/warning.js';
import { listOf } from '../analysis/headline.js';
import { sharesOf } from '../analysis/shares.js';
import { scaled } from './changes.js';

type Mix = ReadonlyMap<string, number>;

/** Where a class's cost is unknown, a request at the new mix is taken to cost within this factor of today's. */
const MAX_UNKNOWN_FACTOR = 20;
const NOTABLE_DOUBT = 1.1;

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

function atMix(
  resource: ResourceAnalysis,
  from: Mix,
  to: Mix,
): { resource: ResourceAnalysis; doubt: number } {
  const { demandSeconds, classDemandSeconds, classDemandErrorSeconds, evidence } = resource;
  if (!demandSeconds) return { resource, doubt: 1 };
  const known = new Map(Object.entries(classDemandSeconds ?? {}));
  const knownSeconds = (mix: Mix): number =>
    sumOf(known, ([name, seconds]) => seconds * (mix.get(name) ?? 0));
  const pooled = [...new Set([...from.keys(), ...to.keys()])].filter((name) => !known.has(name));
  const rest = pooledDemand(Math.max(0, demandSeconds - knownSeconds(from)), pooled, from, to, demandSeconds);
  const seconds = knownSeconds(to) + rest.estimate;
  const factor = seconds / demandSeconds;
  const moved = {
    ...scaled(resource, { demand: factor, visits: factor }),
    classDemandSeconds,
    classDemandErrorSeconds,
  };
  if (!moved.saturationRange) return { resource: moved, doubt: 1 };

  const errors = Object.entries(classDemandErrorSeconds ?? {});
  const error = Math.hypot(
    ...errors.map(([name, each]) => each * ((to.get(name) ?? 0) - (from.get(name) ?? 0))),
  );
  const dearest = Math.min(MAX_UNKNOWN_FACTOR, (knownSeconds(to) + rest.most) / seconds);
  const cheapest = Math.max(1 / MAX_UNKNOWN_FACTOR, (knownSeconds(to) + rest.least) / seconds);
  const widened = (end: number, direction: number): number => {
    const spread = Math.hypot(
      Math.log(end / moved.saturationThroughput! || 1),
      Math.log1p((NORMAL_90 * error) / seconds),
    );
    return moved.saturationThroughput! * Math.exp(direction * spread);
  };
  const { low, high } = moved.saturationRange;
  const saturationRange = { low: widened(low, -1) / dearest, high: widened(high, 1) / cheapest };
  return {
    resource: { ...moved, saturationRange, ...(factor === 1 && { evidence }) },
    doubt: dearest / cheapest,
  };
}

/** The resources at another mix of requests. Shares need not add up to 1, and a class left out gets none. */
export function applyMix(
  analysis: Analysis,
  shares: Record<string, number>,
): { resources: ResourceAnalysis[]; warnings: Warning[] } {
  const from = new Map(Object.entries(analysis.mix));
  const fitted = analysis.resources.flatMap(({ classDemandSeconds }) =>
    Object.keys(classDemandSeconds ?? {}),
  );
  const classes = [...new Set([...from.keys(), ...analysis.classes.map(({ name }) => name), ...fitted])];
  const unknown = Object.keys(shares).find((name) => !classes.includes(name));
  if (unknown !== undefined && analysis.bottleneck) {
    const known = listOf(
      classes.map((name) => quote(name, 40)),
      40,
    );
    throw new InputError(
      `mix: there is no class ${quote(unknown)}; the classes are ${known}`,
      'unknown-class',
    );
  }

  const to = sharesOf(new Map(Object.entries(shares)));
  const moved = analysis.resources.map((resource) => atMix(resource, from, to));
  const message =
    "Some of these classes have only been seen in today's proportions, so they are taken to cost the same. The interval covers any split of their cost. It takes periods with different mixes to narrow it.";
  return {
    resources: moved.map(({ resource }) => resource),
    warnings: moved.some(({ doubt }) => doubt > NOTABLE_DOUBT) ? [warning('mix-unknown', message)] : [],
  };
}
