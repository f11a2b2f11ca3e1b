import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer as createTlsServer } from 'node:https';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { makeCertificate } from '../../support/certificates.js';
import { startServe } from '../../support/daemon.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { openSource, serve } from './servers.js';

/** A status page, whose connection is kept. Each poll counts as a request too. */
const statusOf = (requests: number) =>
  `Active connections: 1\nserver accepts handled requests\n 1 1 ${2 * requests}\nReading: 0 Writing: 1\n`;
const pageOf = (requests: number) =>
  `HTTP/1.1 200 OK\r\nContent-Length: ${statusOf(requests).length}\r\n\r\n${statusOf(requests)}`;

/** A source whose server writes each answer by hand. */
async function rawSource(answer: (socket: Socket, request: number) => unknown) {
  let requests = 0;
  const server = createServer((socket) =>
    socket.on('error', () => {}).on('data', () => socket.writable && answer(socket, ++requests)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return openSource(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
}

describe("a source's connection", () => {
  it.each<[string, Parameters<typeof rawSource>[0]]>([
    [
      'ends each page by closing',
      (socket, request) => socket.end(`HTTP/1.0 200 OK\r\n\r\n${statusOf(request)}`),
    ],
    ['closes without saying so', (socket, request) => socket.end(pageOf(request))],
    ['sends more than it was asked for', (socket, request) => socket.write(pageOf(request) + pageOf(9))],
  ])('is opened again when the server %s', async (_, answer) => {
    const source = await rawSource(answer);
    const counts = [];
    while (counts.length < 3) counts.push((await source.poll()).totals.default);
    expect(counts).toEqual([0, 1, 2]);
  });

  it('is tried again, but only once, when the server drops it just as it is used', async () => {
    let requests = 0;
    const source = await rawSource((socket, request) => {
      requests = request;
      return [1, 3].includes(request) ? socket.write(pageOf(request)) : socket.resetAndDestroy();
    });
    await source.poll();
    expect((await source.poll()).totals).toEqual({ default: 3 });
    await expect(source.poll()).rejects.toThrow(/closed the connection/);
    expect(requests).toBe(5);
  });
});

describe('polls', () => {
  it('reach other workers behind a port, at first each time and then now and again', async () => {
    const sockets: unknown[] = [];
    const { url } = await serve(({ socket }, response) => response.end(`jobs ${sockets.push(socket)}\n`));
    const source = await openSource(url, { metric: 'jobs' });
    for (let poll = 0; poll < 60; poll++) await source.poll();
    expect(new Set(sockets.slice(0, 30)).size).toBe(30);
    expect(new Set(sockets.slice(30)).size).toBe(3);
  });

  it.each(['redis', 'postgres', 'mysql', 'memcached', 'fastcgi', 'haproxy', 'uwsgi'])(
    'of %s only fail when another kind of server answers',
    async (scheme) => {
      const nonsense = fc
        .sample(fc.uint8Array({ minLength: 1, maxLength: 80 }), 12)
        .map((bytes) => Buffer.from(bytes));
      const words = [
        'HTTP/1.1 400 Bad Request\r\n\r\n',
        '-ERR unknown command s3cret\r\n',
        'SSH-2.0-OpenSSH_9.2\r\n',
        '+OK\r\n+OK\r\n+OK\r\n',
        '',
      ];
      const framed = [
        '\x01\0\0\0\x0a',
        '\x02\0\0\0\xff\0',
        'R\0\0\0\x08\0\0\0\x07',
        'D\0\0\0\x06\0\x01',
        'Z\0\0\0\x05I',
      ].map((text) => Buffer.from(text, 'latin1'));
      let answer: Buffer | string;
      const server = createServer((socket) =>
        socket
          .on('error', () => {})
          .resume()
          .end(answer),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void server.close());
      for (answer of [...words, ...framed, ...nonsense]) {
        const source = await openSource(
          `${scheme}://me:s3cret@127.0.0.1:${(server.address() as AddressInfo).port}`,
          { timeoutSeconds: 2 },
        );
        const { message } = await source.poll().catch((error) => error);
        expect(message).toMatch(new RegExp(`^${scheme}://127.0.0.1:\\d+ \\w.*\\. [A-Z]`));
        expect(message).not.toContain('s3cret');
      }
    },
  );

  it('come ever more seldom to a server that refuses them, but at least once a minute', async () => {
    const tried: number[] = [];
    const server = createServer((socket) => {
      tried.push(performance.now() / 1000);
      socket.on('error', () => {}).once('data', () => socket.end('CLIENT_ERROR unauthenticated\r\n'));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const source = await openSource(`memcached://127.0.0.1:${(server.address() as AddressInfo).port}`);
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    for (let second = 0; second < 200; second++) {
      await expect(source.poll()).rejects.toThrow(/refuses the login/);
      vi.advanceTimersByTime(1000);
    }
    expect(tried).toEqual([0, 1, 3, 7, 15, 31, 63, 123, 183]);
  });
});

describeWith(['openssl'], 'a source behind TLS', () => {
  it('is read under its own name once its authority is trusted, and not before', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'kneepoint-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    makeCertificate(folder, 'ca');
    const certificate = makeCertificate(folder, 'app', { issuer: 'ca', names: 'DNS:localhost' });
    const names = new Set<unknown>();
    let jobs = 0;
    const server = createTlsServer(certificate, ({ socket }, response) => {
      names.add((socket as any).servername);
      response.end(`${'other 1\n'.repeat(20_000)}jobs ${(jobs += 10)}\n`);
    });
    await once(server.listen(0, 'localhost'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const url = `https://localhost:${(server.address() as AddressInfo).port}/`;
    await expect((await openSource(url)).poll()).rejects.toThrow(/certificate that is not trusted/);

    const env = { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, 'ca.crt') };
    const flags = ['--completions', url, '--completions-metric', 'jobs', '--interval', '0.2'];
    const daemon = await startServe(flags, { env });
    onTestFinished(() => void daemon.stop());
    await waitFor(
      async () => (await daemon.metrics()).get('kneepoint_completions_total{class="default"}')! >= 30,
    );
    expect([...names]).toEqual(['localhost']);
  });
});
