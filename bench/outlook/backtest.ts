import { outlook } from '../../analyzer/forecast/outlook/index.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import { mean } from '../../shared/statistics.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { makeTraffic, seededRandom } from '../../test/support/traffic.js';

type Random = ReturnType<typeof seededRandom>;

/** The peak by days from now, and the day on which it meets LIMIT, if it does. */
interface Course {
  peak(offset: number): number;
  trueDays: number | null;
}

const LIMIT = 1000;
const HORIZON_DAYS = 730;

/** Growth of 0.2% to 1% a day that meets the limit in 2 weeks to 4 months. */
function growing(random: Random, shape: (growth: number) => number): Course {
  const rate = random.uniform(0.002, 0.01);
  const trueDays = random.uniform(14, 120);
  return { trueDays, peak: (offset) => (LIMIT * shape(rate * offset)) / shape(rate * trueDays) };
}

function level(random: Random, shape: (offset: number) => number = () => 1): Course {
  const today = LIMIT * random.uniform(0.4, 0.85);
  return { trueDays: null, peak: (offset) => today * shape(offset) };
}

/** The same course, but at another level until some day in the past. */
function shifted(random: Random, days: number, course: Course): Course {
  const since = -random.uniform(5, days - 5);
  const ratio = random.uniform(1.1, 1.5) ** random.pick([-1, -1, 1]);
  return { ...course, peak: (offset) => course.peak(offset) * (offset < since ? ratio : 1) };
}

const linear = (random: Random): Course => growing(random, (growth) => 1 + growth);
const compound = (random: Random): Course => growing(random, Math.exp);

export const FAMILIES = {
  'linear growth': linear,
  'compound growth': compound,
  'growth and a shift': (random, days) => shifted(random, days, random.pick([linear, compound])(random)),
  flat: (random) => level(random),
  'flat and a shift': (random, days) => shifted(random, days, level(random)),
  falling: (random) => {
    const rate = random.uniform(0.001, 0.01);
    return level(random, (offset) => Math.exp(-rate * offset));
  },
} satisfies Record<string, (random: Random, days: number) => Course>;

/** Days until a least-squares line meets the limit: where PromQL's predict_linear would reach it. */
function lineDays(points: readonly ThroughputPoint[], now: number, rangeDays: number): number | null {
  const recent = points.filter(({ time }) => time > now - rangeDays * DAY_SECONDS);
  const meanOf = (of: (point: ThroughputPoint) => number) => mean(recent.map(of));
  const middle = meanOf(({ time }) => time);
  const slope = meanOf((p) => (p.time - middle) * p.throughput) / meanOf((p) => (p.time - middle) ** 2);
  const days = (middle + (LIMIT - meanOf((p) => p.throughput)) / slope - now) / DAY_SECONDS;
  return slope > 0 && days <= HORIZON_DAYS ? Math.max(0, days) : null;
}

function dailyMaxima(points: readonly ThroughputPoint[], now: number): ThroughputPoint[] {
  const maxima = new Map<number, ThroughputPoint>();
  for (const point of points) {
    const day = Math.floor((now - point.time) / DAY_SECONDS);
    if (point.throughput > (maxima.get(day)?.throughput ?? -1)) maxima.set(day, point);
  }
  return [...maxima.values()];
}

export const METHODS = ['kneepoint', 'line, last day', 'line, last week', 'line, daily maxima'] as const;
export type Method = (typeof METHODS)[number];

export interface Trial {
  trueDays: number | null;
  days: Record<Method, number | null>;
  /** Whether kneepoint's range holds the true date. */
  isCovered: boolean;
  cpuSeconds: number;
}

function runTrial(family: keyof typeof FAMILIES, seed: number, historyDays?: number): Trial {
  const random = seededRandom(seed);
  const now = 1_800_000_000 + Math.round(random.uniform(0, 7 * DAY_SECONDS));
  const days = historyDays ?? Math.round(random.uniform(21, 90));
  const { peak, trueDays } = FAMILIES[family](random, days);
  const weekend = random.uniform(0.4, 1.2);
  const week = [1, 1, 1, 1, 1, weekend, weekend].map((share) => share * random.uniform(0.9, 1));
  const points = makeTraffic({
    now,
    days,
    peak,
    seed: seed + 1e6,
    stepSeconds: random.pick([60, 300, 300, 900, 3600]),
    peakHour: random.uniform(0, 24),
    nightShare: random.uniform(0.1, 0.6),
    week: week.map((share) => share / Math.max(...week)),
    dayNoise: random.uniform(0.01, 0.05),
    dayCorrelation: random.uniform(0, 0.5),
    pointNoise: random.uniform(0.01, 0.08),
    gaps: Math.round(random.uniform(0, days / 10)),
    spikes: Math.round(random.uniform(0, days / 4)),
  });

  const before = process.cpuUsage();
  // The limit is exact, so the range is the trend's alone.
  const date = outlook(points, {
    saturation: { estimate: LIMIT, low: LIMIT, high: LIMIT },
    time: now,
  }).saturation;
  const { user, system } = process.cpuUsage(before);
  const trueTime = now + (trueDays ?? Infinity) * DAY_SECONDS;
  return {
    trueDays,
    days: {
      kneepoint: date && date.secondsFromNow / DAY_SECONDS,
      'line, last day': lineDays(points, now, 1),
      'line, last week': lineDays(points, now, 7),
      'line, daily maxima': lineDays(dailyMaxima(points, now), now, days),
    },
    isCovered: date !== null && trueTime >= date.earliest && trueTime <= (date.latest ?? Infinity),
    cpuSeconds: (user + system) / 1e6,
  };
}

export function runTrials(family: keyof typeof FAMILIES, count: number, historyDays?: number): Trial[] {
  const firstSeed = Object.keys(FAMILIES).indexOf(family) * 100_000;
  return Array.from({ length: count }, (_, index) => runTrial(family, firstSeed + index, historyDays));
}

export function datedShare(trials: readonly Trial[], method: Method): number {
  return trials.filter(({ days }) => days[method] !== null).length / trials.length;
}

/**
 * The median error in days. The lines are judged only where they give a date, while no date from
 * kneepoint counts as its worst error, so the comparison can only favour the lines.
 */
export function medianErrorDays(trials: readonly Trial[], method: Method): number {
  const errors = trials
    .filter(({ days }) => method === 'kneepoint' || days[method] !== null)
    .map(({ days, trueDays }) => Math.abs((days[method] ?? Infinity) - trueDays!));
  return errors.sort((a, b) => a - b)[errors.length >> 1]!;
}

export function coveredShare(trials: readonly Trial[]): number {
  return trials.filter(({ isCovered }) => isCovered).length / trials.length / datedShare(trials, 'kneepoint');
}
