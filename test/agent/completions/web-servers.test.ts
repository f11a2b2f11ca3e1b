import { chmodSync, renameSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import type { CompletionSource } from '../../../agent/completions/source.js';
import { scratchFolder } from '../../support/command.js';
import { describeWith, freePort, startProgram, waitFor } from '../../support/programs.js';
import { openSource, serve } from './servers.js';

const folder = scratchFolder();
// The servers' workers run as another user.
chmodSync(folder.path, 0o755);

function start(name: string, args: string[]) {
  const program = startProgram(name, args);
  onTestFinished(async () => void (await program.stop()));
  return program;
}

async function request(url: string, times: number) {
  for (let sent = 0; sent < times; sent++) await (await fetch(url)).arrayBuffer();
}

/** The count gets there, and further polls leave it there: our own requests are not in it. */
async function expectToSettleAt(source: CompletionSource, totals: Record<string, number>) {
  await expect.poll(async () => (await source.poll()).totals, { timeout: 20_000 }).toEqual(totals);
  for (let poll = 0; poll < 5; poll++) expect((await source.poll()).totals).toEqual(totals);
}

describeWith(['nginx'], 'real nginx', () => {
  async function nginx(port: number) {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
    const config = folder.write(
      'nginx.conf',
      `daemon off; pid ${folder.path}/nginx.pid; error_log stderr; worker_processes 2; events {}
       http {
         ${temporary.map((name) => `${name}_temp_path ${folder.path}/${name};`).join(' ')}
         access_log ${folder.path}/access.log;
         server {
           listen 127.0.0.1:${port};
           location / { return 200 ok; }
           location = /status { stub_status; access_log off; }
         }
       }`,
    );
    const program = start('nginx', ['-c', config, '-e', 'stderr']);
    await waitFor(() => fetch(`http://127.0.0.1:${port}/status`));
    return program;
  }

  it('counts the requests on stub_status less our polls, and notices a restart', async () => {
    const port = await freePort();
    const first = await nginx(port);
    const source = await openSource(`http://127.0.0.1:${port}/status`);
    await source.poll();
    await request(`http://127.0.0.1:${port}/`, 40);
    await expectToSettleAt(source, { default: 40 });

    await first.stop();
    await expect(source.poll()).rejects.toThrow(/refuses connections/);
    await nginx(port);
    expect(await source.poll()).toMatchObject({ totals: { default: 40 }, restarted: true });
    await request(`http://127.0.0.1:${port}/`, 3);
    await expectToSettleAt(source, { default: 43 });
  });

  it('follows the access log through a rotation', async () => {
    const port = await freePort();
    const { pid } = await nginx(port);
    const source = await openSource(`log:${folder.path}/access.log`);
    await source.poll();
    await request(`http://127.0.0.1:${port}/`, 10);
    renameSync(`${folder.path}/access.log`, `${folder.path}/access.log.1`);
    await request(`http://127.0.0.1:${port}/`, 10);
    process.kill(pid, 'SIGUSR1');
    await request(`http://127.0.0.1:${port}/`, 30);
    await expectToSettleAt(source, { default: 50 });
  });
});

describeWith(['apache2'], 'real Apache', () => {
  async function apache(extendedStatus: string) {
    const port = await freePort();
    const modules = ['mpm_event', 'authz_core', 'status'];
    const lines = [
      ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
      ...[`ServerRoot ${folder.path}`, `DocumentRoot ${folder.path}`, `PidFile apache-${port}.pid`],
      ...['ServerName localhost', `Listen 127.0.0.1:${port}`, 'ErrorLog apache.log', 'User nobody'],
      ...['Group nogroup', `ExtendedStatus ${extendedStatus}`],
      ...['<Location /server-status>', 'SetHandler server-status', '</Location>'],
    ];
    start('apache2', ['-f', folder.write(`apache-${port}.conf`, lines.join('\n')), '-DFOREGROUND']);
    await waitFor(() => fetch(`http://127.0.0.1:${port}/`));
    return `http://127.0.0.1:${port}`;
  }

  it('counts the accesses less our polls, with their duration', async () => {
    const url = await apache('On');
    const source = await openSource(`${url}/server-status?auto`);
    // Apache counts a request after it has answered it, the one that found it running too.
    await waitFor(async () =>
      /Total Accesses: [1-9]/.test(await (await fetch(`${url}/server-status?auto`)).text()),
    );
    await source.poll();
    const before = (await source.poll()).totals.default!;
    await request(`${url}/missing`, 40);
    await expectToSettleAt(source, { default: before + 40 });
    const { responses } = await source.poll();
    expect(responses!.count).toBe(before + 40);
    expect(responses!.sumSeconds).toBeLessThan(10);
    await expect((await openSource(`${url}/server-status`)).poll()).rejects.toThrow(/HTML.*\?auto/);
  });

  it('says to turn ExtendedStatus on', async () => {
    const source = await openSource(`${await apache('Off')}/server-status?auto`);
    await expect(source.poll()).rejects.toThrow(/ExtendedStatus On/);
  });
});

describeWith(['haproxy'], 'real HAProxy', () => {
  async function haproxy() {
    const { host } = await serve((_, response) => response.end('ok'));
    const [shop, api, stats] = [await freePort(), await freePort(), await freePort()];
    const config = `global
        maxconn 100
      defaults
        mode http
        timeout connect 20s
        timeout client 20s
        timeout server 20s
      frontend shop
        bind 127.0.0.1:${shop}
        option socket-stats
        stats uri /stats
        default_backend app
      frontend api
        bind 127.0.0.1:${api}
        default_backend app
      frontend stats
        bind 127.0.0.1:${stats}
        http-request use-service prometheus-exporter if { path /metrics }
        stats uri /stats
      backend app
        server one ${host}\n`;
    start('haproxy', ['-db', '-f', folder.write(`haproxy-${shop}.cfg`, config)]);
    await waitFor(() => fetch(`http://127.0.0.1:${api}/`));
    return {
      shop: `http://127.0.0.1:${shop}`,
      api: `http://127.0.0.1:${api}`,
      stats: `http://127.0.0.1:${stats}`,
    };
  }

  it.each(['stats', 'shop'] as const)(
    "counts the frontends' responses less our polls on %s",
    async (page) => {
      const urls = await haproxy();
      const source = await openSource(`${urls[page]}/stats;csv`, { classLabel: 'proxy' });
      await source.poll();
      await request(urls.shop, 30);
      await request(urls.api, 12);
      await expectToSettleAt(source, { shop: 30, api: 12, ...(page === 'stats' && { stats: 0 }) });
    },
  );

  it('reads its built-in exporter with a selector', async () => {
    const urls = await haproxy();
    const metric = 'haproxy_frontend_http_responses_total{proxy!="stats"}';
    const source = await openSource(`${urls.stats}/metrics`, { metric });
    await source.poll();
    await request(urls.shop, 25);
    await expectToSettleAt(source, { default: 25 });
  });
});
