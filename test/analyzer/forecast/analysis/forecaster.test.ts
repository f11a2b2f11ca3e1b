import { expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { Forecaster } from '../../../../analyzer/forecast/analysis/forecaster.js';
import {
  ARCHIVE_BLOCKS,
  LoadMemory,
  RECENT_BLOCKS,
} from '../../../../analyzer/forecast/estimation/load-memory.js';
import { codesOf, errorOf } from '../../../support/answers.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

const cpu = { servers: 4, demand: 0.01, background: 0.4 };
const DAY = 86_400;

function fed(intervals) {
  const forecaster = new Forecaster({ windowSeconds: 300 });
  for (const interval of intervals) forecaster.add(interval);
  return { forecaster, now: intervals.at(-1).time };
}

it('says that it has no data before the first interval', () => {
  const analysis = new Forecaster({ windowSeconds: 300 }).analysis(1000);
  expect(analysis).toMatchObject({ throughput: null, bottleneck: null, resources: [] });
  expect(codesOf(analysis)).toEqual(['no-data']);
});

it('remembers a busy day through a quiet weekend', () => {
  const load = (t) => (t < DAY / 2 ? wave(20, 200, DAY / 2)(t) : 2);
  const { forecaster, now } = fed(
    simulateHost({ seconds: 3 * DAY, stepSeconds: 60, load, resources: { cpu } }),
  );
  const analysis = forecaster.analysis(now);
  expect(analysis.windowSeconds).toBe(300);
  expect(analysis.throughput).toBeLessThan(3);
  expect(analysis.estimator!.highestThroughput).toBeGreaterThan(180);
  expect(errorOf(analysis, 360)).toBeLessThan(0.03);
});

it('keeps the forecast, but no figure of the present, when the window is empty', () => {
  const { forecaster, now } = fed(simulateHost({ load: wave(30, 150), resources: { cpu } }));
  const analysis = forecaster.analysis(now + DAY);
  expect(analysis).toMatchObject({ throughput: null, headroomRatio: null, responseSeconds: null });
  expect(analysis.resources[0]!.utilization).toBeNull();
  expect(errorOf(analysis, 360)).toBeLessThan(0.03);
});

it('agrees with the analysis of the same intervals as a whole', () => {
  const intervals = simulateHost({ load: wave(30, 150), resources: { cpu } });
  const { forecaster, now } = fed(intervals);
  expect(forecaster.analysis(now)).toEqual(analyze(intervals, { windowSeconds: 300 }));
});

it('notices a deploy within half an hour while it is asked at every sample', () => {
  const resources = { cpu: { ...cpu, demand: (t) => (t < 7200 ? 0.01 : 0.013) } };
  const forecaster = new Forecaster({ windowSeconds: 300 });
  const steps = simulateHost({ seconds: 9000, stepSeconds: 15, load: wave(30, 150), resources }).map(
    (interval) => {
      forecaster.add(interval);
      return forecaster.analysis(interval.time).demandStep;
    },
  );
  expect(steps.slice(0, 7200 / 15).filter(Boolean)).toEqual([]);
  expect(steps.at(-1)!.changeRatio).toBeCloseTo(0.3, 1);
});

/** The seconds at which the forecast was fitted anew, when asked every minute. */
function refitTimes(host) {
  const forecaster = new Forecaster({ windowSeconds: 300 });
  const intervals = simulateHost({ stepSeconds: 60, ...host });
  let observedSeconds;
  return intervals.flatMap((interval, index) => {
    forecaster.add(interval);
    const before = observedSeconds;
    observedSeconds = forecaster.analysis(interval.time).estimator?.observedSeconds;
    return observedSeconds === before ? [] : 60 * (index + 1);
  });
}

it.each([
  ['a steady load', () => 100],
  ['a load that it has seen', wave(30, 150, 1800)],
])('refits only every hour under %s', (_, load) => {
  const times = refitTimes({ seconds: 5 * 3600, load, resources: { cpu } });
  expect(times.filter((time) => time > 2 * 3600)).toHaveLength(3);
});

it('refits seldom on a host that never keeps to its line', () => {
  // Other work for a fifth of every 50 minutes, which the fit leaves out as spikes.
  const resources = { cpu: { ...cpu, background: (t) => (t % 3000 < 600 ? 2 : 0.4) } };
  const times = refitTimes({ seconds: 22 * 3600, load: wave(30, 150, 7000), resources });
  expect(times.filter((time) => time > 12 * 3600).length).toBeLessThanOrEqual(16);
});

it.each([
  ['rises', 200],
  ['falls', 40],
])('refits within minutes when a steady load %s', (_, later) => {
  const steady = refitTimes({ seconds: 4 * 3600, load: () => 100, resources: { cpu } });
  const changeAt = steady.at(-1)!;
  const load = (t) => (t < changeAt ? 100 : later);
  const next = refitTimes({ seconds: 5 * 3600, load, resources: { cpu } }).find((time) => time > changeAt);
  expect(next).toBe(changeAt + 300);
});

it('finds the demands of every device of a large host, and its bottleneck', () => {
  const demandOf = (disk) => 0.001 + disk * 1e-5;
  const disks = Array.from({ length: 200 }, (_, disk) => [`disk:d${disk}`, { demand: demandOf(disk) }]);
  const resources = { cpu, ...Object.fromEntries(disks) };
  const { forecaster, now } = fed(
    simulateHost({ seconds: 6 * 3600, stepSeconds: 60, load: wave(30, 150, 7000), resources }),
  );
  const analysis = forecaster.analysis(now);
  expect(errorOf(analysis, 1 / demandOf(199))).toBeLessThan(0.03);
  for (const { id, kind, demandSeconds } of analysis.resources) {
    if (kind === 'disk') expect(demandSeconds! / demandOf(+id.slice(6))).toBeCloseTo(1, 1);
  }
});

it('holds a bounded number of blocks, none older than two weeks', () => {
  const memory = new LoadMemory();
  const load = (t) => (t < DAY ? 300 : wave(20, 100, DAY)(t));
  for (const interval of simulateHost({ seconds: 16 * DAY, stepSeconds: 300, load, resources: { cpu } }))
    memory.add(interval);
  expect(memory.blocks()).toHaveLength(RECENT_BLOCKS + ARCHIVE_BLOCKS);
  expect(Math.max(...memory.blocks().map(({ throughput }) => throughput))).toBeLessThan(110);
});

it('refits in steps, between which it takes samples and answers from the earlier fit', () => {
  const intervals = simulateHost({ load: wave(30, 150), resources: { cpu, 'disk:a': { demand: 0.001 } } });
  const forecaster = new Forecaster({ windowSeconds: 300, refitsInSteps: true });
  const observed = () => forecaster.analysis(intervals.at(-1).time).estimator.observedSeconds;
  for (const interval of intervals.slice(0, 24)) forecaster.add(interval);
  expect(observed()).toBe(120);

  for (const interval of intervals.slice(24, 700)) forecaster.add(interval);
  const steps = forecaster.refit(intervals[699].time);
  steps.next();
  steps.next();
  for (const interval of intervals.slice(700)) forecaster.add(interval);
  expect([...forecaster.refit(intervals.at(-1).time)]).toEqual([]);
  expect(observed()).toBe(120);
  expect([...steps].length).toBeGreaterThanOrEqual(2);
  expect(observed()).toBe(3500);
});
