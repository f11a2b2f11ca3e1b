import { sumOf } from '../../../shared/arithmetic.js';
import { DEFAULT_CLASS, type Interval } from '../../../shared/interval.js';
import { analyze } from '../analysis/analyze.js';
import { backgroundCoresOf, resourceOf } from './pod.js';

/** The oldest pods, which hold at least this share of the record, show what a warm pod costs. */
const REFERENCE_SHARE = 1 / 3;
/** Pods that use this much more CPU than warm ones at the same load are still warming up. */
const MAX_EXCESS = 0.02;

/** The mean pod of one age band in one step. */
export interface AgeSample {
  /** Counts up from the youngest. */
  band: number;
  time: number;
  pods: number;
  throughput: number;
  cores: number;
}

export interface WarmUp {
  /** The first band that is warm. */
  band: number;
  isStillWarming: boolean;
}

/** The CPUs that a pod like these uses at a throughput. */
function fitCores(samples: readonly AgeSample[], seconds: number): (throughput: number) => number {
  // Room to spare, so that no background is cut to fit the capacity.
  const servers = 2 * samples.reduce((most, { cores }) => Math.max(most, cores), 1);
  const intervals = samples.map(({ time, throughput, cores }): Interval => ({
    time,
    seconds,
    completions: { [DEFAULT_CLASS]: throughput * seconds },
    resources: { cpu: { kind: 'cpu', servers, busySeconds: cores * seconds } },
  }));
  const cpu = resourceOf(analyze(intervals.sort((a, b) => a.time - b.time)));
  return (throughput) => (backgroundCoresOf(cpu) ?? NaN) + (cpu?.demandSeconds ?? NaN) * throughput;
}

/**
 * The first age band in which pods cost no more than the oldest do: compiling and filling caches are over.
 * When even the band just below the oldest costs more, the oldest may not be warm either.
 */
export function findWarmBand(samples: readonly AgeSample[], stepSeconds: number): WarmUp {
  const bands = [...new Set(samples.map(({ band }) => band))].sort((a, b) => a - b);
  const from = (first: number) => samples.filter(({ band }) => band >= first);
  const podSteps = (some: readonly AgeSample[]): number => sumOf(some, ({ pods }) => pods);
  const reference =
    bands.findLast((band) => podSteps(from(band)) >= REFERENCE_SHARE * podSteps(samples)) ?? 0;
  if (reference === (bands[0] ?? 0)) return { band: 0, isStillWarming: false };

  const warmCores = fitCores(from(reference), stepSeconds);
  const isCold = (band: number): boolean => {
    const own = samples.filter((sample) => sample.band === band);
    const expected = sumOf(own, ({ pods, throughput }) => pods * warmCores(throughput));
    return sumOf(own, ({ pods, cores }) => pods * cores) > (1 + MAX_EXCESS) * expected;
  };
  const band = bands.find((one) => one >= reference || !isCold(one)) ?? reference;
  return { band: band === bands[0] ? 0 : band, isStillWarming: band === reference };
}
