import { chmodSync, readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { describeWith, freePort, waitFor } from '../../support/programs.js';
import { expectToSettleAt, heldRequests, openSource, request, start } from './servers.js';

const folder = scratchFolder();
// The servers' workers run as another user.
chmodSync(folder.path, 0o755);

async function answering(address: string) {
  const source = await openSource(address);
  await waitFor(() => source.poll());
  return source;
}

const PHP_FPM = readdirSync('/usr/sbin').find((name) => name.startsWith('php-fpm')) ?? 'php-fpm';

describeWith([PHP_FPM, 'nginx'], 'real PHP-FPM', () => {
  async function phpFpm(settings: string[]) {
    const [port, held] = [await freePort(), await heldRequests()];
    const socket = `${folder.path}/php-${port}.sock`;
    const pool = [
      '[shop]',
      'user = nobody',
      'group = nogroup',
      `listen = ${socket}`,
      'pm.status_path = /fpm',
      ...settings,
    ];
    const config = folder.write(
      `php-${port}.conf`,
      ['[global]', `error_log = ${folder.path}/php.log`, ...pool].join('\n'),
    );
    start(PHP_FPM, ['-n', '-F', '-y', config]);
    folder.write('slow.php', `<?php readfile('http://${held.host}/');`);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (use) => `${use}_temp_path ${use};`,
    );
    const nginx = `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; location / {
        fastcgi_param REQUEST_METHOD GET; fastcgi_param QUERY_STRING $args; fastcgi_param SCRIPT_NAME $uri;
        fastcgi_param SCRIPT_FILENAME ${folder.path}$uri; fastcgi_pass unix:${socket}; } } }`;
    start('nginx', ['-p', folder.path, '-e', 'stderr', '-c', folder.write(`nginx-${port}.conf`, nginx)]);
    const url = `http://127.0.0.1:${port}`;
    await waitFor(async () => (await fetch(`${url}/fpm`)).ok);
    return { url, socket, held };
  }

  it.each(['fastcgi:///fpm?socket=SOCKET', 'URL/fpm', 'URL/fpm?json', 'URL/fpm?full'])(
    'gives its requests and its pool at %s',
    async (address) => {
      const { url, socket, held } = await phpFpm(['pm = static', 'pm.max_children = 4']);
      const source = await answering(address.replace('SOCKET', socket).replace('URL', url));
      await held.send(`${url}/slow.php`, 2);
      await expect
        .poll(() => source.poll())
        .toMatchObject({
          inFlight: 2,
          resources: { 'pool:php-fpm-shop': { servers: 4, inUse: 2, pool: { isSizeUnknown: false } } },
        });
      await held.release();
      await expectToSettleAt(source, { default: 2 });
    },
  );

  it('takes nothing off for polls to pm.status_listen, and does not guess the size of a pool that grows', async () => {
    const port = await freePort();
    const { url, socket } = await phpFpm([
      'pm = ondemand',
      'pm.max_children = 9',
      `pm.status_listen = 127.0.0.1:${port}`,
    ]);
    const source = await openSource(`fastcgi://127.0.0.1:${port}/fpm`);
    await waitFor(async () => (await source.poll()).inFlight === 0);
    await source.poll();
    await request(`${url}/missing.php`, 5);
    await expectToSettleAt(source, { default: 5 });
    expect((await source.poll()).resources!['pool:php-fpm-shop']!.pool!.isSizeUnknown).toBe(true);
    const elsewhere = await openSource(`fastcgi://?socket=${socket}`);
    await expect(elsewhere.poll()).rejects.toThrow('Set pm.status_path = /status');
  });
});

describeWith(['uwsgi_python3'], 'real uWSGI', () => {
  it.each([
    ['uwsgi', []],
    ['http', ['--stats-http']],
  ])('gives its requests, their time and its threads over %s', async (scheme, flags) => {
    const [port, statsPort, held] = [await freePort(), await freePort(), await heldRequests()];
    const code = `from urllib.request import urlopen
def application(environ, start):
    start('200 OK', [])
    return [urlopen('http://${held.host}/').read()]`;
    const options = `--master --die-on-term --processes 2 --threads 3 --http-socket 127.0.0.1:${port} --stats 127.0.0.1:${statsPort}`;
    start('uwsgi_python3', [...options.split(' '), ...flags, '--wsgi-file', folder.write('app.py', code)]);
    const source = await answering(`${scheme}://127.0.0.1:${statsPort}`);
    await held.send(`http://127.0.0.1:${port}/`, 4);
    const { leastSeconds, mostSeconds } = await held.release();
    await expectToSettleAt(source, { default: 4 });
    const { responses, resources } = await source.poll();
    expect(resources).toMatchObject({
      'pool:uwsgi': { servers: 6, busySeconds: expect.closeTo(responses!.sumSeconds) },
    });
    expect(responses!.sumSeconds).toBeGreaterThan(leastSeconds);
    expect(responses!.sumSeconds).toBeLessThan(mostSeconds);
  });
});

describeWith(['puma'], 'real Puma', () => {
  it.each([0, 2])('gives its requests and its threads with %i workers', async (workers) => {
    const [port, controlPort, held] = [await freePort(), await freePort(), await heldRequests()];
    const config = `workers ${workers}; threads 1, 4; worker_check_interval 1; bind 'tcp://127.0.0.1:${port}'
      activate_control_app 'tcp://127.0.0.1:${controlPort}', { auth_token: 't0ken' }
      require 'net/http'
      app { |_| [200, {}, [Net::HTTP.get(URI('http://${held.host}/'))]] }`;
    start('puma', ['-C', folder.write(`puma-${port}.rb`, config)], { cwd: folder.path });
    const source = await answering(`http://127.0.0.1:${controlPort}/stats?token=t0ken`);
    await held.send(`http://127.0.0.1:${port}/`, 3);
    await expect
      .poll(() => source.poll())
      .toMatchObject({
        resources: { 'pool:puma': { servers: 4 * (workers || 1), inUse: 3 } },
      });
    await held.release();
    await expectToSettleAt(source, { default: 3 });
    expect(source.description).not.toContain('t0ken');
  });
});
