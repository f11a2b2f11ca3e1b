import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { importer, iso, ratesOf } from './importing.js';
import { accessLog, knownHost, requestTimes, sadfTable } from './known-host.js';

const read = importer();
const steps = knownHost({ step: 10, count: 12 });
const cpu = sadfTable(steps);
const lines = (line: (time: number, index: number) => string) => requestTimes(steps).map(line).join('\n');
const json = (entry: (time: number) => object) => lines((time) => JSON.stringify(entry(time)));
const combined = accessLog(steps);

describe('single requests', () => {
  it.each([
    ['the combined format', combined, null],
    [
      'the common format, in another zone',
      accessLog(steps, { offsetHours: -7 }).replaceAll(' "-" "curl/8.500"', ''),
      null,
    ],
    ['a gzipped log', gzipSync(combined), null],
    ['a log out of order', combined.trim().split('\n').reverse().join('\n'), null],
    [
      'a virtual host and an IPv6 address in front',
      combined.replaceAll('192.0.2.7', 'shop:443 [2001:db8::7]'),
      null,
    ],
    ['$request_time at the end', accessLog(steps, { ending: ' 0.250' }), 0.25],
    ['rt=', accessLog(steps, { ending: ' rt=0.250 uct="0.001"' }), 0.25],
    ['rt= in a query', combined.replaceAll('/shop/1', '/shop?rt=1773500000.5'), null],
    [
      "Envoy's text",
      lines((time) => `[${iso(time)}.310Z] "POST /api HTTP/2" 204 - 154 0 226 100 "-"`),
      0.226,
    ],
    [
      "nginx's JSON",
      json((time) => ({ time_iso8601: `${iso(time)}+00:00`, status: '200', request_time: '0.250' })),
      0.25,
    ],
    [
      "Caddy's JSON",
      json((time) => ({ ts: time, request: { method: 'GET' }, duration: 0.25, status: 200 })),
      0.25,
    ],
    [
      "Traefik's JSON",
      json((time) => ({ DownstreamStatus: 200, Duration: 2.5e8, StartUTC: `${iso(time)}.123456789Z` })),
      0.25,
    ],
    [
      "pino's JSON, with a line for each start",
      lines(
        (time) =>
          `{"time":${time * 1000},"req":{"url":"/"}}\n{"time":${time * 1000},"res":{"statusCode":200},"responseTime":250}`,
      ),
      0.25,
    ],
    [
      'JSON with units in its values',
      json((time) => ({ '@timestamp': `${iso(time)}Z`, httpRequest: { status: 200, latency: '0.25s' } })),
      0.25,
    ],
    [
      "Docker's wrapping",
      combined.replace(/.+/g, (line) => JSON.stringify({ log: `${line}\n`, time: '2020-01-01T00:00:00Z' })),
      null,
    ],
    ['a CSV with no header', lines((time) => `${time},0.25`), null],
    [
      'a CSV with counts of its own',
      `time,latency_ms,db_queries,cpu_ms\n${lines((time) => `${time},250,7,30`)}`,
      0.25,
    ],
    ['a CSV of times alone', lines((time) => `${iso(time)}Z`), null],
    [
      'a CSV with a header',
      `time,url,status,duration_ms\n${lines((time) => `${iso(time)}Z,/a,200,250`)}`,
      0.25,
    ],
    [
      "JMeter's results",
      `timeStamp,elapsed,label,responseCode,bytes,allThreads,Latency\n${lines((time) => `${Math.floor(time * 1000)},250,home,200,512,8,100`)}`,
      0.25,
    ],
  ])('are counted from %s', async (_, log, meanSeconds) => {
    const { intervals } = await read({ cpu, log });
    expect(intervals.map(ratesOf).map(({ throughput }) => throughput)).toEqual(steps.map(({ rate }) => rate));
    const { responses } = mergeIntervals(intervals);
    expect(responses ? responses.sumSeconds / responses.count : null).toEqual(
      meanSeconds && expect.closeTo(meanSeconds, 9),
    );
  });

  it('give a throughput alone, with a word on what is missing', async () => {
    const { intervals, codes } = await read(combined);
    expect(mergeIntervals(intervals)).toMatchObject({
      seconds: 120,
      completions: { default: requestTimes(steps).length },
    });
    expect(codes).toEqual(['no-utilizations']);
  });

  it('are split into classes by --column class', async () => {
    const classesOf = async (log, field) =>
      Object.keys((await read({ cpu, log }, `--column class=${field}`)).intervals[0].completions);
    expect(await classesOf(combined.replace('GET', 'POST'), 'method')).toEqual(['POST', 'GET']);
    expect(await classesOf(combined.replace('/shop', '/cart'), 'path')).toEqual(['/cart', '/shop']);
    expect(
      await classesOf(
        json((ts) => ({ ts, status: 200, a: { b: '__proto__' } })),
        'a.b',
      ),
    ).toEqual(['__proto__']);
    expect(await classesOf(`time,url\n${lines((time, index) => `${time},/${index}`)}`, 'url')).toHaveLength(
      21,
    );
  });

  it('leave out response times whose unit cannot be told, until --unit gives it', async () => {
    const log = json((ts) => ({ ts, status: 200, duration: 250 }));
    const doubtful = await read({ cpu, log });
    expect([doubtful.intervals[0].responses, doubtful.codes]).toEqual([undefined, ['assumed-unit']]);
    expect((await read({ cpu, log }, '--unit duration=ms')).intervals[0].responses).toEqual({
      count: 20,
      sumSeconds: 5,
    });
  });

  it('are not made of a series of mean response times', async () => {
    const means = `time,latency_ms\n${steps.map(({ time }) => `${time},250`).join('\n')}`;
    const counts = `time,rps\n${steps.map(({ time }) => `${time},3`).join('\n')}`;
    const [first] = (await read({ cpu, means, counts })).intervals;
    expect(first).toMatchObject({ completions: { default: 30 }, responses: { count: 30, sumSeconds: 7.5 } });
  });

  it('are not made of JSON lines that are no requests', async () => {
    const { intervals } = await read(
      steps.map(({ time }) => JSON.stringify({ time, cpu: 50, latency_ms: 3 })).join('\n'),
    );
    expect(ratesOf(intervals[0])).toMatchObject({ throughput: null, cpu: 0.5 });
  });

  it('come with a count of the other lines, and a word on a gzip file cut short', async () => {
    expect((await read({ cpu, log: `starting up\n${combined}[notice] bye\n` })).warnings[0].message).toMatch(
      /2 lines .* line 1/,
    );
    expect((await read({ cpu, log: gzipSync(combined).subarray(0, -8) })).codes).toEqual(['file-cut-short']);
  });

  it('are all kept when a long log moves to wider bins', async () => {
    const log = Array.from({ length: 110_000 }, (_, index) => `{"ts":${1.7e9 + index},"status":200}`).join(
      '\n',
    );
    expect(mergeIntervals((await read(log)).intervals)).toMatchObject({
      seconds: 110_000,
      completions: { default: 110_000 },
    });
  });
});
