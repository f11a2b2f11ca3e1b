import { describe, expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { codesOf, errorOf } from '../../../support/answers.js';
import { simulateHost, START_TIME, wave } from '../../../support/simulated-host.js';

const cpu = { servers: 4, demand: 0.01, background: 0.4 };
const steppingAt = (seconds, factor) => ({
  cpu: { ...cpu, demand: (t) => (t < seconds ? 0.01 : 0.01 * factor) },
});

describe('a step in demand', () => {
  it.each([
    [1.3, 3600, 1800],
    [0.7, 3600, 1800],
    [1.3, 7200, 6000],
    [1.3, 7200, 1500],
    [2, 600, 300],
    [1.3, 3 * 86_400, 2 * 86_400],
  ])('by %f in a record of %i s, at %i s, is found and the estimate starts afresh', (factor, seconds, at) => {
    for (const seed of [1, 2, 3]) {
      const load = wave(30, 120, Math.min(1200, seconds / 4));
      const stepSeconds = seconds > 10_000 ? 60 : 5;
      const analysis = analyze(
        simulateHost({ seed, seconds, stepSeconds, load, resources: steppingAt(at, factor) }),
      );
      expect(Math.abs(analysis.demandStep!.changeRatio - (factor - 1))).toBeLessThan(0.06);
      expect(Math.abs(analysis.demandStep!.time - START_TIME - at)).toBeLessThanOrEqual(120);
      expect(errorOf(analysis, 360 / factor)).toBeLessThan(0.04);
    }
  });

  it('is reported in words', () => {
    const analysis = analyze(
      simulateHost({ exact: true, stepSeconds: 60, load: wave(30, 150), resources: steppingAt(1800, 1.3) }),
    );
    expect(analysis.warnings[0]!.message).toMatch(/^CPU per request rose 30% at 2026-05-28 20:56 UTC/);
  });

  it('is found under steady load once it has lasted', () => {
    const resources = { cpu: { servers: 4, demand: (t) => (t < 1800 ? 0.01 : 0.013) } };
    const analysis = analyze(simulateHost({ load: 100, resources }));
    expect(analysis.demandStep!.changeRatio).toBeCloseTo(0.3, 1);
    expect(errorOf(analysis, 4 / 0.013)).toBeLessThan(0.02);
  });

  it('is the later one of two', () => {
    const resources = { cpu: { ...cpu, demand: (t) => (t < 2400 ? 0.01 : t < 4800 ? 0.016 : 0.012) } };
    const analysis = analyze(simulateHost({ seconds: 7200, load: wave(30, 120), resources }));
    expect(analysis.demandStep!.changeRatio).toBeCloseTo(-0.25, 1);
    expect(errorOf(analysis, 300)).toBeLessThan(0.03);
  });

  it('is found on a disk', () => {
    const resources = { cpu, 'disk:sda': { demand: (t) => (t < 1800 ? 0.003 : 0.005) } };
    const analysis = analyze(simulateHost({ load: wave(30, 150), resources }));
    expect(analysis.demandStep?.resource).toBe('disk:sda');
    expect(errorOf(analysis, 200)).toBeLessThan(0.03);
  });
});

describe('no step is seen', () => {
  it.each([
    ['in noise', { load: wave(30, 150), noise: 0.15, resources: { cpu } }],
    ['when the load jumps', { load: (t) => (t < 1800 ? 40 : 150), resources: { cpu } }],
    ['when the load climbs', { load: (t) => 20 + t / 20, resources: { cpu } }],
    [
      'when the mix jumps',
      {
        load: (t) => ({ cheap: wave(30, 90)(t), dear: t < 1800 ? 5 : 30 }),
        resources: { cpu: { ...cpu, demand: { cheap: 0.005, dear: 0.04 } } },
      },
    ],
    [
      'in a short backup under steady load',
      { load: 100, resources: { cpu: { ...cpu, background: (t) => (t > 2800 ? 1.5 : 0) } } },
    ],
  ])('%s', (_, host) => {
    for (let seed = 1; seed <= 10; seed++)
      expect(codesOf(analyze(simulateHost({ seed, ...host })))).not.toContain('demand-step');
  });

  const minutes = (count, factorAt) =>
    analyze(
      simulateHost({
        exact: true,
        load: 100,
        seconds: 60 * count,
        stepSeconds: 60,
        resources: { cpu: { servers: 4, demand: (t) => 0.01 * factorAt(t / 60) } },
      }),
    );

  it('in a small rise, until there are enough blocks to tell it from their scatter', () => {
    const [short, long] = [24, 160].map((count) =>
      minutes(count, (minute) => (minute < count / 2 ? 1 : 1.12) + (minute % 4 < 2 ? 0.054 : -0.054)),
    );
    expect(short.demandStep).toBeNull();
    expect(long.demandStep.changeRatio).toBeCloseTo(0.12, 1);
  });

  it('in a job that has begun to run most of the time, but not all of it', () => {
    expect(
      minutes(160, (minute) => (minute >= 80 && (159 - minute) % 7 < 5 ? 1.5 : 1)).demandStep,
    ).toBeNull();
  });

  it('in a backup of an hour, and what came before it is still used', () => {
    const resources = { cpu: { ...cpu, background: (t) => (t < 10_800 ? 0.4 : 1.4) } };
    const analysis = analyze(
      simulateHost({ seconds: 14_400, stepSeconds: 60, load: wave(30, 150), resources }),
    );
    expect(analysis.estimator.observedSeconds).toBe(14_400);
  });

  it('in a new neighbour, which becomes the background once it has stayed', () => {
    const resources = { cpu: { ...cpu, background: (t) => (t < 40_000 ? 0.4 : 1.4) } };
    const analysis = analyze(
      simulateHost({ seconds: 60_000, stepSeconds: 60, load: wave(30, 150, 7200), resources }),
    );
    expect(analysis.demandStep).toBeNull();
    expect(errorOf(analysis, 260)).toBeLessThan(0.03);
  });
});
