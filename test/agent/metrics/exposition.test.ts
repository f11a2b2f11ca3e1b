import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { exposition } from '../../../agent/metrics/exposition.js';
import { ANALYSIS_FAMILIES } from '../../../agent/metrics/analysis-families.js';
import { DAEMON_FAMILIES, LIVE_FAMILIES } from '../../../agent/metrics/live-families.js';
import type { Snapshot } from '../../../agent/metrics/snapshot.js';
import { describeWith } from '../../support/programs.js';

const AWKWARD = 'GET "/a\\b"\n} # é';
const crossing = (secondsFromNow: number) => ({ secondsFromNow });
const snapshot = {
  analysis: {
    throughput: 50,
    classes: [
      { name: '__proto__', throughput: 40 },
      { name: AWKWARD, throughput: 10 },
    ],
    mix: { ['__proto__']: 0.8, [AWKWARD]: 0.2 },
    resources: [
      {
        ...{ id: 'cpu', kind: 'cpu', servers: 2, utilization: 0.3, backgroundUtilization: 0.05 },
        ...{ visitRatio: 4, serviceTimeSeconds: 0.0025, demandSeconds: 0.01, saturationThroughput: 190 },
        classDemandSeconds: { ['__proto__']: 0.005, [AWKWARD]: 0.03, gone: 0.01 },
      },
      {
        ...{ id: 'network:eth0:tx', kind: 'network', servers: 1, utilization: null, visitRatio: 3 },
        ...{ serviceTimeSeconds: NaN, demandSeconds: null, saturationThroughput: Infinity },
      },
      {
        id: 'pool:php',
        kind: 'pool',
        servers: 10,
        pool: { holds: 'request', workerBytes: 3e7, spareMemoryBytes: 2e9 },
      },
    ],
    bottleneck: { id: 'cpu', kind: 'cpu' },
    saturationThroughput: { estimate: 190, low: 170, high: 215 },
    headroomRatio: 0.74,
    minimumResponseSeconds: 0.01,
    responseSeconds: 0.0108,
    responseRange: { low: 0.01, high: 0.02 },
    saturationIsUpperBound: true,
    calibration: { measuredSeconds: 0.012, errorRatio: -0.1 },
    estimator: { method: 'regression' },
    demandStep: { resource: 'cpu', time: 1_800_000_000, changeRatio: 0.3 },
    warnings: [{ code: 'demand-step' }],
  },
  agentWarnings: [{ code: 'collector-failed' }, { code: 'collector-failed' }],
  outlook: {
    chances: [
      { days: 30, probability: 0.04 },
      { days: 90, probability: 0.31 },
    ],
    saturation: crossing(2_592_000),
    safeLimit: crossing(0),
  },
  classTotals: [
    { name: '__proto__', completions: 12_000 },
    { name: AWKWARD, completions: 3000 },
  ],
  resourceTotals: [
    { id: 'cpu', kind: 'cpu', busySeconds: 180, operations: null },
    { id: 'network:eth0:tx', kind: 'network', busySeconds: null, operations: 45_000 },
  ],
  collectors: [
    { name: 'cpu', up: true, durationSeconds: 0.0001 },
    { name: 'disk', up: false, durationSeconds: 0.0002 },
  ],
  lastSampleAgeSeconds: 1.5,
} as unknown as Snapshot;

/** With the versions fixed. */
const textOf = async (...services: Snapshot[]) =>
  (await exposition({ services, warnings: [] })).replace(/version=".*"/, 'version="1.2.3",nodejs="20.0.0"');

describe('the exposition', () => {
  it('is the golden one, with names escaped and unknown values left out', async () => {
    await expect(await textOf(snapshot)).toMatchFileSnapshot('fixtures/golden.prom');
  });

  it('gives every resource its utilization, and the hundred nearest to saturation their demands', async () => {
    const resources = Array.from({ length: 150 }, (_, index) => ({
      id: `disk:d${index}`,
      kind: 'disk',
      utilization: 0.1,
      demandSeconds: 0.001,
    }));
    const text = await textOf({ ...snapshot, analysis: { ...snapshot.analysis, resources } });
    expect(text.match(/^kneepoint_resource_utilization_ratio/gm)).toHaveLength(150);
    expect(text.match(/^kneepoint_resource_demand_seconds/gm)).toHaveLength(100);
  });

  it('labels every series of a named service, and nothing else', async () => {
    const series = (text: string) => text.split('\n').filter((line) => /^kneepoint_(?!build)/.test(line));
    const [alone, named] = [series(await textOf(snapshot)), series(await textOf({ ...snapshot, name: 'a' }))];
    expect(named.filter((line) => !line.includes('{service="a"'))).toEqual([]);
    expect(named.map((line) => line.replace(/service="a",|{service="a"}/, ''))).toEqual(alone);
    expect(series(await textOf({ ...snapshot, name: 'a' }, { ...snapshot, name: 'b' }))).toHaveLength(
      2 * alone.length,
    );
  });

  it('has every metric in the golden file and in the manual', async () => {
    const manual = readFileSync(new URL('../../../docs/reference/metrics.md', import.meta.url), 'utf8');
    const text = await textOf(snapshot);
    for (const { name } of [...ANALYSIS_FAMILIES, ...LIVE_FAMILIES, ...DAEMON_FAMILIES]) {
      expect(text).toContain(`# TYPE kneepoint_${name} `);
      expect(manual).toContain(`\`${name}\``);
    }
  });
});

describeWith(['promtool'], 'promtool', () => {
  it.each([[[undefined]], [['a', AWKWARD]]])('finds nothing wrong with the services %j', async (names) => {
    const input = await textOf(...names.map((name) => ({ ...snapshot, name })));
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
