import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { resolveAccess, type AccessOptions } from '../../../importers/prometheus/access.js';
import { PrometheusClient } from '../../../importers/prometheus/client.js';
import { makeCertificate } from '../../support/certificates.js';
import { scratchFolder } from '../../support/command.js';
import { describeWith, freePort } from '../../support/programs.js';
import { matrixBody, mockServer, type Call } from './mock-server.js';

const GRID = { start: 600, stepSeconds: 60, points: 3 };
const scratch = scratchFolder();

async function connect(prometheus: string, access: Partial<AccessOptions> = {}, options = {}) {
  const settings = { concurrency: 3, timeoutSeconds: 60, backoffSeconds: 0.001, ...options };
  return new PrometheusClient(await resolveAccess({ prometheus, ...access }, {}), settings);
}

const ask = async (...args: Parameters<typeof connect>) => (await connect(...args)).range('up', GRID);

function timesOf({ form }: Call) {
  const [start, end, step] = ['start', 'end', 'step'].map((name) => Number(form.get(name)));
  return Array.from({ length: (end - start) / step + 1 }, (_, index) => start + index * step);
}

/** One series whose value is its time. */
const clockBody = (call: Call) =>
  matrixBody([{ metric: { a: 'b' }, values: timesOf(call).map((time) => [time, `${time}`]) }]);
const errorBody = (error: string) => JSON.stringify({ status: 'error', errorType: 'execution', error });

describe('a range query', () => {
  it('is split under the limit of 11,000 points, and joined with no point lost or doubled', async () => {
    const server = await mockServer((response, call) => response.end(clockBody(call)));
    const found = await (
      await connect(server.url)
    ).range('up', { start: 0, stepSeconds: 15, points: 25_000 });
    expect(server.calls.map((call) => timesOf(call).length).sort()).toEqual([11_000, 11_000, 3000]);
    expect(found).toHaveLength(1);
    expect(found[0].values.every((value, index) => value === 15 * index)).toBe(true);
  });

  it('is halved until the server can bear it', async () => {
    const refusal = errorBody('query processing would load too many samples into memory in query execution');
    const server = await mockServer((response, call) =>
      timesOf(call).length > 1 ? response.writeHead(422).end(refusal) : response.end(clockBody(call)),
    );
    expect([...(await ask(server.url))[0].values]).toEqual([600, 660, 720]);
  });

  it('fails with the words of a server that bears not even one point', async () => {
    const server = await mockServer((response) => response.writeHead(422).end(errorBody('too many samples')));
    await expect(ask(server.url)).rejects.toThrow('answered 422: too many samples');
    expect(server.calls).toHaveLength(3);
  });

  it('waits its turn beyond the bound on concurrency', async () => {
    let [open, most] = [0, 0];
    const server = await mockServer((response) => {
      most = Math.max(most, ++open);
      response.on('finish', () => open--);
      setTimeout(() => response.end(matrixBody()), most < 3 ? 500 : 5);
    });
    const client = await connect(server.url);
    await Promise.all(Array.from({ length: 12 }, () => client.range('up', GRID)));
    expect(most).toBeGreaterThan(1);
    expect(most).toBeLessThanOrEqual(3);
  });

  it('goes by POST when it is too long for an address', async () => {
    const server = await mockServer((response) => response.end(matrixBody()));
    const client = await connect(server.url);
    const queries = ['up', `up{a="${'+&'.repeat(3000)}"}`];
    for (const query of queries) await client.range(query, GRID);
    expect(server.calls.map(({ request }) => request.method)).toEqual(['GET', 'POST']);
    expect(server.calls.map(({ form }) => form.get('query'))).toEqual(queries);
  });

  it('reads a gzipped answer', async () => {
    const server = await mockServer((response, call) =>
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(clockBody(call))),
    );
    expect((await ask(server.url))[0].values[2]).toBe(720);
  });

  it("passes on each of the server's warnings once, and that an answer is partial", async () => {
    const warnings = ['store a is down', 'PromQL info: metric might not be a counter'];
    const server = await mockServer((response) =>
      response.end(matrixBody([], { warnings, isPartial: true })),
    );
    const client = await connect(server.url);
    await Promise.all([client.range('a', GRID), client.range('b', GRID)]);
    expect(client.warnings().map(({ message }) => message)).toEqual([
      expect.stringContaining('store a is down'),
      expect.stringContaining('partial'),
    ]);
  });
});

