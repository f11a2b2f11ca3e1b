import { describe, expect, it } from 'vitest';
import type { Interval } from '../../../shared/interval.js';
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
    run(40, doubled);
    expect(await scraped()).toBeGreaterThan(55);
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
    expect(daysSooner).toBeCloseTo((200 - 150) / 2, -1);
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
