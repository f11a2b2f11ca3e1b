// Seeded families of simulated services, each with the limit that it really has.
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import type { Analysis } from '../../shared/analysis.js';
import type { ResourceKind } from '../../shared/interval.js';
import { median } from '../../shared/statistics.js';
import { randomSource, wave } from '../../test/support/simulated-host.js';
import { simulateService, steps, type SimulatedService } from '../../test/support/simulated-service.js';

interface Draws {
  /** Even in the logarithm. */
  between(low: number, high: number): number;
  oneOf<Item>(...items: [Item, ...Item[]]): Item;
}

/** A service whose limit is one request per second. Its times are then scaled to the drawn limit. */
type Design = Omit<SimulatedService, 'load' | 'seconds' | 'stepSeconds'>;

interface Family {
  kind: ResourceKind;
  /** The limit is this many times higher than the one that the load is drawn for. */
  room?: number;
  design(draws: Draws): Design;
}

function roomyCpu({ between, oneOf }: Draws): Pick<Design, 'cores' | 'cpuSeconds'> {
  const cores = oneOf(2, 4, 8);
  return { cores, cpuSeconds: between(0.03, 0.3) };
}

function workerPool(draws: Draws, timing: Design['timing']): Design {
  const [cpu, workers] = [roomyCpu(draws), draws.oneOf(1, 2, 4, 10, 32)];
  return { ...cpu, workers, remoteSeconds: workers - cpu.cpuSeconds, timing };
}

function innerPool(draws: Draws, servers: number, reported?: 'counter' | 'gauge'): Design {
  const inner = { servers, holdSeconds: servers, reported };
  return { ...roomyCpu(draws), inner, remoteSeconds: servers * draws.between(0.1, 2) };
}

function cpuBound({ between, oneOf }: Draws): Design {
  const cores = oneOf(1, 2, 4, 16);
  return { cores, cpuSeconds: cores, remoteSeconds: cores * oneOf(0, 1, 1) * between(0.2, 10) };
}

export const FAMILIES: Record<string, Family> = {
  'workers, timed at a proxy': { kind: 'pool', design: (draws) => workerPool(draws, 'front') },
  'workers, timed inside': { kind: 'pool', design: (draws) => workerPool(draws, 'inside') },
  'workers, requests in flight': { kind: 'pool', design: (draws) => workerPool(draws, 'in-flight') },
  'connections, hold times': {
    kind: 'pool',
    design: (draws) => innerPool(draws, draws.oneOf(2, 4, 10), 'counter'),
  },
  'connections, a gauge': {
    kind: 'pool',
    design: (draws) => innerPool(draws, draws.oneOf(4, 10, 20), 'gauge'),
  },
  "the interpreter's lock": {
    kind: 'interpreter-lock',
    design: ({ between, oneOf }) => ({
      cores: oneOf(2, 4, 8),
      cpuSeconds: 1,
      remoteSeconds: between(0.05, 5),
      interpreter: 'locked',
      language: oneOf('python', 'ruby'),
      timing: oneOf('front', 'inside'),
    }),
  },
  'that lock, released': {
    kind: 'cpu',
    design: (draws) => {
      const cores = draws.oneOf(2, 4);
      return {
        cores,
        cpuSeconds: cores,
        remoteSeconds: draws.between(0.05, 5),
        interpreter: 'released',
        language: draws.oneOf('python', 'ruby'),
      };
    },
  },
  'a hidden lock': { kind: 'hidden', design: (draws) => innerPool(draws, 1) },
  'a hidden pool': { kind: 'hidden', design: (draws) => innerPool(draws, draws.oneOf(2, 3, 6)) },
  'the CPU': { kind: 'cpu', design: cpuBound },
  'the CPU, a queue per core': { kind: 'cpu', design: (draws) => ({ ...cpuBound(draws), isPinned: true }) },
  'the CPU, arrivals in bursts': {
    kind: 'cpu',
    design: (draws) => ({ ...cpuBound(draws), burst: draws.between(1.5, 3) }),
  },
  'the CPU, much drift': {
    kind: 'cpu',
    design: (draws) => ({ ...cpuBound(draws), drift: 0.15, stallChance: 0.05 }),
  },
  'the CPU, requests in flight': {
    kind: 'cpu',
    design: (draws) => ({ ...cpuBound(draws), timing: 'in-flight' }),
  },
  // The hardest case for hidden limits: at light load a lock's curve is all but a straight line.
  'a far CPU, and a slowdown with load': {
    kind: 'cpu',
    room: 20,
    design: ({ between, oneOf }) => {
      const cores = oneOf(2, 4, 8);
      return {
        cores,
        cpuSeconds: cores / 20,
        remoteSeconds: between(1, 10),
        slowdownPerRate: between(0.2, 2),
      };
    },
  },
};

