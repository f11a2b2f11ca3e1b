import { describe, expect, it } from 'vitest';
import type { Interval } from '../../../shared/interval.js';
import { randomSource } from '../../support/simulated-host.js';
import { growingDays, intervalAt, simulatedAgent } from './simulated-agent.js';

const CPU = '{resource="cpu",kind="cpu"}';
const DISK = '{resource="disk:sda",kind="disk"}';
const uncounted = (interval: Interval) => (interval.completions = null);

async function warmAgent() {
  const host = await simulatedAgent();
  host.run(900);
  expect(host.agent.analysis().throughput).toBeCloseTo(50);
  expect(host.agent.analysis().saturationThroughput?.estimate).toBeCloseTo(200, -1);
  return host;
}

describe('stale results', () => {
  it('are not made of one failed poll', async () => {
    const { agent, run, codes } = await warmAgent();
    run(10, uncounted);
    expect(agent.analysis().throughput).toBeGreaterThan(0);
    expect(codes()).not.toContain('stale-completions');
  });

  it('come after three samples at the pace of a calm service', async () => {
    const { agent, run, wait, codes } = await warmAgent();
    run(5, undefined, { paceSeconds: 15 });
    wait(45);
    expect([agent.isReady(), codes().join()]).toEqual([true, expect.not.stringContaining('stale')]);
    wait(10);
    expect([agent.isReady(), codes().join()]).toEqual([false, expect.stringContaining('stale')]);
  });

  it('lose throughput when the source fails, the forecast when that lasts, and both come back', async () => {
    const { agent, run, codes, metrics } = await warmAgent();
    run(25, uncounted);
    expect(agent.analysis()).toMatchObject({
      throughput: null,
      classes: [],
      headroomRatio: null,
      responseSeconds: null,
      bottleneck: { id: 'cpu' },
    });
    expect(codes()).toContain('stale-completions');
    expect((await metrics()).has('kneepoint_completions_total{class="default"}')).toBe(false);
    expect((await metrics()).get(`kneepoint_resource_utilization_ratio${CPU}`)).toBeGreaterThan(0);

    run(300, uncounted);
    expect(agent.analysis()).toMatchObject({ bottleneck: null, saturationThroughput: null });
    expect(codes()).toEqual(['stale-completions', 'stale-forecast']);
    expect([...(await metrics()).keys()].join()).not.toMatch(/saturation|demand|bottleneck/);
    expect((await metrics()).get(`kneepoint_resource_utilization_ratio${CPU}`)).toBeCloseTo(0.25);

    run(5);
    expect(agent.analysis().saturationThroughput?.estimate).toBeCloseTo(200, -1);
    expect(codes().join()).not.toContain('stale');
  });

  it('lose utilizations too when no sample comes, and then the forecast', async () => {
    const { agent, wait, codes, metrics } = await warmAgent();
    wait(60);
    expect(agent.isReady()).toBe(false);
    expect(codes()).toContain('stale-samples');
    expect([...(await metrics()).keys()].join()).not.toMatch(/resource_utilization|_total|headroom/);
    expect((await metrics()).get('kneepoint_last_sample_age_seconds')).toBe(60);
    expect(agent.analysis().bottleneck?.id).toBe('cpu');
    wait(300);
    expect(agent.analysis().saturationThroughput).toBeNull();
    expect(codes()).toEqual(['stale-samples', 'stale-forecast']);
  });

  it('never pass a disk off as the bottleneck while the CPU is unread', async () => {
    const { agent, run, codes, metrics } = await warmAgent();
    for (let seconds = 0; seconds < 400; seconds += 25) {
      run(25, (interval) => delete interval.resources.cpu);
      expect(agent.analysis().bottleneck?.id).not.toBe('disk:sda');
      expect(codes()).toContain('stale-resource');
    }
    expect((await metrics()).get(`kneepoint_resource_utilization_ratio${DISK}`)).toBeCloseTo(0.05);
  });
});

