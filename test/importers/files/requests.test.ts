import { describe, expect, it } from 'vitest';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { totalCompletions } from '../../../shared/interval.js';
import { LOG_LINES } from '../../support/log-lines.js';
import { importer, iso } from './importing.js';
import { knownHost, requestTimes, sadfTable } from './known-host.js';

const read = importer();
const steps = knownHost({ step: 10, count: 30 });
const cpu = sadfTable(steps);
const times = requestTimes(steps);
const lines = (line: (time: number, index: number) => string, from = times) => from.map(line).join('\n');

async function counted(files, flags = '') {
  const imported = await read({ cpu, ...files }, flags);
  const merged = mergeIntervals(imported.intervals);
  const { responses } = merged;
  return {
    ...imported,
    share: totalCompletions(merged)! / times.length,
    meanSeconds: responses && responses.sumSeconds / responses.count,
  };
}
const ONCE = { share: expect.closeTo(1, 2), meanSeconds: expect.closeTo(0.25, 5) };

it.each(Object.entries(LOG_LINES))(
  'the log of %s gives its requests and durations',
  async (_, { head = [], line }) => {
    const few = requestTimes(steps.slice(0, 4));
    const { intervals } = await read({ cpu, log: [...head, lines(line, few)].join('\n') }, '--time-zone UTC');
    const { completions, responses } = mergeIntervals(intervals);
    expect([completions, responses!.sumSeconds / responses!.count]).toEqual([
      { default: few.length },
      ONCE.meanSeconds,
    ]);
  },
);

describe('rows that are not one request each', () => {
  const JMETER = 'timeStamp,elapsed,label,responseMessage,threadName,URL';
  const row = (time: number, elapsed: number, label: string, message = 'OK') =>
    `${Math.floor(time * 1000)},${elapsed},${label},${message},Users 1-1,${message === 'OK' ? 'http://shop/' : 'null'}`;
  const TRANSACTION = '"Number of samples in transaction : 2, number of failing samples : 0"';
  const evens = times.filter((_, index) => index % 2 === 0);
  it.each([
    [
      "JMeter's transactions",
      `${JMETER}\n${lines((time) => [row(time, 250, 'a'), row(time, 250, 'b'), row(time, 500, 'Visit', TRANSACTION)].join('\n'), evens)}`,
    ],
    [
      "JMeter's transactions, under headers in words",
      `Time Stamp,Elapsed,Label,Response Message,Thread Name,URL\n${lines((time) => [row(time, 250, 'a'), row(time, 250, 'b'), row(time, 500, 'Visit', TRANSACTION).replace('null', '')].join('\n'), evens)}`,
    ],
    [
      "JMeter's transactions alone",
      `${JMETER}\n${lines((time) => row(time, 500, 'Visit', TRANSACTION), evens)}`,
    ],
    [
      "JMeter's sub-results",
      `${JMETER}\n${lines((time) => [row(time, 500, 'Page'), row(time, 250, 'Page-0'), row(time, 250, 'Page-1')].join('\n'), evens)}`,
    ],
    [
      "JMeter's scripts",
      `${JMETER}\n${lines((time) => `${row(time, 250, 'a')}\n${row(time, 1, 'Debug', 'done')}`)}`,
    ],
    [
      "JMeter's sample counts",
      `timeStamp,elapsed,label,SampleCount\n${lines((time) => `${Math.floor(time * 1000)},500,a,2`, evens)}`,
    ],
    [
      "k6's metrics",
      `metric_name,timestamp,metric_value,expected_response\n${lines((time) => ['vus,T,9,', 'http_reqs,T,1,true', 'http_req_duration,T,250.000000,true'].join('\n').replaceAll('T', String(Math.floor(time))))}`,
    ],
    [
      "k6's metrics, under headers in words",
      `Metric Name,Timestamp,Metric Value,Expected Response\n${lines((time) => `http_reqs,${Math.floor(time)},1,true\nhttp_req_duration,${Math.floor(time)},250,true`)}`,
    ],
    [
      'a count in each row',
      `time;url;latency (ms);count\n${lines(
        (time) =>
          `${iso(time)}.${String(time % 1)
            .slice(2, 5)
            .padEnd(3, '0')}Z;/a;250,0;2`,
        evens,
      )}`,
    ],
    [
      "Application Insights' requests",
      `timestamp [UTC],name,resultCode,duration,itemCount\n${lines((time) => `${new Date(time * 1000).toISOString()},GET /,200,250,2`, evens)}`,
    ],
    [
      "a workspace's AppRequests",
      `TimeGenerated [UTC],Name,ResultCode,DurationMs,ItemCount\n${lines((time) => `${new Date(time * 1000).toISOString()},GET /,200,250,2`, evens)}`,
    ],
    [
      "a workspace's AppRequests, in JSON",
      lines(
        (time) =>
          JSON.stringify({
            TimeGenerated: `${iso(time)}Z`,
            ResultCode: '200',
            DurationMs: 250,
            ItemCount: 2,
          }),
        evens,
      ),
    ],
    [
      'a sampled log',
      lines((time) => JSON.stringify({ time, status: 200, duration_ms: 250, sampleRate: 0.5 }), evens),
    ],
    [
      'a list in JSON',
      JSON.stringify(
        times.map((time) => ({ timestamp: `${iso(time)}Z`, httpRequest: { status: 200, latency: '0.25s' } })),
        null,
        1,
      ),
    ],
  ])('are weighed in %s', async (_, log) => expect(await counted({ log })).toMatchObject(ONCE));

  it('are settled by flags', async () => {
    const sampled = lines(
      (time) => JSON.stringify({ time, status: 200, duration_ms: 250, sample_rate: 50 }),
      evens,
    );
    expect(await counted({ log: sampled })).toMatchObject({
      share: expect.closeTo(25, 1),
      codes: ['sampled-log'],
    });
    expect(await counted({ log: sampled }, '--unit sample_rate=percent')).toMatchObject({
      ...ONCE,
      codes: [],
    });
    expect(await counted({ log: sampled }, '--column ignore=sample_rate --weight log=2')).toMatchObject(ONCE);
    const sidecar = lines(LOG_LINES['an Istio sidecar'].line);
    expect((await counted({ log: sidecar }, '--where upstream_cluster=~outbound.*')).meanSeconds).toBeCloseTo(
      0.007,
      6,
    );
  });

  it('are listed with their reason', async () => {
    const { files } = await counted({ log: lines(LOG_LINES['an Istio sidecar'].line) });
    expect(files[1]).toMatchObject({
      format: 'Envoy or Istio access log',
      fields: expect.arrayContaining([{ name: 'duration', role: 'response', unit: 'ms' }]),
      leftOut: [{ count: times.length, reason: 'outbound calls' }],
    });
  });
});

