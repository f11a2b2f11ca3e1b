import { describe, expect, it } from 'vitest';
import type { CompletionReading, ResourceReading } from '../../../agent/completions/source.js';
import { CompletionSteps, retract } from '../../../agent/sampling/completion-steps.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';

const SECONDS = 5;

/** Feeds readings 5 s apart, as `measure` does, beside a CPU that works for `cpuSecondsAt` each poll. */
function feed(
  readings: (number | CompletionReading | null)[],
  cpuSecondsAt = (_: number) => 5,
  resources: Record<string, ResourceUsage> = {},
) {
  const steps = new CompletionSteps();
  const intervals: Interval[] = [];
  const codes = new Set<string>();
  readings.forEach((given, poll) => {
    const cpu: ResourceUsage = { kind: 'cpu', servers: 4, busySeconds: cpuSecondsAt(poll) };
    const host = {
      time: poll * SECONDS,
      seconds: SECONDS,
      completions: null,
      resources: { cpu, ...resources },
    };
    const step = steps.next(
      typeof given === 'number' ? { totals: { default: given } } : given,
      poll > 0 ? host : null,
    );
    if (step.retractedSeconds) retract(intervals, step.retractedSeconds);
    if (step.interval) intervals.push(step.interval);
    for (const { code } of step.warnings) codes.add(code);
  });
  const counted = intervals.filter(({ completions }) => completions);
  return {
    intervals,
    counted,
    codes: [...codes],
    rates: counted.map((one) => totalCompletions(one)! / one.seconds),
  };
}

const polls = <Value>(count: number, at: (poll: number) => Value) =>
  Array.from({ length: count }, (_, poll) => at(poll));
/** 100 requests per second, published every `pace` polls. */
const published =
  (pace: number, phase = 0) =>
  (poll: number) =>
    1e6 + 500 * pace * Math.floor((poll + phase) / pace);

describe('a counter that is refreshed less often than it is polled', () => {
  it.each([
    [12, 0],
    [12, 11],
    [12, 5],
    [3, 1],
    [2, 0],
    [60, 20],
  ])('is taken every %i polls, from phase %i, with nothing counted at the wrong time', (pace, phase) => {
    const { counted, rates, codes } = feed(polls(10 * pace, published(pace, phase)));
    expect(new Set(rates)).toEqual(new Set([100]));
    expect(counted.length).toBeGreaterThanOrEqual(5);
    expect(counted.map(({ resources }) => resources.cpu!.busySeconds)).toEqual(counted.map(() => 5 * pace));
    expect(codes).toEqual(['slow-counter']);
  });

  it('keeps the time of a pool that is refreshed with it', () => {
    const reading = (total: number) => ({
      totals: { default: total },
      resources: { 'pool:db': { servers: 4, busySeconds: 0.03 * total, pool: { holds: 'part' as const } } },
    });
    const { counted } = feed(polls(100, (poll) => reading(published(12)(poll))));
    expect(counted.at(-1)!.resources['pool:db']!.busySeconds).toBeCloseTo(180);
  });

  it.each([1, 2, 3, 4, 5, 6])('has a rate from its first late count on, at poll %i', (firstFlush) => {
    // Six polls' requests at each flush, but the first holds only those since the start.
    const flushed = (poll: number) => (poll < firstFlush ? 0 : poll - ((poll - firstFlush) % 6));
    const readings = polls(12, (poll) => {
      const late = flushed(poll) - flushed(poll - 1);
      return { totals: { default: 500 * flushed(poll) }, lateSeconds: late > 2 ? late * SECONDS : undefined };
    });
    const { rates, codes } = feed(readings);
    expect(new Set(rates.map(Math.round))).toEqual(new Set([100]));
    expect(codes).toEqual(['slow-counter']);
  });

  it('loses only the period of a failed poll', () => {
    const { rates, intervals } = feed(polls(121, (poll) => (poll === 65 ? null : published(12)(poll))));
    expect(rates).toEqual(Array(7).fill(100));
    expect(intervals.reduce((sum, { seconds }) => sum + seconds, 0)).toBe(600);
  });

  it('gives zero when the load stops, and every poll again once it is fresh at each', () => {
    expect(feed(polls(120, (poll) => published(12)(Math.min(poll, 60)))).rates.at(-1)).toBe(0);
    const { counted } = feed(polls(120, (poll) => published(poll <= 60 ? 12 : 1)(poll)));
    expect(counted.at(-1)!.seconds).toBe(SECONDS);
    expect(
      feed([...polls(73, (poll) => published(poll <= 60 ? 12 : 1)(poll)), 1e6 + 72 * 500]).rates.at(-1),
    ).toBe(0);
  });

  it.each<[string, (poll: number) => number, ((poll: number) => number)?]>([
    ['real bursts, which the CPU shows too', published(12), (poll) => (poll % 12 === 0 ? 15 : 0.5)],
    ['a few requests now and then', (poll) => 3 * Math.floor(poll / 12)],
    ['one burst', (poll) => (poll < 30 ? 0 : 5000)],
    ['a load that goes on and off', (poll) => 500 * (6 * Math.floor(poll / 12) + Math.min(6, poll % 12))],
  ])('is not suspected of %s', (_, count, cpuSecondsAt) => {
    const { counted, codes } = feed(polls(100, count), cpuSecondsAt);
    expect([counted.length, codes]).toEqual([99, []]);
  });
});

