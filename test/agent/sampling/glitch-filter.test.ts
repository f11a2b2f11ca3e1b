import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GlitchFilter } from '../../../agent/sampling/glitch-filter.js';
import { replayCapture } from '../../../agent/sampling/replay.js';
import { analyze } from '../../../analyzer/index.js';
import type { Interval } from '../../../shared/interval.js';
import { scratchFolder } from '../../support/command.js';
import { diskLine, linkLine, statText, taskFiles, V2_MOUNT } from '../collectors/fake-host.js';

const folder = scratchFolder();

function filtered(intervals: Partial<Interval>[]) {
  const filter = new GlitchFilter();
  const whole = intervals.map((interval) => ({
    time: 0,
    seconds: 5,
    completions: null,
    resources: {},
    ...interval,
  }));
  const checked = [...whole.map((interval) => filter.next(interval)), filter.flush()];
  return {
    intervals: checked.flatMap(({ interval }) => interval ?? []),
    codes: checked.flatMap(({ warnings }) => warnings.map(({ code }) => code)),
  };
}

/** The requests that are kept, where null is a fall or a failed poll. */
function requestsKept(counts: (number | null)[], cpuSeconds: number[] = []) {
  const intervals = counts.map((count, index) => ({
    completions: count === null ? null : { default: count },
    resources: { cpu: { kind: 'cpu' as const, servers: 4, busySeconds: cpuSeconds[index] ?? 1 } },
  }));
  return filtered(intervals).intervals.map(({ completions }) => completions?.default ?? null);
}

describe('a step of requests', () => {
  it.each([
    ['comes back from a dip', [500, 500, null, 9e5, 500], 3],
    ['comes back from a small dip', [500, 500, null, 1100, 500], 3],
    ['leaps and then falls', [500, 1100, null, 500], 1],
    ['comes back after two readings of zero', [500, 500, null, 0, 9000, 500, 500], 4],
    ['comes back after two low readings', [500, 500, null, 150, 9000, 500, 500], 4],
    ['starts from a bad first reading', [9e5, 500, 500], 0],
    ['ends on a bad last reading', [500, 500, 9e5], 2],
    ['leaps a thousandfold at no cost in CPU', [500, 9e5, 500], 1],
  ])('is left out when it %s', (_, counts, index) => {
    expect(requestsKept(counts)).toEqual(counts.with(index, null));
  });

  it.each([
    ['a restart', [500, 500, null, 520, 480], []],
    ['a burst', [500, 500, 20_000, 500, 500], []],
    ['a burst on an idle service', [0, 0, 20_000, 0, 0], []],
    ['a small burst that ends the run', [0, 0, 800], []],
    ['a load that stays higher after a restart', [500, 500, null, 5000, 5200], []],
    ['a burst that took CPU time, and then a crash', [500, 5000, null, 500], [1, 10, 1, 1]],
    ['the only interval', [9e5], []],
  ])('counts for %s', (_, counts, cpuSeconds) => {
    expect(requestsKept(counts, cpuSeconds)).toEqual(counts);
  });

  it('with failed polls on both sides is believed from the second time', () => {
    expect(requestsKept([null, 500, null, 520, null])).toEqual([null, null, null, 520, null]);
  });

  it('that is left out takes its response times with it, and is warned of', () => {
    const { intervals, codes } = filtered(
      [500, 9000, null, 500].map((count) =>
        count ? { completions: { default: count }, responses: { count: 500, sumSeconds: 5 } } : {},
      ),
    );
    expect(intervals[1]!.responses).toBeUndefined();
    expect(codes).toEqual(['counter-glitch']);
  });
});

describe('a step of CPU time that leaps and stays', () => {
  const kept = (usage: object) =>
    filtered(
      [{}, usage, {}].map((change) => ({
        resources: { cpu: { kind: 'cpu', servers: 4, busySeconds: 2, serviceBusySeconds: 1, ...change } },
      })),
    ).intervals[1]!.resources.cpu;

  it('counts when it is possible', () => {
    expect(kept({ busySeconds: 19, serviceBusySeconds: 18 })).toMatchObject({ serviceBusySeconds: 18 });
  });

  it('is left out when it is more than the CPUs had', () =>
    expect(kept({ busySeconds: 60 })).toBeUndefined());

  it("is left out for the service when it is more than the whole host's", () => {
    expect(kept({ serviceBusySeconds: 9 })).toEqual({ kind: 'cpu', servers: 4, busySeconds: 2 });
  });
});

it('passes point samples of a gauge, however they vary', () => {
  const pool = { holds: 'request', isSampled: true } as const;
  const sampled = (busySeconds: number) => ({
    resources: { 'pool:web': { kind: 'pool' as const, servers: 8, busySeconds, pool } },
    signals: { inFlightSeconds: busySeconds },
  });
  expect(filtered([0, 0, 30].map(sampled)).intervals[2]).toMatchObject(sampled(30));
});

it('takes back the completions of the interval that it holds, and says how much lies before that', () => {
  const filter = new GlitchFilter();
  filter.next({ time: 0, seconds: 5, completions: { default: 9 }, resources: {} });
  expect(filter.retract(15)).toBe(10);
  expect(filter.flush().interval!.completions).toBeNull();
});

describe('a limit', () => {
  const kept = (quotas: number[]) =>
    filtered(
      quotas.map((servers) => ({ resources: { quota: { kind: 'cpu-quota', servers, busySeconds: 1 } } })),
    ).intervals.map(({ resources }) => resources.quota?.servers);

  it('that its neighbours contradict is left out', () =>
    expect(kept([2, 2, 0.5, 2])).toEqual([2, 2, undefined, 2]));
  it('that changes for good is kept', () => expect(kept([2, 2, 0.5, 0.5])).toEqual([2, 2, 0.5, 0.5]));
});