it('an unknown log is read by --log-pattern', async () => {
  const log = lines((time) => `done|${iso(time)}Z|cart|2500\nnoise`);
  await expect(read(log)).rejects.toThrow();
  const flags = String.raw`--log-pattern ^(done)\|(?<time>[^|]+)\|(?P<path>\w+)\|(?<duration>\d+) --unit duration=us`;
  expect(await counted({ log }, flags)).toMatchObject({ share: 1, meanSeconds: expect.closeTo(0.0025, 7) });
  await expect(read(log, '--log-pattern (')).rejects.toThrow('--log-pattern');
});

describe('the same requests twice', () => {
  const nginx = (from = times, client = 7) =>
    lines(
      (time, index) =>
        LOG_LINES.nginx
          .line(time, index)
          .replace('.7', `.${client}`)
          .replace('cart', `item/${Math.round(time * 1000)}`),
      from,
    );
  const [early, late] = [times.slice(0, 2000), times.slice(1000)];
  it.each([
    ['a copy', { a: nginx(), b: nginx() }, 'duplicate-file'],
    ['rotations that overlap', { 'a.log': nginx(late), 'a.log.1': nginx(early) }, 'duplicate-file'],
    ['such rotations in one file', { a: `${nginx(early)}\n${nginx(late)}` }, 'duplicate-file'],
    ['a part beside the whole', { a: nginx(times.slice(500, 1500)), b: nginx() }, 'duplicate-file'],
    ['every line written twice', { a: nginx().replace(/.+/g, '$&\n$&') }, 'duplicate-requests'],
    [
      "a balancer's log beside the server's",
      { a: lines(LOG_LINES['an AWS load balancer'].line), b: nginx() },
      'duplicate-requests',
    ],
  ])('count once in %s', async (_, files, code) => {
    const result = await counted(files);
    expect(result).toMatchObject({ ...ONCE, codes: [code] });
    expect(Object.keys(result.intervals[0].completions)).toEqual(['default']);
  });

  it("are not seen in two servers' logs, though equal counts get a warning", async () => {
    expect(await counted({ a: nginx(), b: nginx(times, 8) })).toMatchObject({
      share: 2,
      codes: ['duplicate-requests'],
    });
    expect(await counted({ a: `${nginx()}\n${nginx(times, 8)}` })).toMatchObject({ share: 2, codes: [] });
  });
});