describe('series', () => {
  it('count what the intervals held, with declared limits applied', async () => {
    const { run, metrics } = await simulatedAgent({
      capacities: { 'disk:sda': { operationsPerSecond: 1000 } },
    });
    run(300);
    const series = await metrics();
    expect(series.get('kneepoint_completions_total{class="default"}')).toBeCloseTo(15_000);
    expect(series.get(`kneepoint_resource_busy_seconds_total${CPU}`)).toBeCloseTo(150);
    expect(series.get(`kneepoint_resource_operations_total${DISK}`)).toBeCloseTo(30_000);
    expect(series.get(`kneepoint_resource_busy_seconds_total${DISK}`)).toBeCloseTo(30);
  });

  it('lag the samples by little, and the API by nothing', async () => {
    const { agent, run, metrics } = await warmAgent();
    const doubled = (interval: Interval) => (interval.completions!.default! *= 2);
    const scraped = async () => (await metrics()).get('kneepoint_throughput_per_second')!;
    const before = await scraped();
    run(5, doubled);
    expect(await scraped()).toBe(before);
    expect(agent.analysis().throughput).toBeGreaterThan(before);
    run(55, doubled);
    expect(await scraped()).toBeGreaterThan(55);
  });

  it('turn over on the minute, whenever they were last worked out', async () => {
    const { agent, run, metrics } = await warmAgent();
    const scraped = async () => (await metrics()).get('kneepoint_throughput_per_second')!;
    run(50);
    const { throughput: before } = agent.analysis();
    run(5, (interval) => (interval.completions!.default! *= 2));
    expect(await scraped()).toBe(before);
    run(5);
    expect(await scraped()).not.toBe(before);
  });

  it('go with their resource or class', async () => {
    const { run, metrics } = await warmAgent();
    const replaced = (interval: Interval) => {
      delete interval.resources['disk:sda'];
      interval.completions = { other: interval.completions!.default! };
    };
    run(25, replaced);
    expect((await metrics()).has(`kneepoint_resource_utilization_ratio${DISK}`)).toBe(false);
    run(300, replaced);
    const names = [...(await metrics()).keys()].join();
    expect(names).toContain('class="other"');
    expect(names).not.toMatch(/sda|class="default"/);
  });
});

describe('an agent with history', () => {
  it('has the forecast and the date before its first sample, and the date counts down', async () => {
    const { metrics, wait } = await simulatedAgent({}, growingDays(28));
    const first = await metrics();
    expect(first.get('kneepoint_saturation_throughput_per_second')).toBeCloseTo(200, -1);
    const seconds = first.get('kneepoint_time_to_saturation_seconds')!;
    expect(seconds / 86_400).toBeGreaterThan(30);
    expect(seconds / 86_400).toBeLessThan(60);
    expect(first.get('kneepoint_saturation_probability{within="30d"}')).toBeLessThan(0.5);
    expect(first.get('kneepoint_saturation_probability{within="90d"}')).toBeGreaterThan(0.5);
    wait(10);
    expect((await metrics()).get('kneepoint_time_to_saturation_seconds')).toBeCloseTo(seconds - 10);
    wait(400);
    expect((await metrics()).has('kneepoint_time_to_saturation_seconds')).toBe(false);
  });

  it('moves that date as soon as a declared limit moves the saturation throughput', async () => {
    const { agent, settings } = await simulatedAgent({}, growingDays(30));
    const before = agent.outlook().saturation!;
    await agent.reconfigure({ ...settings, capacities: { 'disk:sda': { operationsPerSecond: 300 } } });
    const daysSooner = (before.time - agent.outlook().saturation!.time) / 86_400;
    // 25 days at today's 2/s per day, and fewer if growth compounds.
    expect(daysSooner).toBeGreaterThan(10);
    expect(daysSooner).toBeLessThan(30);
  });

  it('remembers short peaks from days ago', async () => {
    const now = Date.now() / 1000;
    const minutes = Array.from({ length: 2 * 1440 }, (_, index) =>
      intervalAt(now - 60 * (2 * 1440 - index), 60, [333, 444, 555].includes(index) ? 150 : 20 + (index % 7)),
    );
    const { agent } = await simulatedAgent({}, minutes);
    expect(agent.analysis().estimator?.highestThroughput).toBe(150);
    expect(agent.analysis().saturationThroughput?.estimate).toBeCloseTo(200, -1);
  });

  it('applies a new limit to what it has learnt, and forgets when something else is counted', async () => {
    const { agent, settings } = await simulatedAgent({}, growingDays(2));
    await agent.reconfigure({ ...settings, capacities: { 'disk:sda': { operationsPerSecond: 300 } } });
    expect(agent.analysis().bottleneck?.id).toBe('disk:sda');
    expect(agent.analysis().saturationThroughput?.estimate).toBeCloseTo(150, -1);
    await agent.reconfigure({ ...settings, completions: 'log:/var/log/access.log' });
    expect(agent.analysis().saturationThroughput).toBeNull();
  });
});

