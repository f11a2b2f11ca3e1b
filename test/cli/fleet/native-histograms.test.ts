import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectClose } from '../../support/close.js';
import { kneepointJson } from '../../support/command.js';
import { pods, workloadSeries } from '../../support/known-cluster.js';
import { dailyLoad, knownHost, target, type Curve, type Target } from '../../support/known-hosts.js';
import { startStore } from '../../support/metric-stores.js';
import { describeWith } from '../../support/programs.js';

const NAME = 'http_request_duration_seconds';
const to = Math.floor(Date.now() / 1000);
const scrapes = { from: to - 4 * 3600, to };
const load = dailyLoad(100, 7200);

function histogram(application: Target, rate: Curve) {
  const counts = application.counter(NAME, {}, rate);
  return [{ ...counts, sums: Array.from(counts.values, (count) => 0.012 * count) }];
}

describeWith(['prometheus'], 'native histograms', () => {
  let store: Awaited<ReturnType<typeof startStore>>;
  beforeAll(async () => {
    store = await startStore('prometheus', { flags: ['--enable-feature=native-histograms'] });
    const containers = [{ name: 'app', demand: 0.01, limit: 1 }];
    await store.backfill([
      ...knownHost({ name: 'web1', load, cpuSeconds: 0.01, metric: null }, scrapes),
      ...histogram(target({ job: 'plain', instance: 'web1:8080' }, scrapes), load),
      ...workloadSeries({ id: 'shop/web', load, containers, pods: pods(2), application: histogram }, scrapes),
    ]);
  });
  afterAll(() => store?.stop());

  it.each([NAME, `${NAME}_count`])('give fleet its requests and their times, as %s', async (name) => {
    const { hosts } = await kneepointJson(
      'fleet',
      '--prometheus',
      store.url,
      '--completions',
      `${name}{job="plain"}`,
    );
    expectClose(hosts[0].saturationThroughput.estimate, 190, 0.03);
    expectClose(hosts[0].calibration.measuredSeconds, 0.012, 0.01);
  });

  it('are found by name for a workload', async () => {
    const { workloads } = await kneepointJson('workloads', '--prometheus', store.url);
    expect(workloads).toMatchObject([{ completions: NAME, replicas: 2 }]);
    expectClose(workloads[0].podSaturationThroughput.estimate, 95, 0.03);
    expectClose(workloads[0].pod.calibration.measuredSeconds, 0.012, 0.01);
  });
});
