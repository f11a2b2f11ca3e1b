import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScaledObject } from '@kubernetes-models/keda/keda.sh/v1alpha1';
import { parse } from 'csv-parse/sync';
import { HorizontalPodAutoscaler } from 'kubernetes-models/autoscaling/v2';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { expectClose } from '../../support/close.js';
import { kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startStore, STORES } from '../../support/metric-stores.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { clusterScenes, FROM, HOUR, otherStores, TO } from './scenes.js';

const POD_SATURATION = 237.5;
const scratch = scratchFolder();
const within3Percent = (actual: number, expected: number, label = '') =>
  expectClose(actual, expected, 0.03, label);
const byId = (items: any[], key = 'id') => Object.fromEntries(items.map((item) => [item[key], item]));
const codesOf = ({ warnings }: any) => warnings.map(({ code }: any) => code);
const documentsOf = (yaml: string) =>
  parseAllDocuments(yaml, { version: '1.1' }).map((document) => document.toJS());

for (const name of STORES) {
  describeWith([name], `workloads, on ${name} with pods of known demands`, () => {
    let store: Awaited<ReturnType<typeof startStore>>;
    let result: any;
    let found: Record<string, any>;
    const words = (flags: string[], shift = 0) => [
      ...['workloads', '--prometheus', store.url, '--from', String(FROM + shift), '--to', String(TO + shift)],
      ...flags,
    ];
    const run = (...flags: string[]) => kneepoint(...words(flags));
    const podSaturationOf = (id: string) => found[id].podSaturationThroughput.estimate;

    beforeAll(async () => {
      store = await startStore(name);
      const series = [...otherStores(), ...clusterScenes()];
      await store.backfill(series);
      await waitFor(async () => {
        const [counted] = await store.query('count(last_over_time({job!=""}[3d]))');
        return Number(counted.value[1]) === series.length;
      });
      result = await kneepointJson(...words(['--load-factor', '2']));
      found = byId(result.workloads);
    }, 240_000);
    afterAll(() => store?.stop());

    it("gives a pod's limit, today's, and the settings that follow", () => {
      const plain = found['shop/plain'];
      expect(plain).toMatchObject({
        kind: 'Deployment',
        replicas: 2,
        completions: 'http_requests_total',
        bottleneck: { id: 'cpu-quota:app', kind: 'cpu-quota' },
        containers: [{ name: 'app', requestCores: 0.5, limitCores: 1 }],
        autoscaler: null,
        advice: { minReplicas: 1, maxReplicas: 2 },
        whatIf: { stable: false, replicasNeeded: 4 },
        warnings: [],
      });
      within3Percent(plain.throughput, 300);
      within3Percent(plain.saturationThroughput.estimate, 2 * POD_SATURATION);
      within3Percent(plain.containers[0].backgroundCores, 0.05);
      within3Percent(plain.advice.targetThroughputPerPod, 190);
      within3Percent(plain.advice.targetUtilization, 1.62);
      within3Percent(podSaturationOf('staging/plain'), POD_SATURATION / 2);
    });

    it('lists the least room first, and says why it skips a workload', () => {
      const rooms = result.workloads.map(({ headroomRatio }: any) => headroomRatio);
      expect(rooms).toEqual(rooms.toSorted());
      expect(result.stepSeconds).toBe(240);
      expect(result.skipped).toEqual([
        { id: 'batch/mailer', reason: 'no request counter' },
        { id: 'batch/sporadic', reason: expect.stringMatching(/^no pod/) },
        { id: 'shop/standby', reason: expect.stringContaining('health checks') },
      ]);
    });

    it("stops at a native sidecar's limit, and warns of its throttling", () => {
      const { bottleneck, warnings, releases } = found['shop/sidecar'];
      expect(bottleneck.id).toBe('cpu-quota:proxy');
      within3Percent(podSaturationOf('shop/sidecar'), 190);
      within3Percent(releases[0].demandSeconds.estimate, 0.005);
      expect(warnings).toMatchObject([
        { code: 'throttling', message: expect.stringMatching(/proxy .* 20%/) },
      ]);
    });

    it('shares what other work leaves of a node among the pods that have no limit', () => {
      const { bottleneck, containers, advice } = found['shop/unlimited'];
      expect([bottleneck.id, advice.targetUtilization]).toEqual(['cpu', null]);
      within3Percent(podSaturationOf('shop/unlimited'), ((5 - 0.8) / 2 - 0.1) / 0.008);
      within3Percent(containers[0].demandSeconds, 0.006);
    });

    it('leaves out a warm-up of 25 minutes, and sees no peak where pods replace each other', () => {
      within3Percent(podSaturationOf('shop/warming'), POD_SATURATION);
      // Prometheus extends a pod's count by up to half a scrape at each end of its life.
      expectClose(found['shop/warming'].throughput, 150, 0.05);
      expect(found['shop/warming'].warmUpSeconds).toBeGreaterThanOrEqual(1200);
      expect(found['shop/plain'].warmUpSeconds).toBe(600);
    });

    it.each([
      ['shop/released', { 'released-older': 0.004, 'released-newer': 0.005 }],
      ['shop/rolled-back', { 'rolled-back-slower': 0.006, 'rolled-back-sound': 0.004 }],
      ['data/index', { 'index-v1': 0.004, 'index-v2': 0.005 }],
    ])('keeps the releases of %s apart, and answers for the one that runs now', (id, demands) => {
      const { releases } = found[id];
      expect(releases.map((release: any) => release.id)).toEqual(Object.keys(demands));
      const seconds = Object.values(demands);
      seconds.forEach((demand, index) => within3Percent(releases[index].demandSeconds.estimate, demand));
      within3Percent(podSaturationOf(id), 0.95 / seconds[1]);
    });

    it.each([
      ['shop/meshed', []],
      ['shop/twice', []],
      ['shop/polyglot', []],
      ['shop/pushed', []],
      ['edge/gateway', []],
      ['shop/just-released', ['release-too-new']],
      ['shop/crowded', ['node-crowded']],
      ['shop/hungry', ['memory-limit']],
      ['shop/uneven', ['uneven-pods']],
      ['shop/scaled', []],
      ['shop/late', ['autoscaler-too-late']],
    ])('counts each request of %s once, and warns of %j', (id, codes) => {
      within3Percent(podSaturationOf(id), POD_SATURATION);
      expect(codesOf(found[id])).toEqual(codes);
    });

    it('says when the most replicas will not carry the asked load', () => {
      expect(codesOf(found['shop/late'].whatIf)).toContain('autoscaler-max-too-low');
      expect(codesOf(found['shop/scaled'].whatIf)).not.toContain('autoscaler-max-too-low');
    });

    it('reads the autoscaler, and judges the room at its most replicas', () => {
      const { autoscaler, headroomRatio } = found['shop/scaled'];
      expect(autoscaler).toMatchObject({
        name: 'scaled-cpu',
        minReplicas: 2,
        maxReplicas: 8,
        targetUtilization: 0.7,
        scalesInTime: true,
      });
      within3Percent(headroomRatio, 1 - 300 / (8 * POD_SATURATION));
    });

    it('stops at a pool that the application reports', () => {
      expect(found['shop/pooled'].bottleneck).toMatchObject({ id: 'pool:main', kind: 'pool' });
      within3Percent(podSaturationOf('shop/pooled'), 4 / 0.025);
    });

    it("prints KEDA manifests that fit the published schema, with a query that gives the workload's load", async () => {
      const [manifest] = documentsOf((await run('--workload', 'shop/twice', '--emit', 'keda')).stdout);
      new ScaledObject(manifest).validate();
      const { query, threshold } = manifest.spec.triggers[0].metadata;
      within3Percent(Number(threshold), 190);
      const response = await fetch(
        `${store.url}/api/v1/query?${new URLSearchParams({ query, time: String(TO) })}`,
      );
      expectClose(Number((await response.json()).data.result[0].value[1]), 300, 0.05);
    });

    // The rest does not depend on the server.
    if (name !== 'prometheus') return;

    it('prints autoscalers that fit the published schema, with their reasons', async () => {
      const { stdout } = await run('--emit', 'hpa');
      const manifests = documentsOf(stdout);
      for (const manifest of manifests) new HorizontalPodAutoscaler(manifest).validate();
      const specs = Object.fromEntries(manifests.map(({ metadata, spec }) => [metadata.name, spec]));
      expect(specs['scaled-cpu']).toMatchObject({
        scaleTargetRef: { kind: 'Deployment', name: 'scaled' },
        minReplicas: 1,
        maxReplicas: 2,
      });
      within3Percent(specs['scaled-cpu'].metrics[0].resource.target.averageUtilization, 162);
      expect(specs.unlimited.metrics[0].resource.target.averageValue).toMatch(/^1[67]\d\dm$/);
      expect(stdout).toContain('# No manifest for edge/gateway: a DaemonSet cannot be autoscaled.');
      expect(stdout).toMatch(/^# Hold each pod at 1[89]\d\/s, the safe share/m);
    });

    it('leads with the answer, and writes CSV and a report', async () => {
      const file = join(scratch.path, 'report.html');
      const [text, csv] = await Promise.all([
        run('--workload', 'shop/late', '--html', file),
        run('--namespace', 'staging', '--csv', 'containers'),
      ]);
      expect(text.stdout.replace(/\s+/g, ' ')).toMatch(
        /^A pod of shop\/late .* 23\d requests\/s .* too late .* Advice for/,
      );
      expect(readFileSync(file, 'utf8')).toContain('shop/late (one pod)');
      expect(parse(csv.stdout, { columns: true, cast: true })).toMatchObject([
        { workload: 'staging/plain', limit_cores: 1 },
      ]);
    });

    it('counts a pair of servers once, and does not take a limit that it cannot see for none', async () => {
      const { workloads, skipped } = await kneepointJson(
        ...words(['--namespace', 'paired,trimmed'], -24 * HOUR),
      );
      expect(workloads).toMatchObject([{ id: 'paired/web', replicas: 2 }]);
      within3Percent(workloads[0].throughput, 300);
      expect(skipped).toMatchObject([
        { id: 'trimmed/web', reason: expect.stringContaining('limit of unknown size') },
      ]);
    });

    it.each([
      [
        'several clusters',
        ['--namespace', 'global'],
        -24 * HOUR,
        /cluster is "eu" and "us"; .*--cluster-selector/,
      ],
      ['a wrong namespace', ['--namespace', 'shpo'], 0, /the namespaces are batch, data, /],
      ['a wrong workload', ['--workload', 'roll'], 0, /roll is no Deployment.*there is rolled-back/],
      ['a wrong counter', ['--completions', 'requests_total'], 0, /does hold: .*requests/],
    ])('explains %s in one line', async (_, flags, shift, message) => {
      const { code, stdout, stderr } = await kneepoint(...words(flags, shift));
      expect({ code, stdout, lines: stderr.trim().split('\n').length }).toEqual({
        code: 2,
        stdout: '',
        lines: 1,
      });
      expect(stderr).toMatch(message);
    });
  });
}
