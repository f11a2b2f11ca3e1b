import type { ThroughputPoint } from '../../shared/outlook.js';
import { randomSource } from './simulated-host.js';

export const DAY = 86_400;

export function seededRandom(seed: number) {
  const source = randomSource(seed);
  const uniform = (low = 0, high = 1) => low + (high - low) * source.uniform();
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(uniform(0, items.length))]!;
  return { uniform, normal: source.normal, pick };
}

export interface Traffic {
  now: number;
  days: number;
  /** The busiest weekday's peak, by days from now. */
  peak(offset: number): number;
  seed?: number;
  stepSeconds?: number;
  /** UTC. */
  peakHour?: number;
  /** The night's share of the peak. */
  nightShare?: number;
  /** Each weekday's share of the busiest, from Monday. */
  week?: readonly number[];
  /** Standard deviations of a whole day's level and of a five-minute mean, as shares. */
  dayNoise?: number;
  pointNoise?: number;
  /** How much of a day's noise carries into the next. */
  dayCorrelation?: number;
  /** How many there are in the whole series: gaps of 1 to 36 hours, spikes or outages of 5 minutes to 6 hours. */
  gaps?: number;
  spikes?: number;
}

export function makeTraffic(traffic: Traffic): ThroughputPoint[] {
  const { now, days, peak, seed = 1, stepSeconds = 300, peakHour = 14, nightShare = 0.3 } = traffic;
  const { week = [1, 1, 1, 1, 1, 0.6, 0.55], dayNoise = 0, pointNoise = 0, dayCorrelation = 0 } = traffic;
  const random = seededRandom(seed);
  const start = now - days * DAY;
  const spans = (count = 0, shortest: number, longest: number) =>
    Array.from({ length: count }, () => {
      const from = random.uniform(start, now);
      const seconds = shortest * (longest / shortest) ** random.uniform();
      return { from, to: from + seconds, factor: random.pick([0, 1.5, 2, 3, 5]) };
    });
  const gaps = spans(traffic.gaps, 3600, 1.5 * DAY);
  const spikes = spans(traffic.spikes, 300, 6 * 3600);

  const points: ThroughputPoint[] = [];
  let today = NaN;
  let wander = random.normal();
  for (let time = start + stepSeconds; time <= now; time += stepSeconds) {
    const phase = (time - stepSeconds / 2 - peakHour * 3600) / DAY;
    if (Math.round(phase) !== today) {
      today = Math.round(phase);
      wander = dayCorrelation * wander + Math.sqrt(1 - dayCorrelation ** 2) * random.normal();
    }
    if (gaps.some(({ from, to }) => time > from && time <= to)) continue;
    const daily = nightShare + (1 - nightShare) * ((1 + Math.cos(2 * Math.PI * phase)) / 2) ** 1.5;
    const noise = Math.exp(dayNoise * wander + pointNoise * Math.sqrt(300 / stepSeconds) * random.normal());
    const spike = spikes.find(({ from, to }) => time > from && time <= to)?.factor ?? 1;
    points.push({
      time,
      throughput: peak((time - now) / DAY) * week[(today + 3) % 7]! * daily * noise * spike,
    });
  }
  return points;
}