const SAMPLES = 40;
const CGROUP = 'sys/fs/cgroup/shop';

/** Its quota binds at 500 requests per second, and each other resource at 700 to 2,000. */
function readingsAfter(requests: number, step: number): Record<string, string> {
  const whole = (perRequest: number) => Math.round(perRequest * requests);
  const ticks = `${whole(0.075)} 0 ${whole(0.025)} ${500 * step} 0 0 0 ${step}`;
  const threads = [7, 8, 9, 10].map((tid) =>
    taskFiles({ pid: 7, tid, name: 'abcd'[tid - 7], cpuSeconds: requests * 0.00075 }),
  );
  return {
    requests: `${whole(0.7)} ${whole(0.3)}`,
    responses: `${whole(1)} ${whole(6)}`,
    'proc/stat': `${statText({ 0: ticks, 1: ticks, 2: ticks, 3: ticks })}ctxt ${whole(9)}\n`,
    'proc/diskstats': diskLine('sda', { ios: whole(2), busy: whole(1.2), weighted: whole(1.3) }),
    'proc/net/dev': linkLine('eth0', whole(900), whole(17_000)),
    'sys/class/net/eth0/speed': '100\n',
    [`${CGROUP}/cpu.max`]: '150000 100000\n',
    [`${CGROUP}/cpu.stat`]: `usage_usec ${whole(3000)}\nnr_periods ${50 * step}\nnr_throttled 0\n`,
    [`${CGROUP}/io.max`]: '8:0 riops=1600\n',
    [`${CGROUP}/io.stat`]: `8:0 rios=${whole(2)}\n`,
    ...Object.fromEntries(threads.flatMap(Object.entries).filter(([path]) => path.endsWith('schedstat'))),
  };
}

const GLITCHES: Record<string, (text: string, at: number, value: string, step: number) => string> = {
  'reads zero': (text, at, value) => replaced(text, at, value, 0),
  dips: (text, at, value) => replaced(text, at, value, 0.3 * +value),
  'dips a little': (text, at, value) => replaced(text, at, value, 0.97 * +value),
  'leaps a little': (text, at, value) => replaced(text, at, value, 1.05 * +value),
  leaps: (text, at, value) => replaced(text, at, value, 2 ** 32 + +value),
  'lags by a step': (text, at, value, step) => replaced(text, at, value, +value - step),
  'leads by a step': (text, at, value, step) => replaced(text, at, value, +value + step),
  'loses a digit': (text, at, value) => replaced(text, at, value, +value / 10),
  'is cut off': (text, at, value) => text.slice(0, at + (value.length >> 1)),
};
const replaced = (text: string, at: number, value: string, by: number) =>
  text.slice(0, at) + Math.floor(by) + text.slice(at + value.length);

type Readings = Record<string, string>;

async function forecastOf(
  earlierRequests: number,
  badStep: number,
  damage: (now: Readings, before: Readings) => Readings,
) {
  let requests = earlierRequests;
  const lines = Array.from({ length: SAMPLES }, (_, step) => {
    const before = readingsAfter(requests, step);
    requests += 5 * (140 + 90 * Math.sin(step / 2) + 30 * Math.sin(step * 7));
    const now = readingsAfter(requests, step + 1);
    const { requests: counts, responses, ...files } = step === badStep ? damage(now, before) : now;
    const [browse = 0, buy = 0] = counts!.split(' ').map(Number);
    const [count = 0, milliseconds = 0] = responses!.split(' ').map(Number);
    return {
      time: 1e9 + 5 * step,
      monotonic: 5 * step,
      completions: { browse, buy },
      responses: { count, sumSeconds: milliseconds / 1000 },
      files: { 'proc/self/mountinfo': V2_MOUNT, [`${CGROUP}/cgroup.procs`]: '7\n', ...files },
    };
  });
  const header = { format: 'kneepoint-capture', version: 1, service: { cgroup: '/shop' } };
  const path = folder.write('capture', [header, ...lines].map((line) => JSON.stringify(line)).join('\n'));
  return analyze((await replayCapture(path)).intervals);
}

describe('a single glitch in any number of a capture', () => {
  it('moves the forecast by little, and never names a new bottleneck', async () => {
    const steps = fc.oneof(fc.constantFrom(0, 1, SAMPLES - 2, SAMPLES - 1), fc.nat(SAMPLES - 1));
    const paths = fc.constantFrom(...Object.keys(readingsAfter(0, 0)));
    const glitches = fc.constantFrom(...Object.keys(GLITCHES));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(100, 1e7),
        steps,
        paths,
        fc.nat(99),
        glitches,
        async (earlier, badStep, path, pick, glitch) => {
          const analysis = await forecastOf(earlier, badStep, (now, before) => {
            const [numbers, earlierNumbers] = [now, before].map((readings) => [
              ...readings[path]!.matchAll(/\b\d+/g),
            ]);
            const chosen = numbers!.filter(([value]) => value !== '0');
            const number = chosen[pick % chosen.length]!;
            const step = +number[0] - +earlierNumbers![numbers!.indexOf(number)]![0];
            return { ...now, [path]: GLITCHES[glitch]!(now[path]!, number.index, number[0], step) };
          });
          expect(analysis.bottleneck?.id).toBe('cpu-quota');
          expect(Math.abs(analysis.saturationThroughput!.estimate / 500 - 1)).toBeLessThan(0.06);
          expect(Math.abs(analysis.throughput! / 142 - 1)).toBeLessThan(0.06);
        },
      ),
      { numRuns: 150 },
    );
  });
});
