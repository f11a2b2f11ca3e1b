import { describe, expect, it } from 'vitest';
import { MemoryFiles } from '../../../agent/host/memory.js';
import { HostObserver } from '../../../agent/sampling/host-observer.js';
import { SamplingPace } from '../../../agent/sampling/pace.js';
import type { Sample } from '../../../agent/sampling/sample.js';
import { Forecaster } from '../../../analyzer/forecast/analysis/forecaster.js';
import { sumOf } from '../../../shared/arithmetic.js';
import type { Interval } from '../../../shared/interval.js';
import { warning } from '../../../shared/warning.js';
import { randomSource, wave } from '../../support/simulated-host.js';
import { statText, taskFiles, V2_MOUNT } from '../collectors/fake-host.js';

function sampleWith(interval: Partial<Interval> = {}, more: Partial<Sample> = {}) {
  const whole = { time: 0, seconds: 5, completions: { default: 50 }, resources: {}, ...interval };
  return { name: 'db', interval: whole, collectors: [], warnings: [], ...more };
}

const pool = (busySeconds: number, isSampled: boolean): Partial<Interval> => ({
  resources: { 'pool:db': { kind: 'pool', servers: 4, busySeconds, pool: { holds: 'request', isSampled } } },
});
const SILENT = sampleWith({ completions: { default: 0 } });

function paceAfter(count: number, sample = sampleWith()) {
  const pace = new SamplingPace(3);
  for (let index = 0; index < count; index++) pace.note(sample);
  return pace;
}

const restsOf = (pace: SamplingPace) => Array.from({ length: 6 }, () => pace.nextTick().has('db'));
const CALM = [false, true, true, false, true, true];

describe('a service', () => {
  it.each([
    ['steady requests', sampleWith()],
    ['no requests', SILENT],
    ['a pool that counts its own time', sampleWith(pool(3, false))],
    ['point samples that find nothing', sampleWith({ ...pool(0, true), signals: { inFlightSeconds: 0 } })],
  ])('sits out two ticks in three after 60 samples of %s', (_, sample) => {
    expect(restsOf(paceAfter(59, sample))).not.toContain(true);
    expect(restsOf(paceAfter(60, sample))).toEqual(CALM);
  });

  it.each([
    ['a request in flight', sampleWith({ signals: { inFlightSeconds: 2.5 } })],
    ['a busy worker in a sampled pool', sampleWith(pool(2.5, true))],
    ['a warning', sampleWith({}, { warnings: [warning('slow-counter', 'Slow.')] })],
    ['a lost count', sampleWith({ completions: null })],
    ['a reboot', sampleWith({}, { interval: null })],
    ['a large step after silence', sampleWith()],
  ])('goes back to every tick at %s', (cause, sample) => {
    const pace = paceAfter(60, cause.endsWith('silence') ? SILENT : sampleWith());
    // The gap before this sample was still a long one.
    expect([pace.note(sample), pace.note(sampleWith())]).toEqual([3, 1]);
    expect(restsOf(pace)).not.toContain(true);
  });
});

const DEMAND_SECONDS = { web: 0.002, db: 0.01, cache: 0.001 };
const CPUS = 2;
/** The kernel's work for the requests, which is in no service's own time. */
const KERNEL_FACTOR = 1.1;

/** An hour of three services behind one uneven load. Only `web` has requests in flight. */
function watch(ticksPerCalmSample: number, seed: number) {
  const [random, load, files] = [randomSource(seed), wave(10, 60, 900), new MemoryFiles()];
  const observer = new HostObserver({ collector: 'linux', clockTicksPerSecond: 100, sysfs: '/sys' }, false);
  const pace = new SamplingPace(ticksPerCalmSample);
  const services = Object.entries(DEMAND_SECONDS).map(([name, demand], index) => {
    observer.add(name, { service: { cgroup: `/${name}` }, capacities: {} });
    return { name, demand, pid: 7 + index, requests: 0, cpuSeconds: 0, intervals: [] as Interval[] };
  });
  for (let time = 5; time <= 3600; time += 5) {
    const requests = Math.round(5 * load(time) * (0.5 + random.uniform()));
    for (const service of services) {
      service.requests += requests;
      service.cpuSeconds += requests * service.demand * (0.9 + 0.2 * random.uniform());
    }
    const busySeconds = KERNEL_FACTOR * sumOf(services, (one) => one.cpuSeconds) + 0.01 * time;
    const ticks = Math.round((100 * busySeconds) / CPUS);
    const texts = Object.assign(
      { 'proc/diskstats': '', 'proc/net/dev': '', 'proc/self/mountinfo': V2_MOUNT },
      { 'proc/stat': statText({ 0: `${ticks} 0 0 0`, 1: `${ticks} 0 0 0` }) },
      ...services.map(({ name, pid, cpuSeconds }) => ({
        ...taskFiles({ pid, cpuSeconds }),
        [`sys/fs/cgroup/${name}/cgroup.procs`]: `${pid}\n`,
        [`sys/fs/cgroup/${name}/cpu.stat`]: `usage_usec ${Math.round(1e6 * cpuSeconds)}\n`,
      })),
    );
    for (const path in texts) files.write(path, texts[path]);
    const resting = pace.nextTick();
    const frames = services
      .filter(({ name }) => !resting.has(name))
      .map(({ name, requests }) => {
        const reading = { totals: { default: requests }, ...(name === 'web' && { inFlight: 1 }) };
        return [name, { time, monotonic: time, reading, sourceWarnings: [] }] as const;
      });
    for (const sample of observer.observe(new Map(frames), files)) {
      pace.note(sample);
      if (sample.interval) services.find(({ name }) => name === sample.name)!.intervals.push(sample.interval);
    }
  }
  return services.map(({ name, intervals }) => {
    const forecaster = new Forecaster({ windowSeconds: 300 });
    intervals.forEach((interval) => forecaster.add(interval));
    const cpu = forecaster.analysis(3600).resources.find(({ id }) => id === 'cpu')!;
    const othersSeconds = sumOf(intervals, ({ resources }) => resources.cpu!.otherServicesBusySeconds!);
    const othersLoad = othersSeconds / sumOf(intervals, ({ seconds }) => seconds);
    return { name, samples: intervals.length, demandSeconds: cpu.demandSeconds!, othersLoad };
  });
}

describe('calm services beside a busy one', () => {
  it.each([1, 2, 3])('keep their demands, and leave it its own (seed %i)', (seed) => {
    const [full, eased] = [watch(1, seed), watch(3, seed)];
    expect(full.map(({ samples }) => samples)).toEqual([718, 718, 718]);
    expect(eased.map(({ samples }) => samples)).toEqual([718, 279, 279]);
    eased.forEach(({ name, demandSeconds, othersLoad }, index) => {
      expect(Math.abs(demandSeconds / (KERNEL_FACTOR * DEMAND_SECONDS[name]) - 1), name).toBeLessThan(0.03);
      expect(Math.abs(demandSeconds / full[index]!.demandSeconds - 1), name).toBeLessThan(0.01);
      expect(Math.abs(othersLoad / full[index]!.othersLoad - 1), name).toBeLessThan(0.01);
    });
  });
});