describe('several counters behind one address', () => {
  const ofWorker = (worker: number, poll: number) => 12_000 + 300 * worker + 60 * poll;

  it.each([2, 4, 8])('give no count, from the first poll on, when %i workers answer in turn', (workers) => {
    const { counted, codes } = feed(polls(60, (poll) => ofWorker(poll % workers, poll)));
    expect(counted).toEqual([]);
    expect(codes).toContain('several-counters');
  });

  it('give no count when one worker has had nearly all requests', () => {
    expect(feed(polls(60, (poll) => (poll % 3 ? 90_000 + 400 * poll : 900 + 4 * poll))).counted).toEqual([]);
  });

  it('are counted again once one counter answers', () => {
    const { rates } = feed(polls(100, (poll) => (poll < 20 ? ofWorker(poll % 2, poll) : 1e6 + 500 * poll)));
    expect(rates.length).toBeGreaterThan(45);
    expect(new Set(rates)).toEqual(new Set([100]));
  });

  it.each<[string, (poll: number) => number | CompletionReading]>([
    ['a service that keeps restarting', (poll) => 500 * (poll % 8) + 200],
    [
      'an older capture that lost count now and then',
      (poll) => ({ totals: { default: 500 * poll }, restarted: poll % 8 === 0 }),
    ],
  ])('are not suspected of %s', (_, reading) => {
    const { rates, codes } = feed(polls(65, reading));
    expect([rates, codes]).toEqual([Array(56).fill(100), ['completions-restarted']]);
  });
});

describe("a source's own resources", () => {
  const workers = { holds: 'request', program: 'php-fpm' } as const;
  const between = (
    before: ResourceReading,
    now: ResourceReading,
    collected: Record<string, ResourceUsage> = {},
    id = 'pool:a',
  ) => {
    const { cpu, ...others } = feed(
      [before, now].map((one) => ({ totals: { default: 0 }, resources: { [id]: one } })),
      undefined,
      collected,
    ).intervals[0]!.resources;
    return others;
  };

  it('are busy for the time that they report, or for the mean of their gauge', () => {
    const timed = (busySeconds: number) => ({
      servers: 4,
      busySeconds,
      operations: 50 * busySeconds,
      pool: workers,
    });
    expect(between(timed(10), timed(16))['pool:a']).toEqual({
      kind: 'pool',
      servers: 4,
      busySeconds: 6,
      operations: 300,
      pool: { ...workers, isSampled: false },
    });
    expect(between(timed(10), timed(3))).toEqual({});
    const sampled = (inUse: number) => ({ servers: 4, inUse, pool: workers });
    expect(between(sampled(1), sampled(2))['pool:a']).toMatchObject({
      busySeconds: 7.5,
      pool: { isSampled: true },
    });
  });

  it.each([
    [true, 10],
    [false, 3],
  ])(
    "are one with the collector's pool of that program, whose size holds if theirs is unknown (%s)",
    (isSizeUnknown, servers) => {
      const reading = { servers: 3, inUse: 1, pool: { ...workers, isSizeUnknown } };
      const collected: ResourceUsage = {
        kind: 'pool',
        servers: 10,
        busySeconds: null,
        pool: { ...workers, workerBytes: 7 },
      };
      const merged = between(reading, reading, { 'pool:www': collected });
      expect(merged).toEqual({ 'pool:www': expect.objectContaining({ servers, busySeconds: 5 }) });
      expect(merged['pool:www']!.pool).toMatchObject({ workerBytes: 7 });
      expect(merged['pool:www']!.pool!.isSizeUnknown).toBeFalsy();
    },
  );

  it("yield to the kernel's figure for a thread", () => {
    const readings = [
      { servers: 1, busySeconds: 1 },
      { servers: 1, busySeconds: 2 },
    ] as const;
    const thread: ResourceUsage = { kind: 'thread', servers: 1, busySeconds: 3 };
    expect(between(...readings, {}, 'thread')).toEqual({ thread: { ...thread, busySeconds: 1 } });
    expect(between(...readings, { thread }, 'thread')).toEqual({ thread });
  });

  it('come with the requests in flight, and the times by class and upstream', () => {
    const reading = (n: number) => ({
      totals: { get: 10 * n },
      inFlight: n,
      serviceSeconds: { get: n },
      responses: { count: 10 * n, sumSeconds: 3 * n, upstreamSeconds: 2 * n },
    });
    expect(feed([reading(1), reading(3)]).intervals[0]).toMatchObject({
      signals: { inFlightSeconds: 10 },
      serviceSeconds: { get: 2 },
      responses: { count: 20, sumSeconds: 6, upstreamSeconds: 4 },
    });
  });
});