/** Short records in steps, and longer ones in waves. */
const RECORDS = [
  { stepSeconds: 1, seconds: 96, limits: [120, 500] },
  { stepSeconds: 5, seconds: 900, limits: [20, 100] },
  { stepSeconds: 15, seconds: 3600, limits: [8, 30] },
  { stepSeconds: 60, seconds: 14_400, limits: [3, 10] },
] as const;

export interface Trial {
  kind: ResourceKind;
  limit: number;
  analysis: Analysis;
}

export function trialOf({ kind, room = 1, design }: Family, seed: number): Trial {
  const { uniform } = randomSource(7000 + seed);
  const draws: Draws = {
    between: (low, high) => low * (high / low) ** uniform(),
    oneOf: (...items) => items[Math.floor(uniform() * items.length)] ?? items[0],
  };
  const { stepSeconds, seconds, limits } = draws.oneOf(...RECORDS);
  const limit = draws.between(limits[0], limits[1]);
  const highest = limit * draws.between(0.4, 0.7);
  const { cpuSeconds, remoteSeconds = 0, slowdownPerRate = 0, inner, ...rest } = design(draws);
  const intervals = simulateService({
    seed,
    stepSeconds,
    seconds,
    load:
      stepSeconds === 1
        ? steps(highest, seconds)
        : wave(highest / 5, highest, seconds / draws.oneOf(1, 2, 3)),
    variation: draws.oneOf(0.1, 0.3, 0.6, 1, 1.5),
    drift: 0.03,
    stallChance: 0.005,
    ...rest,
    cpuSeconds: cpuSeconds / limit,
    remoteSeconds: remoteSeconds / limit,
    slowdownPerRate: slowdownPerRate / limit,
    inner: inner && { ...inner, holdSeconds: inner.holdSeconds / limit },
  });
  return { kind, limit: limit * room, analysis: analyze(intervals) };
}

/** Every trial counts, also one that names another resource. */
export function summarizeTrials(trials: readonly Trial[]) {
  const share = (holds: (trial: Trial) => boolean): number => trials.filter(holds).length / trials.length;
  const forecasts = trials.map(({ limit, analysis }) => {
    const { estimate = Infinity, low = 0, high = Infinity } = analysis.saturationThroughput ?? {};
    return { error: Math.abs(estimate / limit - 1), holds: low <= limit && limit <= high, width: high / low };
  });
  return {
    namedShare: share(({ kind, analysis }) => analysis.bottleneck?.kind === kind),
    medianError: median(forecasts.map(({ error }) => error)),
    coveredShare: forecasts.filter(({ holds }) => holds).length / trials.length,
    medianWidth: median(forecasts.map(({ width }) => width)),
    hiddenShare: share(({ analysis }) => analysis.hiddenLimitThroughput !== null),
    confirmedShare: share(({ analysis }) =>
      analysis.resources.some(({ kind, isUnconfirmed }) => kind === 'hidden' && !isUnconfirmed),
    ),
    upperBoundShare: share(({ analysis }) => analysis.saturationIsUpperBound === true),
  };
}
