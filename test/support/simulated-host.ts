import type { Interval, ResourceUsage } from '../../shared/interval.js';

export const START_TIME = 1_780_000_000;

/** Seeded draws (mulberry32). */
export function randomSource(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return (((mixed ^ (mixed >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const poisson = (mean: number) => {
    if (mean > 50) return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal()));
    let count = 0;
    for (let product = uniform(); product > Math.exp(-mean); product *= uniform()) count++;
    return count;
  };
  return { uniform, normal, poisson };
}

type OverTime<Value> = Value | ((elapsedSeconds: number) => Value);
type ByClass = number | Record<string, number>;

export interface SimulatedResource extends Partial<ResourceUsage> {
  /** Server-seconds a request. */
  demand: OverTime<ByClass>;
  /** Busy servers with no load. */
  background?: OverTime<number>;
  visits?: number;
}

export interface SimulatedHost {
  /** Requests a second. */
  load: OverTime<ByClass>;
  resources: Record<string, SimulatedResource>;
  seconds?: number;
  stepSeconds?: number;
  startTime?: number;
  /** The relative noise in each interval's busy time. */
  noise?: number;
  /** Counts are exact, not Poisson. */
  exact?: boolean;
  seed?: number;
}

/** A load that swings between two rates. */
export function wave(low: number, high: number, periodSeconds = 1200) {
  return (elapsed: number) =>
    low + ((high - low) * (1 - Math.cos((2 * Math.PI * elapsed) / periodSeconds))) / 2;
}

/** The intervals of a host whose demands are known. A resource's kind is the first part of its id. */
export function simulateHost(host: SimulatedHost): Interval[] {
  const {
    seconds = 3600,
    stepSeconds = 5,
    startTime = START_TIME,
    exact = false,
    noise = exact ? 0 : 0.03,
  } = host;
  const random = randomSource(host.seed ?? 1);
  return Array.from({ length: Math.round(seconds / stepSeconds) }, (_, index) => {
    const now = <Value>(value: OverTime<Value>) =>
      value instanceof Function ? value(index * stepSeconds) : value;
    const load = now(host.load);
    const counts = Object.entries(typeof load === 'number' ? { default: load } : load).map(
      ([name, rate]) => [name, exact ? rate * stepSeconds : random.poisson(rate * stepSeconds)] as const,
    );
    const total = counts.reduce((sum, [, count]) => sum + count, 0);
    const resources = Object.entries(host.resources).map(
      ([id, { demand, background = 0, visits, ...fields }]) => {
        const cost = now(demand);
        const work = counts.reduce(
          (sum, [name, count]) => sum + count * (typeof cost === 'number' ? cost : cost[name]!),
          0,
        );
        const busy = (work + now(background) * stepSeconds) * (1 + noise * random.normal());
        const busySeconds = Math.min(Math.max(0, busy), (fields.servers ?? 1) * stepSeconds);
        const operations = visits === undefined ? {} : { operations: visits * total };
        return [id, { kind: id.split(':')[0], servers: 1, busySeconds, ...operations, ...fields }];
      },
    );
    return {
      time: startTime + (index + 1) * stepSeconds,
      seconds: stepSeconds,
      completions: Object.fromEntries(counts),
      resources: Object.fromEntries(resources),
    };
  });
}
