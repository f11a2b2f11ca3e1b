// Pairs of records whose true change is known.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { replayCapture } from '../../agent/sampling/replay.js';
import { compareReleases, type Release } from '../../analyzer/forecast/compare/compare.js';
import type { Verdict } from '../../shared/comparison.js';
import type { Interval } from '../../shared/interval.js';
import { simulateHost, wave } from '../../test/support/simulated-host.js';
import { seededRandom } from '../../test/support/traffic.js';
import { RECORDINGS } from '../accuracy/score.js';

export type Pair = [before: Release, after: Release];

/** What differs between the two sides besides the cost of a request. */
export const DIFFERENCES = {
  nothing: {},
  'twice the traffic': { loadFactor: 2 },
  'half the traffic': { loadFactor: 0.5 },
  'another mix': { mixFactor: 2.5 },
  "a neighbour's work": { foreignServers: 1 },
  'nothing, at steady load': { isSteady: true },
} satisfies Record<
  string,
  { loadFactor?: number; mixFactor?: number; foreignServers?: number; isSteady?: boolean }
>;

/** Half an hour a side on four CPUs, with two classes, noise of 2% to 10%, and a speed that wanders by up to 4%. */
export function seededPair(seed: number, difference: keyof typeof DIFFERENCES, costFactor: number): Pair {
  const {
    loadFactor = 1,
    mixFactor = 1,
    foreignServers = 0,
    isSteady = false,
  } = { ...DIFFERENCES[difference] } as Record<string, never>;
  const { uniform, normal, pick } = seededRandom(seed);
  const [demandSeconds, background, noise, wander] = [
    uniform(0.002, 0.02),
    uniform(0, 0.3),
    uniform(0.02, 0.1),
    uniform(0, 0.04),
  ];
  const [peak, stepSeconds] = [uniform(0.4, 0.9) / demandSeconds, pick([5, 15, 60])];
  let speed = wander * normal();
  function side(index: number): Release {
    const [light, heavy] = [uniform(900, 3000), uniform(500, 1500)].map((period) =>
      wave(isSteady ? 1 : 0.35, 1, period),
    );
    const load = peak * (index ? loadFactor : 1);
    const cost = demandSeconds * (index ? costFactor : 1);
    const intervals = simulateHost({
      seed: 2 * seed + index,
      seconds: 1800,
      stepSeconds,
      noise,
      load: (elapsed) => ({
        light: 0.9 * load * light!(elapsed),
        heavy: 0.1 * load * heavy!(elapsed) * (index ? mixFactor : 1),
      }),
      resources: { cpu: { servers: 4, background, demand: { light: 0.7 * cost, heavy: 3.7 * cost } } },
    });
    // The speed forgets in ten minutes.
    const memory = Math.exp(-stepSeconds / 600);
    for (const { resources } of intervals) {
      speed = memory * speed + wander * Math.sqrt(1 - memory ** 2) * normal();
      const cpu = resources.cpu!;
      cpu.busySeconds! *= 1 + speed;
      if (foreignServers) cpu.serviceBusySeconds = cpu.busySeconds!;
      cpu.busySeconds! += index * foreignServers * stepSeconds;
    }
    return { intervals };
  }
  return [side(0), side(1)];
}

/** The same work by fewer requests: each costs more. */
function withCost(intervals: readonly Interval[], costFactor: number): Interval[] {
  return intervals.map((interval) => ({
    ...interval,
    completions:
      interval.completions &&
      Object.fromEntries(
        Object.entries(interval.completions).map(([name, count]) => [name, count / costFactor]),
      ),
    responses: interval.responses && { ...interval.responses, count: interval.responses.count / costFactor },
  }));
}

/** The two halves of each real recording, in both orders. */
export async function recordedPairs(costFactors: readonly number[]): Promise<Pair[][]> {
  const files = readdirSync(RECORDINGS, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.jsonl.gz'),
  );
  const replays = await Promise.all(files.map((file) => replayCapture(join(RECORDINGS, file))));
  return costFactors.map((costFactor) =>
    replays.flatMap(({ intervals, capacities }) => {
      const halves = [intervals.slice(0, intervals.length >> 1), intervals.slice(intervals.length >> 1)];
      return [halves, halves.toReversed()].map(([before, after]): Pair => [
        { intervals: before!, capacities },
        { intervals: withCost(after!, costFactor), capacities },
      ]);
    }),
  );
}

export function verdictShares(pairs: readonly Pair[]): Record<Verdict, number> {
  const shares = { worse: 0, same: 0, better: 0, unknown: 0 };
  for (const pair of pairs) shares[compareReleases(...pair).verdict] += 1 / pairs.length;
  return shares;
}
