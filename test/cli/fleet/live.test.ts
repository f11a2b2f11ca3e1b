import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cpus } from 'node:os';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectClose } from '../../support/close.js';
import { kneepointJson } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { startStore } from '../../support/metric-stores.js';
import { describeWith, freePort, startProgram, waitFor } from '../../support/programs.js';

const REQUESTS_A_SECOND = 200;
const SCRAPES = 14;
const COLLECTORS = ['cpu', 'diskstats', 'netdev', 'netclass', 'stat', 'vmstat', 'pressure', 'uname'];

describeWith(
  ['prometheus', 'prometheus-node-exporter'],
  'fleet, on a Prometheus that has scraped this host for seconds',
  () => {
    const stops: (() => unknown)[] = [];
    let url: string;

    beforeAll(async () => {
      const application = createServer((_, response) => {
        const count = Math.round((REQUESTS_A_SECOND * performance.now()) / 1000);
        response
          .setHeader('content-type', 'text/plain')
          .end(`# TYPE shop_requests_total counter\nshop_requests_total ${count}\n`);
      }).listen(0, '127.0.0.1');
      stops.push(() => application.close());
      await once(application, 'listening');
      const shop = `127.0.0.1:${(application.address() as AddressInfo).port}`;
      const node = `127.0.0.1:${await freePort()}`;
      const collectors = ['--collector.disable-defaults', ...COLLECTORS.map((name) => `--collector.${name}`)];
      stops.push(
        startProgram('prometheus-node-exporter', [`--web.listen-address=${node}`, ...collectors]).stop,
      );
      const agent = await startServe([
        '--interval',
        '1s',
        '--completions',
        `http://${shop}/`,
        '--completions-metric',
        'shop_requests_total',
      ]);
      stops.push(agent.stop);

      const jobs = Object.entries({ shop, node, agent: new URL(agent.url).host });
      const scrape_configs = jobs.map(([job_name, address]) => ({
        job_name,
        static_configs: [{ targets: [address] }],
      }));
      const store = await startStore('prometheus', {
        config: { global: { scrape_interval: '1s' }, scrape_configs },
      });
      stops.push(store.stop);
      url = store.url;
      await waitFor(
        async () => (await store.query(`sum_over_time(up[5m]) >= ${SCRAPES}`)).length === jobs.length,
        150,
      );
    }, 240_000);
    afterAll(() => Promise.all(stops.map((stop) => stop())));

    it.each([
      ["node_exporter's", 'shop', ['--completions', 'shop_requests_total', '--source', 'node']],
      ["kneepoint's own", 'agent', []],
    ])('reads the requests and the resources from %s series', async (_, group, flags) => {
      const { hosts, unmatchedHosts } = await kneepointJson(
        'fleet',
        '--prometheus',
        url,
        '--today',
        'mean',
        ...flags,
      );
      expect(unmatchedHosts).toEqual([]);
      expect(hosts).toMatchObject([{ name: '127.0.0.1', group, status: 'serving' }]);
      // The agent's counter moves once a second, which is coarse beside so short a record.
      expectClose(hosts[0].throughput, REQUESTS_A_SECOND, 0.3);
      const cpu = hosts[0].resources.find(({ id }: any) => id === 'cpu');
      expect(cpu.servers).toBeGreaterThanOrEqual(1);
      expect(cpu.servers).toBeLessThanOrEqual(cpus().length);
      expect(cpu.utilization).toBeGreaterThan(0);
      expect(hosts[0].resources.map(({ id }: any) => id)).not.toContain('network:lo:rx');
    });
  },
);
