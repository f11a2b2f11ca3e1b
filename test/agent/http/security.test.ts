import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashSync } from 'bcryptjs';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { makeCertificate } from '../../support/certificates.js';
import { scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startServe } from '../../support/daemon.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { request } from '../../support/request.js';

const folder = scratchFolder();

async function serve(...args: string[]) {
  const daemon = await startServe(args);
  onTestFinished(async () => void (await daemon.stop()));
  const status = async (options = {}) => (await request(`${daemon.url}/metrics`, options)).status;
  return { ...daemon, status };
}
const serveWith = (webConfig: object) =>
  serve('--web.config.file', folder.write('web.yml', JSON.stringify(webConfig)));

describe('the daemon on loopback', () => {
  it('answers only to its own names, and to addresses as probes send them', async () => {
    const { status } = await serve('--web.allowed-host', 'proxy.example');
    for (const host of [
      'localhost',
      'LOCALHOST.:1',
      '127.0.0.2:10117',
      '[::1]:10117',
      'Proxy.example:443',
      '10.1.2.3:10117',
      '[fd00::7]',
    ]) {
      expect(await status({ headers: { host } }), host).toBe(200);
    }
    for (const host of ['other.example', '127.0.0.1.other.example', 'localhost.other.example:10117']) {
      expect(await status({ headers: { host } }), host).toBe(403);
    }
  });

  it("shows its source's credentials nowhere", async () => {
    const app = await startCountingApp();
    onTestFinished(app.stop);
    const url = `${app.url.replace('//', '//me:hunter2@')}?token=hunter2`;
    const daemon = await serve(...app.flags.with(1, url), '--interval', '0.2', '--log.level', 'debug');
    await waitFor(async () => (await daemon.json('/api/v1/analysis')).throughput);
    app.stop();
    await waitFor(() => daemon.output().includes('completions-failed'));
    const paths = [
      '/',
      '/metrics',
      ...['analysis', 'what-if', 'history', 'outlook'].map((p) => `/api/v1/${p}`),
    ];
    const shown = (await Promise.all(paths.map(daemon.text))).join() + daemon.output();
    expect(shown).toContain(app.url);
    expect(shown).not.toMatch(new RegExp(`hunter2|${btoa('me:hunter2')}`));
  });
});

describe('a web config', () => {
  it('asks for a password on every route, and scrapes go on while wrong ones are checked', async () => {
    const daemon = await serveWith({ basic_auth_users: { prom: hashSync('sé:cret', 10) } });
    for (const path of ['/', '/metrics', '/-/healthy', '/api/v1/analysis']) {
      const { status, headers } = await request(daemon.url + path);
      expect([status, headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic/)]);
    }
    expect(await daemon.status({ auth: 'prom:sé:cret' })).toBe(200);
    expect(await daemon.status({ auth: 'other:sé:cret' })).toBe(401);

    let checked = 0;
    const guesses = Array.from({ length: 12 }, (_, index) =>
      daemon.status({ auth: `prom:${index}` }).finally(() => checked++),
    );
    await Promise.race(guesses);
    expect(await daemon.status({ auth: 'prom:sé:cret' })).toBe(200);
    expect(checked).toBeLessThan(guesses.length);
    expect(new Set(await Promise.all(guesses))).toEqual(new Set([401]));
  });

  it('that is emptied keeps the port shut until a signal confirms it', async () => {
    const daemon = await serveWith({ basic_auth_users: { prom: hashSync('secret', 4) } });
    folder.write('web.yml', '');
    await waitFor(() => daemon.output().includes('no longer asks for basic auth'));
    expect(await daemon.status()).toBe(401);
    process.kill(daemon.pid, 'SIGHUP');
    await waitFor(async () => (await daemon.status()) === 200);
    await waitFor(async () => !(await daemon.text('/metrics')).includes('reload-failed'));
  });

  it('adds its headers and limits the rate', async () => {
    const daemon = await serveWith({
      http_server_config: { headers: { 'X-Frame-Options': 'deny' } },
      rate_limit: { interval: '1h', burst: 2 },
    });
    expect((await request(daemon.url)).headers['x-frame-options']).toBe('deny');
    expect([await daemon.status(), await daemon.status()]).toEqual([200, 429]);
  });
});

describeWith(['openssl'], 'TLS', () => {
  const server = { cert_file: 'server.crt', key_file: 'server.key' };
  let ca: string;
  let clients: Record<'scraper' | 'other' | 'stranger', object>;
  beforeAll(() => {
    ca = makeCertificate(folder.path, 'ca').cert;
    makeCertificate(folder.path, 'foreign');
    makeCertificate(folder.path, 'server', { issuer: 'ca', names: 'IP:127.0.0.1' });
    clients = {
      scraper: makeCertificate(folder.path, 'scraper', { issuer: 'ca', names: 'DNS:scraper.example' }),
      other: makeCertificate(folder.path, 'other', { issuer: 'ca', names: 'DNS:other.example' }),
      stranger: makeCertificate(folder.path, 'stranger', { issuer: 'foreign', names: 'DNS:scraper.example' }),
    };
  });

  it.each([
    [{ client_auth_type: 'RequireAndVerifyClientCert' }, ['scraper', 'other']],
    [
      { client_auth_type: 'RequireAndVerifyClientCert', client_allowed_sans: ['scraper.example'] },
      ['scraper'],
    ],
    [{ client_auth_type: 'VerifyClientCertIfGiven' }, ['none', 'scraper', 'other']],
    [{ client_auth_type: 'RequireAnyClientCert' }, ['scraper', 'other', 'stranger']],
  ])('with %j admits %j', async (policy, expected) => {
    const { status } = await serveWith({
      tls_server_config: { ...server, client_ca_file: 'ca.crt', ...policy },
    });
    const admitted = [];
    for (const [name, client] of Object.entries({ none: {}, ...clients })) {
      if ((await status({ ca, ...client }).catch(() => null)) === 200) admitted.push(name);
    }
    expect(admitted).toEqual(expected);
  });

  it('speaks an old version only when the config asks for it', async () => {
    const old = { ca, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT:@SECLEVEL=0' };
    const { status } = await serveWith({ tls_server_config: { ...server, min_version: 'TLS10' } });
    expect([await status(old), await status({ ca })]).toEqual([200, 200]);
    await expect((await serveWith({ tls_server_config: server })).status(old)).rejects.toThrow();
  });

  it('holds to its least version, and picks up a renewed certificate by itself', async () => {
    const { url, status } = await serveWith({ tls_server_config: { ...server, min_version: 'TLS13' } });
    expect(await status({ ca })).toBe(200);
    await expect(status({ ca, maxVersion: 'TLSv1.2' })).rejects.toThrow();
    await expect(request(url.replace('https', 'http'))).rejects.toThrow();

    const newCa = makeCertificate(folder.path, 'new-ca').cert;
    makeCertificate(folder.path, 'renewed', { issuer: 'new-ca', names: 'IP:127.0.0.1' });
    for (const end of ['crt', 'key'])
      copyFileSync(join(folder.path, `renewed.${end}`), join(folder.path, `server.${end}`));
    expect(await waitFor(() => status({ ca: newCa }))).toBe(200);
  });
});
