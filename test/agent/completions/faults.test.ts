import type { RequestListener } from 'node:http';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../shared/errors.js';
import { waitFor } from '../../support/programs.js';
import { openSource, serve } from './servers.js';

const GZIPPED = { 'content-encoding': 'gzip' };
const SECRETS = /alice|s3cr|t0ken/;

function endless(text: string): RequestListener {
  const chunk = Buffer.from(text.repeat(65_536 / text.length));
  const gigabyte = function* () {
    for (let bytes = 0; bytes < 1e9; bytes += chunk.length) yield chunk;
  };
  return (_, response) => {
    response.write('# TYPE jobs counter\n');
    Readable.from(gigabyte()).pipe(response);
  };
}

const FAULTS: [string, RequestListener, RegExp][] = [
  ['hangs', () => {}, /within 1 s/],
  [
    'trickles',
    (_, response) => {
      const timer = setInterval(() => response.write('#\n'), 20);
      response.on('close', () => clearInterval(timer));
    },
    /within 1 s/,
  ],
  ['returns HTML', (request, response) => response.end(`<!doctype html>${request.url}`), /HTML/],
  ['returns JSON', (request, response) => response.end(JSON.stringify(request.headers)), /unknown format/],
  ['returns nothing', (_, response) => response.end(), /is empty/],
  [
    'redirects',
    (request, response) => response.writeHead(302, { location: request.url }).end(),
    /status 302/,
  ],
  ['wants a password', (_, response) => response.writeHead(401).end(), /status 401/],
  [
    'announces 1 GB',
    (_, response) => response.writeHead(200, { 'content-length': 1e9 }).write('#'),
    /limit of 16 MB/,
  ],
  ['streams 1 GB', endless('other 1\n'), /limit of 16 MB/],
  ['streams 1 GB of the metric', endless('jobs 1\n'), /limit of 20,000 lines/],
  ['streams 1 GB in one line', endless('x'), /line longer/],
  [
    'packs 100 MB into a small page',
    (_, response) =>
      response
        .writeHead(200, GZIPPED)
        .end(Buffer.concat(Array(100).fill(gzipSync('other 1\n'.repeat(125_000))))),
    /limit of 16 MB/,
  ],
  [
    'cuts its gzip stream short',
    (_, response) => response.writeHead(200, GZIPPED).end(gzipSync('jobs 1\n').subarray(0, -4)),
    /damaged gzip/,
  ],
  ['speaks another protocol', ({ socket }) => socket.end('-ERR unknown command\r\n'), /does not speak HTTP/],
  ['drops the connection', ({ socket }) => socket.destroy(), /closed the connection/],
  [
    'stops in the middle',
    (_, response) =>
      response.writeHead(200, { 'content-length': 99 }).write('jobs 1', () => response.destroy()),
    /closed the connection/,
  ],
];

describe('a source that fails', () => {
  it.each(FAULTS)(
    'is reported without credentials when it %s, and then read again',
    async (_, fault, message) => {
      let listener: RequestListener = (_, response) => response.end('jobs 10\n');
      const { host } = await serve((request, response) => listener(request, response));
      const timeoutSeconds = message.source.startsWith('within') ? 1 : 30;
      const source = await openSource(`http://alice:s3cret@${host}/m?key=t0ken`, {
        metric: 'jobs',
        timeoutSeconds,
      });
      await waitFor(() => source.poll());

      listener = fault;
      const error = await source.poll().catch((error) => error);
      expect(error.message).toMatch(message);
      expect(error.message + source.description).not.toMatch(SECRETS);

      listener = (_, response) => response.end('jobs 15\n');
      expect((await waitFor(() => source.poll())).totals).toEqual({ default: 5 });
    },
  );

  it('sends the credentials, over one connection that it opens again when the server closes it', async () => {
    const seen = new Set<string>();
    const { server, host } = await serve(({ headers, url, socket }, response) => {
      seen.add(`${atob(headers.authorization!.slice(6))} ${url} ${socket.remotePort}`);
      response.end(
        'Active connections: 1\nserver accepts handled requests\n 1 1 1\nReading: 0 Writing: 1 Waiting: 0\n',
      );
    });
    const source = await openSource(`http://alice:s3cr%2Ft%@${host}/m?key=t0ken`);
    for (let poll = 0; poll < 3; poll++) await source.poll();
    expect([...seen]).toEqual([expect.stringMatching(/^alice:s3cr\/t% \/m\?key=t0ken /)]);
    server.closeIdleConnections();
    await source.poll();
    expect(seen.size).toBe(2);
  });

  it('asks for gzip and reads it', async () => {
    let jobs = 0;
    const { url } = await serve(({ headers }, response) =>
      headers['accept-encoding'] === 'gzip'
        ? response.writeHead(200, GZIPPED).end(gzipSync(`jobs ${(jobs += 7)}\n`))
        : response.writeHead(406).end(),
    );
    const source = await openSource(url, { metric: 'jobs' });
    await source.poll();
    expect((await source.poll()).totals).toEqual({ default: 7 });
  });

  it('says when a plain port is given as https', async () => {
    const { host } = await serve((_, response) => response.end());
    await expect((await openSource(`https://${host}/`)).poll()).rejects.toThrow(/does not speak TLS/);
  });

  it('ends a poll that hangs when it is closed', async () => {
    let requests = 0;
    const { url } = await serve((_, response) => ++requests === 1 && response.end('jobs 1\n'));
    const source = await openSource(url, { metric: 'jobs' });
    await source.poll();
    const hanging = source.poll();
    await waitFor(() => requests === 2);
    source.close();
    await expect(hanging).rejects.toThrow(/closed the connection/);
  });

  it.each([
    ['alice:s3cret@localhost/metrics', {}],
    ['http://alice:s3cret@/', {}],
    ['http://alice:s3cr/et@localhost/', {}],
    ['http://alice:123/s3cret@localhost/', {}],
    ['http://alice:123#s3cret@localhost/?a=b', {}],
    ['log:', {}],
    ['tcp', { metric: 'jobs' }],
    ['tcp', { classLabel: 'route' }],
    ['redis://alice:s3cr/et@localhost/', {}],
    ['postgres://alice:s3cr@et/s3cret@localhost/shop', {}],
    ['postgres://alice:s3cret@localhost/shop?sslmod=require', {}],
    ['rediss://alice:s3cret@localhost?tls=false', {}],
    ['mysql://alice:s3cret@?socket=s3cret', {}],
    ['uwsgi://alice:s3cret@localhost', {}],
  ])('refuses %s %j without repeating it', async (source, settings) => {
    const error = await openSource(source, settings).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).not.toMatch(SECRETS);
  });
});
