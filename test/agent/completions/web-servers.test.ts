import { chmodSync, renameSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { describeWith, freePort, waitFor } from '../../support/programs.js';
import { expectToSettleAt, heldRequests, openSource, request, serve, start } from './servers.js';

const folder = scratchFolder();
// The servers' workers run as another user.
chmodSync(folder.path, 0o755);

describeWith(['nginx'], 'real nginx', () => {
  async function nginx(port: number, upstream = '127.0.0.1:1') {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
    const config = folder.write(
      'nginx.conf',
      `daemon off; pid ${folder.path}/nginx.pid; error_log stderr; worker_processes 2; events {}
       http {
         ${temporary.map((name) => `${name}_temp_path ${folder.path}/${name};`).join(' ')}
         log_format timed '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent '
           '"$http_referer" "$http_user_agent" rt=$request_time urt=$upstream_response_time';
         access_log ${folder.path}/access.log timed;
         server {
           listen 127.0.0.1:${port};
           listen unix:${folder.path}/nginx-${port}.sock;
           location / { return 200 ok; }
           location /slow { proxy_pass http://${upstream}; }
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

  it('gives the requests in flight, and from the log their routes and times', async () => {
    const [port, held] = [await freePort(), await heldRequests()];
    await nginx(port, held.host);
    const status = await openSource(`http://localhost/status?socket=${folder.path}/nginx-${port}.sock`);
    const log = await openSource(`log:${folder.path}/access.log`, { classLabel: 'route' });
    await log.poll();
    await held.send(`http://127.0.0.1:${port}/slow/17`, 3);
    expect((await status.poll()).inFlight).toBe(3);
    const { leastSeconds, mostSeconds } = await held.release();
    await expectToSettleAt(log, { '/slow/:id': 3 });
    const { responses } = await log.poll();
    expect(responses!.upstreamSeconds).toBeGreaterThan(leastSeconds);
    expect(responses!.sumSeconds).toBeGreaterThan(leastSeconds);
    expect(responses!.sumSeconds).toBeLessThan(mostSeconds);
  });
});

describeWith(['apache2'], 'real Apache', () => {
  async function apache(extendedStatus: string, mpm = 'event', settings: string[] = []) {
    const port = await freePort();
    const modules = [`mpm_${mpm}`, 'authz_core', 'status', 'proxy', 'proxy_http'];
    const lines = [
      ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
      ...[`ServerRoot ${folder.path}`, `DocumentRoot ${folder.path}`, `PidFile apache-${port}.pid`],
      ...['ServerName localhost', `Listen 127.0.0.1:${port}`, 'ErrorLog apache.log', 'User nobody'],
      ...['Group nogroup', `ExtendedStatus ${extendedStatus}`, ...settings],
      ...['<Location /server-status>', 'SetHandler server-status', '</Location>'],
    ];
    start('apache2', ['-f', folder.write(`apache-${port}.conf`, lines.join('\n')), '-DFOREGROUND'], {
      detached: true,
    });
    await waitFor(() => request(`http://127.0.0.1:${port}/`, 1));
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

  it.each([
    ['prefork', ['ServerLimit 20', 'StartServers 6', 'MaxRequestWorkers 12', 'KeepAlive Off']],
    ['prefork', ['StartServers 8', 'MaxRequestWorkers 12']],
    ['worker', ['ServerLimit 8', 'ThreadsPerChild 6', 'StartServers 2', 'MaxRequestWorkers 12']],
    ['event', ['ServerLimit 8', 'ThreadsPerChild 6', 'StartServers 2', 'MaxRequestWorkers 12']],
  ])('gives the workers of %s with %j, and how long they were held', async (mpm, settings) => {
    const held = await heldRequests();
    const url = await apache('On', mpm, [...settings, `ProxyPass /slow http://${held.host}/`]);
    const source = await openSource(`${url}/server-status?auto`);
    await source.poll();
    await held.send(`${url}/slow`, 3);
    await expect
      .poll(() => source.poll())
      .toMatchObject({ inFlight: 3, resources: { 'pool:apache': { servers: 12, inUse: 3 } } });
    const { leastSeconds, mostSeconds } = await held.release();
    await waitFor(async () => (await source.poll()).responses!.sumSeconds > leastSeconds);
    await waitFor(async () => (await source.poll()).inFlight === 0);
    expect((await source.poll()).responses!.sumSeconds).toBeLessThan(1.2 * mostSeconds);
  });

  it('says to turn ExtendedStatus on', async () => {
    const source = await openSource(`${await apache('Off')}/server-status?auto`);
    await expect(source.poll()).rejects.toThrow(/ExtendedStatus On/);
  });
});

describeWith(['haproxy'], 'real HAProxy', () => {
  async function haproxy(upstream?: string) {
    const host = upstream ?? (await serve((_, response) => response.end('ok'))).host;
    const [shop, api, stats] = [await freePort(), await freePort(), await freePort()];
    const config = `global
        maxconn 100
        stats socket ${folder.path}/haproxy-${shop}.sock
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
    await waitFor(() => fetch(`http://127.0.0.1:${api}/ready`));
    return {
      socket: `${folder.path}/haproxy-${shop}.sock`,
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

  it('reads the stats socket, with the requests in flight', async () => {
    const held = await heldRequests();
    const urls = await haproxy(held.host);
    const source = await openSource(`haproxy://${urls.socket}`);
    await source.poll();
    await held.send(urls.shop, 4);
    expect((await source.poll()).inFlight).toBe(4);
    await held.release();
    await expectToSettleAt(source, { default: 4 });
  });

  it('reads its built-in exporter with a selector', async () => {
    const urls = await haproxy();
    const metric = 'haproxy_frontend_http_responses_total{proxy!="stats"}';
    const source = await openSource(`${urls.stats}/metrics`, { metric });
    await source.poll();
    await request(urls.shop, 25);
    await expectToSettleAt(source, { default: 25 });
  });
});