describe('limits in software', () => {
  const POOL = '{resource="pool:app",kind="pool"}';
  const timed = (secondsAt: (throughput: number) => number) => (interval: Interval) => {
    const count = interval.completions!.default!;
    interval.responses = { count, sumSeconds: count * secondsAt(count / interval.seconds) };
  };

  it('give a pool its series, and a restart finds it in history', async () => {
    const { run, metrics, agent } = await simulatedAgent();
    const pool = { holds: 'request', setting: 'workers', workerBytes: 5e7 } as const;
    run(900, (interval) => {
      timed(() => 0.1)(interval);
      interval.resources['pool:app'] = { kind: 'pool', servers: 16, busySeconds: null, pool };
    });
    const series = await metrics();
    expect(series.get(`kneepoint_resource_bottleneck${POOL}`)).toBe(1);
    expect(series.get(`kneepoint_resource_servers${POOL}`)).toBe(16);
    expect(series.get(`kneepoint_resource_worker_memory_bytes${POOL}`)).toBe(5e7);
    expect(series.get(`kneepoint_resource_busy_seconds_total${POOL}`)! / (900 * 50 * 0.1)).toBeCloseTo(1, 1);

    const restarted = await simulatedAgent(
      {},
      agent.historyAccess().recent.map((minute) => ({ ...minute, time: minute.time - 900 })),
    );
    expect(restarted.agent.analysis().resources[0]).toMatchObject({ id: 'pool:app', servers: 16, pool });
    expect(restarted.agent.analysis().resources[0]!.demandSeconds).toBeCloseTo(0.1, 2);
  });

  it('keep a hidden limit while requests are counted, and withdraw it with them', async () => {
    const { run, metrics, codes } = await simulatedAgent();
    const { normal } = randomSource(1);
    run(1800, (interval) => {
      // With the CPU nearly idle, its own queue cannot be what the requests wait in.
      interval.resources.cpu!.busySeconds! /= 10;
      timed((throughput) => (0.001 + 0.009 / (1 - 0.009 * throughput)) * (1 + 0.05 * normal()))(interval);
    });
    const series = await metrics();
    expect(series.get('kneepoint_resource_bottleneck{resource="hidden",kind="hidden"}')).toBe(1);
    expect(series.get('kneepoint_headroom_ratio')).toBeGreaterThan(0);
    expect(codes().join()).not.toContain('stale');
    run(330, uncounted);
    expect([...(await metrics()).keys()].join()).not.toMatch(/hidden|upper_bound/);
  });

  it('say "at most" until something shows the limit', async () => {
    const [waiting, computing] = [await simulatedAgent(), await simulatedAgent()];
    waiting.run(
      900,
      timed(() => 0.2),
    );
    computing.run(900, (interval) => Object.assign(interval, intervalAt(interval.time, 5, 180)));
    expect((await waiting.metrics()).get('kneepoint_saturation_is_upper_bound')).toBe(1);
    expect((await computing.metrics()).get('kneepoint_saturation_is_upper_bound')).toBe(0);
  });
});

describe('a source that is not one steady counter', () => {
  it('keeps its figures between the refreshes of a slow one', async () => {
    const { agent, settings, run, codes } = await warmAgent();
    run(90, undefined, { interval: null, warnings: [{ code: 'slow-counter', message: '' }] });
    // As at each look for services.
    await agent.reconfigure(settings);
    expect(agent.analysis().throughput).toBeGreaterThan(0);
    expect(codes().join()).not.toContain('stale');
  });

  it('gives no figure for several counters, and unlearns what they counted', async () => {
    const { agent, run } = await warmAgent();
    run(300, (interval) => (interval.completions!.default! *= 50));
    const warnings = [{ code: 'several-counters', message: '' }];
    await agent.record({ interval: null, retractedSeconds: 300, collectors: [], warnings });
    expect(agent.analysis()).toMatchObject({ throughput: null, saturationThroughput: null });
    run(5);
    expect(agent.analysis().estimator?.highestThroughput).toBeLessThan(100);
    expect(agent.analysis().saturationThroughput?.estimate).toBeCloseTo(200, -1);
  });
});