describe('a failing server', () => {
  it('is asked again after 429, 5xx and a dropped connection', async () => {
    const server = await mockServer((response, call, count) => {
      if (count === 4)
        return response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy());
      response.writeHead([429, 500, 503][count - 1] ?? 200).end(clockBody(call));
    });
    expect(await ask(server.url)).toHaveLength(1);
    expect(server.calls).toHaveLength(5);
  });

  it('is left alone for as long as Retry-After says', async () => {
    const times: number[] = [];
    const server = await mockServer((response, _, count) => {
      times.push(performance.now());
      response.writeHead(count === 1 ? 429 : 200, { 'retry-after': 1 }).end(matrixBody());
    });
    await ask(server.url);
    expect(times[1] - times[0]).toBeGreaterThan(990);
  });

  it('gets longer and longer pauses, and is given up on after five retries', async () => {
    const server = await mockServer((response) => response.writeHead(502).end('<html>Bad Gateway</html>'));
    const started = performance.now();
    await expect(ask(server.url, {}, { backoffSeconds: 0.01 })).rejects.toThrow(/answered 502$/);
    expect(performance.now() - started).toBeGreaterThan(300);
    expect(server.calls).toHaveLength(6);
  });

  it.each([
    [400, errorBody('parse error:\nunexpected "}"'), 'answered 400: parse error: unexpected "}"'],
    [401, 'no org id\n', 'answered 401: no org id; give --bearer-token-file'],
    [404, '404 page not found', 'the address before /api/v1'],
    [200, '<html>Sign in</html>', 'did not answer as the query API does'],
    [200, '{"status":"success","data":[]}', 'did not answer as the query API does'],
  ])('that answers %i %j is not asked again', async (status, body, message) => {
    const server = await mockServer((response) => response.writeHead(status).end(body));
    await expect(ask(server.url)).rejects.toThrow(message);
    expect(server.calls).toHaveLength(1);
  });

  it('that stalls in mid-answer runs into the timeout', async () => {
    const server = await mockServer((response) => response.write('{"status":'));
    await expect(ask(server.url, {}, { timeoutSeconds: 0.2 })).rejects.toThrow('no answer within 200 ms');
  });

  it('that is not there is named', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    await expect(ask(url)).rejects.toThrow(`cannot query ${url}: connect ECONNREFUSED`);
  });

  it('that never ends its answer is cut off', async () => {
    const megabyte = Buffer.alloc(1e6, ' ');
    const server = await mockServer((response) =>
      response.on('drain', () => response.write(megabyte)).write(megabyte),
    );
    await expect(ask(server.url)).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe('credentials', () => {
  it('travel with the tenant, under the path prefix, and through a redirect within the origin', async () => {
    const server = await mockServer((response, { path }) =>
      path.startsWith('/old')
        ? response.writeHead(302, { location: '/new/api/v1/query_range' }).end()
        : response.end(matrixBody()),
    );
    await ask(`${server.url}/old/?extra_label=a%3Db`, { bearerToken: 'sesame', tenant: 'blue' });
    expect(server.calls.map(({ path }) => path)).toEqual([
      '/old/api/v1/query_range',
      '/new/api/v1/query_range',
    ]);
    expect(server.calls[1].request.headers).toMatchObject({
      authorization: 'Bearer sesame',
      'x-scope-orgid': 'blue',
    });
    expect(Object.fromEntries(server.calls[1].form)).toMatchObject({ query: 'up', extra_label: 'a=b' });
  });

  it('do not follow a redirect to another origin', async () => {
    const other = await mockServer((response) => response.end(matrixBody()));
    const server = await mockServer((response) => response.writeHead(307, { location: other.url }).end());
    await expect(ask(server.url, { bearerToken: 'sesame' })).rejects.toThrow('another origin');
    expect(other.calls).toEqual([]);
  });

  it('are struck from what the server says', async () => {
    const server = await mockServer((response, { request }) =>
      response.writeHead(403).end(`${request.headers.authorization} pa"ss`),
    );
    await expect(ask(server.url, { basicAuth: 'me:pa"ss' })).rejects.toThrow('403: Basic [secret] [secret];');
  });
});

describeWith(['openssl'], 'a server with a private certificate', () => {
  it('is trusted only with its authority', async () => {
    makeCertificate(scratch.path, 'ca');
    const tls = makeCertificate(scratch.path, 'server', { issuer: 'ca', names: 'IP:127.0.0.1' });
    const server = await mockServer((response) => response.end(matrixBody()), tls);
    await expect(ask(server.url)).rejects.toThrow('--ca-file');
    expect(await ask(server.url, { caFile: join(scratch.path, 'ca.crt') })).toEqual([]);
  });
});
