import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { saturationOf } from '../../../../analyzer/forecast/estimation/saturation.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

/** The interval of a perfect line that was seen up to its limit of 100/s, with one thing changed. */
function endsOf({ usage = {}, line = {}, design = {}, model = {} } = {}) {
  const hasSlope = design.hasSlope ?? true;
  const busy = {
    design: { hasSlope, highestThroughput: 100, separateClasses: [], ...design },
    background: 0,
    demands: [0.01],
    covariance: hasSlope ? slopeError(0) : [[0]],
    meanThroughput: 50,
    meanValue: 0.5,
    completions: Infinity,
    scatter: 0,
    spikeFactor: 1,
    ...line,
  };
  const resource = { kind: 'cpu', servers: 1, busySeconds: 1, ...usage };
  const fitted = { busy, slopeFactor: 1, foreignShare: null, ...model };
  const { estimate, low, high } = saturationOf(fitted, resource, 1, new Map()).throughput;
  return [low / estimate, high / estimate];
}

const slopeError = (share) => [
  [0, 0],
  [0, (0.01 * share) ** 2],
];
const below = (...deviations) => Math.exp(-1.645 * Math.hypot(...deviations));
const above = (...deviations) => 1 / below(...deviations);
const both = (...deviations) => [below(...deviations), above(...deviations)];
const quota = { kind: 'io-quota' };
const far = { highestThroughput: 100 / Math.E ** 2 };
const [withBackground, upTo80] = [{ background: 0.2, meanValue: 0.7 }, { highestThroughput: 80 }];
const steady = { hasSlope: false };

describe('each term of the interval has the size that the manual gives', () => {
  it.each([
    ["the machine's speed", {}, both(0.05)],
    ['a fixed limit', { usage: quota }, both(0.02)],
    ['a declared limit', { usage: { kind: 'disk', limitDeclared: true } }, both(0.02)],
    ['scatter', { line: { scatter: 0.4 } }, both(0.05, 0.12)],
    ['few requests', { line: { completions: 100 } }, both(0.05, 0.1)],
    ['extrapolation and unseen limits', { design: far }, [below(0.05, 0.16, 0.2), above(0.05, 0.16)]],
    ['the same at a fixed limit', { usage: quota, design: far }, [below(0.02, 0.04, 0.2), above(0.02, 0.04)]],
    ['a bend or a hold time in doubt', { model: { modelError: 0.2 } }, both(0.05, 0.2)],
    [
      'the fit',
      { line: { covariance: slopeError(0.2) } },
      [below(0.05, Math.log(1.329) / 1.645), above(0.05, 0.2)],
    ],
    [
      'a slope that is all but unknown',
      { line: { covariance: slopeError(50) } },
      [expect.any(Number), above(1.5)],
    ],
    ['steady load', { design: steady }, [below(0.05), (above(0.05) * 0.825) / 0.65]],
    [
      "steady load beside others' work",
      { design: steady, model: { foreignShare: 0.6 } },
      [below(0.05), above(0.05) * 1.75],
    ],
    [
      'steady load with no other work seen',
      { design: steady, model: { foreignShare: 0 } },
      [below(0.05), (above(0.05) * 0.97) / 0.94],
    ],
    [
      'steady load that is nearly all other work',
      { design: steady, model: { foreignShare: 1 } },
      [below(0.05), above(0.05) * 5.5],
    ],
    [
      'own background never seen near idle',
      { line: withBackground, design: upTo80, model: { idleBusy: 0 } },
      [below(0.05) / 0.014 / 80, above(0.05)],
    ],
    [
      'own background seen near idle',
      { line: withBackground, design: upTo80, model: { idleBusy: 0.2 } },
      both(0.05),
    ],
    ['framing on a link', { usage: { kind: 'network' } }, [0.95 * below(0.02), above(0.02)]],
    [
      'a disk judged on busy time',
      { usage: { kind: 'disk', inFlightSeconds: 1 } },
      [below(0.05), 2 * above(0.05)],
    ],
    [
      'spikes on a disk',
      { usage: { kind: 'disk' }, line: { spikeFactor: 2 } },
      [below(0.05) / 2, above(0.05)],
    ],
    [
      'spikes against an I/O quota',
      { usage: quota, line: { spikeFactor: 2 } },
      [below(0.02) / 2, above(0.02)],
    ],
    ['spikes on a CPU, which are other work', { line: { spikeFactor: 2 } }, both(0.05)],
  ])('%s', (_, changes, ends) => {
    expect(endsOf(changes)).toEqual(
      ends.map((end) => (typeof end === 'number' ? expect.closeTo(end, 4) : end)),
    );
  });

  it.each([
    [25, 0.7],
    [75, 0.85],
    [100, 1],
  ])('SMT, seen up to %i%% of the limit', (highestThroughput, factor) => {
    const design = { highestThroughput };
    expect(endsOf({ design, usage: { threadsPerCore: 2 } })[0] / endsOf({ design })[0]).toBeCloseTo(
      factor,
      6,
    );
  });
});

describe('the fit supplies those terms', () => {
  const rangeOf = (resource, host = {}, change = (interval) => interval) => {
    const intervals = simulateHost({ load: wave(20, 60), exact: true, resources: resource, ...host });
    return analyze(intervals.map(change)).saturationThroughput;
  };

  it("counts a disk's bursts of writes against the low end", () => {
    const background = (t) => (t % 600 < 60 ? 0.4 : 0);
    const [calm, bursty] = [0, background].map((background) =>
      rangeOf({ 'disk:a': { demand: 0.005, background } }),
    );
    expect(bursty.estimate / calm.estimate).toBeCloseTo(1, 2);
    expect(bursty.low / calm.low).toBeCloseTo(1 / 1.2, 1);
  });

  it("narrows the high end under steady load when the CPU's time is known to be the service's", () => {
    const own = (interval) => {
      interval.resources.cpu.serviceBusySeconds = interval.resources.cpu.busySeconds;
      return interval;
    };
    const host = [{ cpu: { demand: 0.01 } }, { load: 50 }];
    expect(rangeOf(...host, own).high / rangeOf(...host).high).toBeLessThan(0.85);
  });

  it('trusts errors that persist less than errors that alternate', () => {
    const widthWith = (sign) => {
      const demand = (t) => 0.01 * (1 + 0.15 * sign(t));
      const { low, high } = rangeOf({ cpu: { demand } }, { stepSeconds: 60, load: wave(20, 60, 1900) });
      return high / low;
    };
    expect(widthWith((t) => Math.sin(t / 200))).toBeGreaterThan(1.05 * widthWith((t) => Math.sin(t / 20)));
  });
});

it('a resource with more room never has a lower low end', () => {
  // Each as a multiple of the highest load seen.
  const lows = [10, 100, 1e3, 1e5, 1e7].map(
    (room) => room * endsOf({ design: { highestThroughput: 100 / room } })[0],
  );
  expect(lows).toEqual(lows.toSorted((a, b) => a - b));
});
