import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { resolveAccess } from '../../../importers/prometheus/access.js';
import { PrometheusClient } from '../../../importers/prometheus/client.js';
import { proxyFor, type Environment } from '../../../importers/prometheus/proxy.js';
import { makeCertificate } from '../../support/certificates.js';
import { scratchFolder } from '../../support/command.js';
import { describeWith, freePort } from '../../support/programs.js';
import { matrixBody, mockServer } from './mock-server.js';

const scratch = scratchFolder();

async function ask(prometheus: string, environment: Environment, caFile?: string) {
  const access = await resolveAccess({ prometheus, caFile, bearerToken: 'sesame' }, environment);
  return new PrometheusClient(access, { concurrency: 1, timeoutSeconds: 30 }).range('up', {
    start: 0,
    stepSeconds: 60,
    points: 3,
  });
}

/** A proxy that wants a login, and leads every tunnel to one port on loopback. */
async function tunnelTo(port: number) {
  const asked: string[] = [];
  const sockets: Duplex[] = [];
  const proxy = createServer().on('connect', ({ url, headers }, socket) => {
    asked.push(`${url} ${headers.authorization}`);
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:s3cr/t')}`)
      return socket.end('HTTP/1.1 407 Login\r\n\r\n');
    const server = connect(port, '127.0.0.1');
    sockets.push(
      socket.on('error', () => {}),
      server.on('error', () => {}),
    );
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(server).pipe(socket);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (proxy.close(), sockets.forEach((socket) => socket.destroy())));
  return { asked, host: `127.0.0.1:${(proxy.address() as AddressInfo).port}` };
}

describeWith(['openssl'], 'a server behind HTTPS_PROXY', () => {
  it('is reached through a tunnel, and its certificate is still checked', async () => {
    makeCertificate(scratch.path, 'ca');
    const tls = makeCertificate(scratch.path, 'server', { issuer: 'ca', names: 'DNS:prometheus.test' });
    const server = await mockServer((response) => response.end(matrixBody()), tls);
    const { asked, host } = await tunnelTo(Number(new URL(server.url).port));
    const [environment, caFile] = [{ HTTPS_PROXY: `me:s3cr%2Ft@${host}` }, join(scratch.path, 'ca.crt')];
    expect(await ask('https://prometheus.test', environment, caFile)).toEqual([]);
    expect(asked).toEqual(['prometheus.test:443 undefined']);
    await expect(ask('https://prometheus.test', environment)).rejects.toThrow(/not trusted.*--ca-file/);
    await expect(ask('https://other.test', environment, caFile)).rejects.toThrow(
      /certificate for another name/,
    );
    await expect(ask('https://prometheus.test', { https_proxy: host }, caFile)).rejects.toThrow(
      /proxy.*wants a login/,
    );
  });
});

describe('a proxy', () => {
  it('is asked for a plain server by its whole address', async () => {
    const proxy = await mockServer((response) => response.end(matrixBody()));
    await ask('http://prometheus.test:9090', { HTTP_PROXY: proxy.url });
    expect(proxy.calls[0].request.url).toMatch(/^http:\/\/prometheus.test:9090\/api\/v1\/query_range\?/);
  });

  it('is named, without its password, when it is not there or is of another kind', async () => {
    const host = `127.0.0.1:${await freePort()}`;
    await expect(ask('https://prometheus.test', { HTTPS_PROXY: `http://me:s3cret@${host}` })).rejects.toThrow(
      `the proxy http://${host} cannot be reached`,
    );
    await expect(
      ask('https://prometheus.test', { HTTPS_PROXY: `socks5://me:s3cret@${host}` }),
    ).rejects.toThrow(/^HTTPS_PROXY: not an http[^@]*$/);
  });

  it.each([
    ['https://localhost:9090', '', false],
    ['https://a.example.com', '', true],
    ['http://a.example.com', '', false],
    ['https://a.example.com', '*', false],
    ['https://a.example.com', 'other.test, EXAMPLE.com', false],
    ['https://a.example.com', '.example.com', false],
    ['https://a.example.com', '*.example.com', false],
    ['https://example.com', '.example.com', true],
    ['https://badexample.com', 'example.com', true],
    ['https://example.com', 'example.com:443', false],
    ['https://example.com', 'example.com:9090', true],
    ['https://192.0.2.7', '192.0.2.0/24', false],
    ['https://192.0.2.7', '192.0.2.8,192.0.2.0/99', true],
    ['https://[2001:db8::7]', '2001:db8::/32', false],
    ['https://[2001:db8::7]:9090', '[2001:db8::7]:9090', false],
  ])('for %s with NO_PROXY=%s is used: %s', (url, exceptions, isUsed) => {
    expect(Boolean(proxyFor(new URL(url), { HTTPS_PROXY: 'proxy.test:3128', no_proxy: exceptions }))).toBe(
      isUsed,
    );
  });
});
