import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/command.js';
import { startCountingApp } from '../support/counting-app.js';
import { startServe } from '../support/daemon.js';
import { describeWith, freePort, startProgram, waitFor } from '../support/programs.js';
import { recordGrowingService } from '../support/recorded-history.js';

const pathOf = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const deployed = (name: string) => readFileSync(pathOf(`../../deploy/${name}`), 'utf8');
const dashboard = JSON.parse(deployed('grafana/kneepoint.json'));
const rulesIn = (name: string) =>
  parse(deployed(`prometheus/${name}`)).groups.flatMap(({ rules }: any) => rules);

describeWith(['promtool'], 'promtool', () => {
  it.each([
    [
      'accepts the scrape config and lints its rules',
      'check',
      'config',
      '--lint-fatal',
      '../../deploy/prometheus/prometheus.yml',
    ],
    ['passes the tests of the rules', 'test', 'rules', 'rules.test.yml'],
  ])('%s', (_name, ...args) => {
    const { status, stdout, stderr } = spawnSync('promtool', args, { cwd: pathOf('.'), encoding: 'utf8' });
    expect(status, stdout + stderr).toBe(0);
  });

  it('is given a test for every rule', () => {
    const tests = readFileSync(pathOf('rules.test.yml'), 'utf8');
    for (const rule of [...rulesIn('alerts.rules.yml'), ...rulesIn('recording.rules.yml')]) {
      expect(tests).toContain(rule.alert ?? rule.record);
    }
  });
});

describeWith(['prometheus'], 'Prometheus on the shipped config, scraping the agent', () => {
  const scratch = scratchFolder();
  const stops: (() => unknown)[] = [];
  let address: string;
  /** Agents by their `service` label: one that has none, one with the job's, and one that names its own. */
  const instances: Record<string, string> = {};

  async function startAgent(service: string) {
    const app = await startCountingApp();
    stops.push(app.stop);
    const began = performance.now();
    app.answerWith((_request, response) => {
      const count = Math.floor((performance.now() - began) / 10);
      response.end(
        `# TYPE latency_seconds summary\nlatency_seconds_sum ${count / 50}\nlatency_seconds_count ${count}\n`,
      );
    });
    const dataDir = join(scratch.path, `data-${service}`);
    const isNamed = service === 'shop';
    await recordGrowingService(isNamed ? join(dataDir, 'services/shop') : dataDir, { demandRose: true });
    const own = { completions: app.url, 'completions-metric': 'latency_seconds', capacity: 'pool:http=500' };
    const config = JSON.stringify(isNamed ? { services: { shop: own } } : own);
    const daemon = await startServe([
      ...['--config', scratch.write(`agent-${service}.yml`, config)],
      ...['--data-dir', dataDir, '--interval', '0.5'],
    ]);
    stops.push(daemon.stop);
    instances[service] = new URL(daemon.url).host;
  }

  beforeAll(async () => {
    await Promise.all(['', 'my-service', 'shop'].map(startAgent));
    address = `127.0.0.1:${await freePort()}`;
    cpSync(pathOf('../../deploy/prometheus'), scratch.path, { recursive: true });
    const config = deployed('prometheus/prometheus.yml')
      .replace('127.0.0.1:10117', `${instances['my-service']}', '${instances.shop}`)
      .replace('15s', '500ms')
      .concat(`      - targets: ['${instances['']}']\n`);
    const prometheus = startProgram('prometheus', [
      `--config.file=${scratch.write('prometheus.yml', `global: { evaluation_interval: 500ms }\n${config}`)}`,
      `--storage.tsdb.path=${join(scratch.path, 'tsdb')}`,
      `--web.listen-address=${address}`,
    ]);
    stops.push(prometheus.stop);
  });
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  /** Fills in the variables as Grafana does, and waits until the query has data. */
  function seriesOf(expression: string, service = 'my-service') {
    const query = expression
      .replaceAll('$job', 'kneepoint')
      .replaceAll('$instance', instances[service]!)
      .replaceAll('$service', service)
      .replaceAll('$__rate_interval', '1m');
    return waitFor(async () => {
      const answer: any = await (
        await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
      ).json();
      if (!answer.data?.result.length) throw new Error(`no data for ${query}: ${JSON.stringify(answer)}`);
      return answer.data.result as { metric: Record<string, string>; value: [number, string] }[];
    });
  }

  it.each(['', 'my-service', 'shop'])(
    'has data for every query of the dashboard, for the service %j',
    async (service) => {
      const targets = dashboard.panels.flatMap(({ targets }: any) => targets);
      expect(targets.length).toBeGreaterThanOrEqual(dashboard.panels.length);
      for (const { expr, legendFormat } of targets) {
        const [{ metric, value }] = (await seriesOf(expr, service)) as any;
        expect(Number.isFinite(Number(value[1])), expr).toBe(true);
        for (const [, label] of legendFormat.matchAll(/{{(?!service)(\w+)}}/g))
          expect(metric, expr).toHaveProperty(label);
      }
    },
  );

  it("has values for the dashboard's variables", async () => {
    const values: Record<string, unknown> = {};
    for (const { name, query } of dashboard.templating.list.filter(({ type }: any) => type === 'query')) {
      const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(query)!;
      values[name] = (await seriesOf(selector!, 'shop')).map(({ metric }) => metric[label!]);
    }
    expect(values).toMatchObject({
      job: expect.arrayContaining(['kneepoint']),
      instance: expect.arrayContaining([instances.shop]),
      service: ['shop'],
    });
  });

  it('records every rule, and has every metric that an alert reads', async () => {
    const read = rulesIn('alerts.rules.yml').flatMap(({ expr }: any) => expr.match(/kneepoint_\w+|^up{.*}/g));
    for (const name of [...rulesIn('recording.rules.yml').map(({ record }: any) => record), ...read]) {
      expect(await seriesOf(name)).not.toEqual([]);
    }
  });

  it.each(['', 'my-service', 'shop'])(
    'raises the alert for the rise in demand of the service %j',
    async (service) => {
      const [alert] = await seriesOf(
        'ALERTS{alertname="KneepointDemandRegression",service="$service"}',
        service,
      );
      expect(alert!.metric).toMatchObject({ instance: instances[service], resource: 'cpu' });
    },
  );
});
