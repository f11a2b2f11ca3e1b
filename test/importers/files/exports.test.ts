import { describe, expect, it } from 'vitest';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { importer, iso, overall, ratesOf } from './importing.js';
import { accessLog, knownHost, sarText } from './known-host.js';

const read = importer();
const FOUR = '--capacity cpu=4';
let [requests, cpuSeconds] = [5000, 900];
/** Each step also has the busy CPUs, and running totals. */
const steps = knownHost({ start: '2026-03-14T10:00:00Z' }).map((step) => ({
  ...step,
  cores: step.cpu / 25,
  start: `${iso(step.time - 60)}Z`,
  total: (requests += step.rate * 60),
  cpuTotal: (cpuSeconds += (step.cpu / 25) * 60),
}));
type Step = (typeof steps)[number];

const quoted = (cell) => (/[",]/.test(cell) ? `"${String(cell).replaceAll('"', '""')}"` : cell);
const long = (header: string[], rows: (step: Step) => unknown[][]) =>
  [header, ...steps.flatMap(rows)].map((row) => row.map(quoted).join(',')).join('\n');
/** A table with a time column, and one for each entry. */
const wide = (columns: Record<string, (step: Step) => unknown>) =>
  long(['Time', ...Object.keys(columns)], (step) => [
    [step.time, ...Object.values(columns).map((value) => value(step))],
  ]);
const rps = { rps: ({ rate }) => rate };
const cpu = { 'cpu %': ({ cpu }) => cpu };
const REQUESTS = wide(rps);

/** Totals lose their first step, so that is left out of every comparison. */
async function expectHost(
  files,
  flags = FOUR,
  { servers = 4, meanSeconds = undefined as number | undefined } = {},
) {
  const imported = await read(files, flags);
  const intervals = imported.intervals.filter(({ time }) => time > steps[0].time + 30);
  expect(intervals.map(ratesOf).map(({ time, throughput, cpu }) => [time, throughput, cpu])).toEqual(
    steps.slice(1).map(({ time, rate, cpu }) => [time, rate, cpu / 100]),
  );
  const { resources, responses } = mergeIntervals(intervals);
  expect([resources.cpu.servers, responses && responses.sumSeconds / responses.count]).toEqual([
    servers,
    meanSeconds && expect.closeTo(meanSeconds, 6),
  ]);
  return imported;
}

describe('requests are read from', () => {
  it.each<[string, Record<string, (step: Step) => unknown>]>([
    [
      'an increase',
      { 'sum(increase(http_requests_total{job="shop",path=~"/a|/b"}[5m]))': ({ rate }) => rate * 300 },
    ],
    [
      'a rate times 60',
      { '60 * sum by (job) (rate(nginx_http_requests_total[1m]))': ({ rate }) => rate * 60 },
    ],
    ['thousands per second', { 'Requests (k/s)': ({ rate }) => rate / 1000 }],
    ['a rate in thousands', { 'Requests/min (K)': ({ rate }) => rate * 0.06 }],
    ['millions per day', { 'requests per day (millions)': ({ rate }) => rate * 0.0864 }],
    ["Kibana's count", { 'Count of records': ({ rate }) => rate * 60 }],
    ['an increase in capitals', { 'SUM(INCREASE(HTTP_REQUESTS_TOTAL[1M]))': ({ rate }) => rate * 60 }],
    ['an increase over 60', { 'sum(increase(http_requests_total[1h])) / 60': ({ rate }) => rate * 60 }],
    [
      "an increase over Grafana's step",
      { 'increase(http_requests_total[$__interval])': ({ rate }) => rate * 60 },
    ],
    [
      "a rate over Grafana's window",
      { 'rate(http_server_requests_seconds_count[$__rate_interval])': ({ rate }) => rate },
    ],
    ['a recording rule', { 'job:http_requests:rate5m': ({ rate }) => rate }],
    ['a count per five minutes', { 'requests per 5 min': ({ rate }) => rate * 300 }],
    ['a count of the last ten seconds', { 'Requests (10s)': ({ rate }) => rate * 10 }],
    ['thousands', { 'k req/s': ({ rate }) => rate / 1000 }],
    ["New Relic's requests per minute", { 'Throughput (rpm)': ({ rate }) => rate * 60 }],
    ["Datadog's counts", { 'sum:trace.http.request.hits{service:shop}.as_count()': ({ rate }) => rate * 60 }],
    ["Datadog's rates", { 'sum:trace.http.request.hits{service:shop}.as_rate()': ({ rate }) => rate }],
    ['reads and writes', { 'read req/s': ({ rate }) => rate - 1, 'write req/s': () => 1 }],
    [
      'routes',
      { 'GET /users/:id/status rps': ({ rate }) => rate - 2, '/disk/max rps': () => 1, '/ rps': () => 1 },
    ],
    ['successes and failures', { 'ok req/s': ({ rate }) => rate - 1, 'failed req/s': () => 1 }],
    [
      'a mean beside its extremes',
      { 'max rps': () => 99, 'avg rps': ({ rate }) => rate, 'rps (minimum)': () => 0 },
    ],
    [
      'a sum beside a mean of samples',
      { 'RequestCount Average': () => 1, 'RequestCount Sum': ({ rate }) => rate * 60 },
    ],
    [
      'an unnamed total beside its parts',
      { 'a rps': ({ rate }) => rate - 1, 'shop rps': ({ rate }) => rate, 'b rps': () => 1 },
    ],
    [
      'two breakdowns',
      {
        '/a rps': ({ rate }) => rate - 1,
        '/b rps': () => 1,
        '2xx rps': ({ rate }) => rate - 2,
        '5xx rps': () => 2,
      },
    ],
    [
      "a mesh's two reporters",
      {
        'rate(istio_requests_total{reporter="source"}[1m])': ({ rate }) => rate * 3,
        'rate(istio_requests_total{reporter="destination"}[1m])': ({ rate }) => rate,
      },
    ],
    [
      'labelled totals',
      { 'http_requests_total{code="200"}': ({ total }) => total, 'http_requests_total{code="500"}': () => 7 },
    ],
  ])('%s', (_, columns) => expectHost(wide({ ...columns, ...cpu })));
});

it("InfluxDB's annotated CSV goes by each point's time, not by the range of the query", () => {
  const annotations = `#group,false,false,true,true,false,false,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string
#default,mean,,,,,,,`;
  const range = [steps[0].start, `${iso(steps.at(-1).time)}Z`];
  const table = long(
    ['', 'result', 'table', '_start', '_stop', '_time', '_value', '_field', '_measurement'],
    ({ time, cpu }) => [['', '', 0, ...range, `${iso(time)}Z`, 100 - cpu, 'usage_idle', 'cpu']],
  );
  return expectHost({ influx: `${annotations}\n${table}`, requests: REQUESTS });
});

it('a series of latencies is not taken for a log that has a field of that name', async () => {
  const table = wide({ Requests: ({ rate }) => rate * 60, 'Response Latency': () => '250 ms' });
  await expectHost({ table, cpu: wide(cpu) }, FOUR, { meanSeconds: 0.25 });
});

describe('CPU is read from', () => {
  const IDLE = 'rate(node_cpu_seconds_total{mode="idle"}[1m])';
  const perCore = (name: (core: number) => string, value: (step: Step, core: number) => number) =>
    Object.fromEntries([0, 1, 2, 3].map((core) => [name(core), (step) => value(step, core)]));
  it.each<[string, Record<string, (step: Step) => unknown>, string?]>([
    ['cores', { 'CPU (cores)': ({ cores }) => cores }],
    ['millicores', { cpu_millicores: ({ cores }) => cores * 1000 }],
    ["kubectl's suffix", { 'CPU(cores)': ({ cores }) => `${Math.round(cores * 1000)}m` }],
    ['nanocores', { 'cpu.usageNanoCores': ({ cores }) => cores * 1e9 }],
    [
      'a rate of seconds',
      { 'sum(rate(container_cpu_usage_seconds_total{pod=~"shop.*"}[1m]))': ({ cores }) => cores },
    ],
    ['that rate times 100', { 'rate(process_cpu_seconds_total[1m]) * 100': ({ cores }) => cores * 100 }],
    ['an increase of seconds', { 'increase(process_cpu_seconds_total[2m])': ({ cores }) => cores * 120 }],
    [
      'that rate over a limit',
      { 'sum(rate(container_cpu_usage_seconds_total[1m])) / sum(machine_cpu_cores)': ({ cpu }) => cpu / 100 },
    ],
    ['one less idle', { [`1 - avg(${IDLE})`]: ({ cpu }) => cpu / 100 }],
    ['100 times that', { [`100 * (1 - avg by (instance) (${IDLE}))`]: ({ cpu }) => cpu }],
    ['idle cores', { [`sum(${IDLE})`]: ({ cores }) => 4 - cores }],
    [
      'the modes that are not idle',
      { 'sum(rate(node_cpu_seconds_total{mode!="idle"}[1m]))': ({ cores }) => cores },
    ],
    ['a running total of seconds', { process_cpu_seconds_total: ({ cpuTotal }) => cpuTotal }],
    ["a cgroup's microseconds", { 'cpu usage_usec total': ({ cpuTotal }) => cpuTotal * 1e6 }],
    ["cpu.stat's own name for them", { usage_usec: ({ cpuTotal }) => cpuTotal * 1e6 }],
    ['seconds in each row', { 'CpuTime (s)': ({ cores }) => cores * 60 }],
    ['milliseconds per second', { 'cpu ms/s': ({ cores }) => cores * 1000 }],
    [
      'a mean beside other statistics',
      {
        'CPUUtilization Maximum': () => 90,
        'CPUUtilization SampleCount': () => 5,
        'CPUUtilization Average': ({ cpu }) => cpu,
      },
    ],
    [
      "Datadog's modes",
      { 'avg:system.cpu.user{*}': ({ cpu }) => cpu - 2, 'avg:system.cpu.system{*}': () => 2 },
    ],
    ["Telegraf's idle time", { 'cpu usage_idle': ({ cpu }) => 100 - cpu }],
    ["dstat's modes", { usr: ({ cpu }) => cpu - 2, sys: () => 2, idl: ({ cpu }) => 99 - cpu, wai: () => 1 }],
    ['a column with the count', { ...cpu, cpus: () => 4 }, ''],
    [
      'each core and their mean',
      {
        ...perCore(
          (core) => `cpu${core} %`,
          ({ cpu }, core) => cpu + core - 1.5,
        ),
        'cpu total %': ({ cpu }) => cpu,
      },
      '',
    ],
    [
      "each core's idle seconds",
      perCore(
        (core) => `node_cpu_seconds_total{cpu="${core}",mode="idle"}`,
        ({ time, cpuTotal }) => (time % 1e5) - cpuTotal / 4,
      ),
      '',
    ],
    [
      'two containers',
      {
        'cpu cores{container="shop"}': ({ cores }) => cores - 0.1,
        'cpu cores{container="proxy"}': () => 0.1,
      },
    ],
    ['a process on Windows', { '\\\\WEB1\\Process(w3wp)\\% Processor Time': ({ cores }) => cores * 100 }],
    [
      'a flag for ticks',
      { x: ({ cpuTotal }) => cpuTotal * 100 },
      `${FOUR} --column cpu=x --unit x=total-ticks`,
    ],
    ['a flag for idle time', { x: ({ cpu }) => 100 - cpu }, `${FOUR} --column cpu=x --unit x=idle-percent`],
  ])('%s', (_, columns, flags = FOUR) => expectHost(wide({ ...rps, ...columns }), flags));
});

describe('response times are read from', () => {
  const rate = (part: string) => `sum(rate(http_request_duration_seconds_${part}[1m]))`;
  it.each<[string, Record<string, (step: Step) => unknown>]>([
    ['a sum over a count', { ...rps, [`${rate('sum')} / ${rate('count')} * 1000`]: () => 250 }],
    ['a sum beside a count', { [rate('count')]: ({ rate }) => rate, [rate('sum')]: ({ rate }) => rate / 4 }],
    [
      'their running totals',
      {
        http_server_requests_seconds_count: ({ total }) => total,
        http_server_requests_seconds_sum: ({ total }) => total / 4,
        http_server_requests_seconds_max: () => 9,
      },
    ],
    [
      'a mean beside a quantile',
      {
        ...rps,
        [`histogram_quantile(0.9, ${rate('bucket')})`]: () => 9,
        'TargetResponseTime Average': () => 0.25,
      },
    ],
  ])('%s', (_, columns) => expectHost(wide({ ...columns, ...cpu }), FOUR, { meanSeconds: 0.25 }));
});

describe('a doubt is refused with its flag for', () => {
  it.each<[Record<string, (step: Step) => unknown>, RegExp]>([
    [{ 'increase(http_requests_total[$__range])': () => 9, ...cpu }, /--unit .*=\/5m/],
    [{ 'rate(http_requests_total[1m]) ^ 2': () => 9, ...cpu }, /--unit/],
    [{ ...rps, 'cpu usage': ({ cores }) => cores + 1 }, /"cpu usage=percent" or "cpu usage=cores"/],
    [{ ...rps, 'container cpu %': ({ cpu }) => cpu }, /of all CPUs or of one.*core-percent/],
    [
      { ...rps, 'avg(rate(node_cpu_seconds_total{mode!="idle"}[1m]))': () => 0.02 },
      /mean over several modes/,
    ],
    [{ ...rps, process_cpu_seconds_total: ({ cpuTotal }) => cpuTotal * 1000 }, /over 100%; check its unit/],
    [{ RequestCount: () => 1, ...cpu }, /always 1/],
    [{ value: ({ rate }) => rate }, /--column "throughput=value"/],
  ])('%j', (columns, message) => expect(read(wide(columns), FOUR)).rejects.toThrow(message));
});

describe('a long table is read with a row for each', () => {
  it('route, weighing their response times', async () => {
    const text = long(['time', 'route', 'count', 'avg_latency_ms'], ({ time, rate }) => [
      [time, '/a', rate * 15, 100],
      [time, '/b', rate * 45, 300],
    ]);
    const { intervals } = await expectHost({ text, cpu: wide(cpu) }, FOUR, { meanSeconds: 0.25 });
    expect(Object.keys(intervals[0].completions)).toEqual(['/a', '/b']);
  });

  it('route and status, with no row where there was no request', () => {
    const text = long(['time', 'path', 'status', 'requests'], ({ time, rate }) =>
      rate > 10
        ? [
            [time, '/a', 200, 300],
            [time, '/a', 500, 300],
            [time, '/b', 200, rate * 60 - 600],
          ]
        : [[time, '/a', 200, rate * 60]],
    );
    return expectHost({ text, cpu: wide(cpu) });
  });

  it('metric and statistic', () =>
    expectHost(
      long(['Timestamp', 'MetricName', 'Statistic', 'Value', 'Unit'], ({ time, rate, cpu }) => [
        [time, 'CPUUtilization', 'Maximum', 90, 'Percent'],
        [time, 'CPUUtilization', 'Average', cpu, 'Percent'],
        [time, 'RequestCount', 'Sum', rate * 60, 'Count'],
      ]),
    ));

  it('CPU', () =>
    expectHost(
      {
        REQUESTS,
        text: long(['time', 'cpu', 'usr', 'sys', 'idle'], ({ time, cpu }) =>
          [0, 1, 2, 3].map((core) => [time, core, cpu - 1, 1, 100 - cpu]),
        ),
      },
      '',
    ));

  const hosts = (tilt: number) =>
    long(['time', 'host', 'rps', 'cpu %'], ({ time, rate, cpu }) => [
      [time, 'web1', rate / 2, cpu * (1 + tilt)],
      [time, 'web2', rate / 2, cpu * (1 - tilt)],
    ]);

  it('host, pooled when their loads are even', async () => {
    expect((await expectHost(hosts(0.02), FOUR, { servers: 8 })).codes).toEqual(['several-hosts']);
    expect(Object.keys((await read(hosts(0.5), FOUR)).intervals[0].resources)).toEqual([
      'web1 cpu',
      'web2 cpu',
    ]);
  });

  it('host, of which --where keeps one', async () => {
    const { intervals, files } = await read(hosts(0.5), `${FOUR} --where host!=web1`);
    expect(ratesOf(intervals[0])).toMatchObject({ throughput: 1, cpu: 0.035 });
    expect(files[0].leftOut).toEqual([{ count: 20, reason: 'by --where' }]);
    await expect(read(hosts(0), '--where rack=1')).rejects.toThrow('--where: no file has a column "rack"');
  });

  it('series, in columns that flags name', () =>
    expectHost(
      long(['t', 'was', 'wert'], ({ time, rate, cpu }) => [
        [time, 'last', rate],
        [time, 'cpu %', cpu],
      ]),
      `${FOUR} --column series=was --column value=wert --column throughput=last`,
    ));

  it("Locust's request, and their aggregate", () => {
    const header = [
      'Timestamp',
      'User Count',
      'Type',
      'Name',
      'Requests/s',
      'Failures/s',
      '50%',
      'Total Request Count',
      'Total Average Response Time',
    ];
    const text = long(header, ({ time, rate, total }) => [
      [time, 9, 'GET', '/a', 1, 0, 5, 3, 7],
      [time, 9, '', 'Aggregated', rate, 0, 5, total, 7],
    ]);
    return expectHost({ text, cpu: wide(cpu) });
  });
});

describe('series with times of their own', () => {
  it('are brought to the coarsest step', async () => {
    const text = wide({
      count: ({ rate }) => rate * 60,
      'cpu %': ({ time }) => (time % 300 === 0 ? 50 : ''),
    });
    const { intervals, codes } = await read(text, FOUR);
    const rates = steps.slice(0, 5).map(({ rate }) => rate);
    expect([intervals.length, codes]).toEqual([4, []]);
    expect(ratesOf(intervals[0])).toMatchObject({
      seconds: 300,
      throughput: rates.reduce((a, b) => a + b) / 5,
      cpu: 0.5,
    });
  });

  it("are matched by overlap, as Zabbix's items are", async () => {
    const item = (name, clock, value) =>
      JSON.stringify({ host: { host: 'web1' }, itemid: name.length, name, clock, ns: 5, value, type: 0 });
    const lines = steps.flatMap(({ time, rate, cpu }) => [
      item('CPU utilization', time, cpu),
      item('Requests per second', time + 3, rate),
      item('Version', time, 'a'),
    ]);
    const { intervals } = await read(lines.join('\n'), FOUR);
    expect(ratesOf(intervals[1])).toMatchObject({
      cpu: expect.closeTo(0.0095 * steps[1].cpu + 0.0005 * steps[2].cpu, 4),
      throughput: steps[1].rate,
    });
  });

  it("are averaged to the other's window, where a query states a longer one", async () => {
    const windowed = (step: Step) =>
      steps
        .slice(Math.max(0, steps.indexOf(step) - 4), steps.indexOf(step) + 1)
        .reduce((sum, { rate }) => sum + rate / 5, 0);
    const { intervals } = await read(wide({ 'rate(http_requests_total[5m])': windowed, ...cpu }), FOUR);
    for (const { throughput, cpu } of intervals.slice(4).map(ratesOf))
      expect(cpu * 100).toBeCloseTo(5 + throughput, 1);
  });
});

describe("a monitoring system's JSON is read from", () => {
  const newestFirst = steps.toReversed();
  const points = (time: (step: Step) => unknown, value: (step: Step) => unknown) =>
    steps.map((step) => [time(step), value(step)]);
  const startMs = ({ time }) => (time - 60) * 1000;
  const google = (type, metricKind, value) => ({
    metric: { type },
    resource: { labels: { zone: 'a' } },
    metricKind,
    points: newestFirst.map((step) => ({ interval: { endTime: `${iso(step.time)}Z` }, value: value(step) })),
  });
  const azure = (value, unit, point) => ({
    name: { value },
    unit,
    timeseries: [
      { metadatavalues: [], data: steps.map((step) => ({ timeStamp: step.start, ...point(step) })) },
    ],
  });
  const prometheus = (metric, value) => ({
    data: {
      resultType: 'matrix',
      result: [
        {
          metric,
          values: points(
            ({ time }) => time,
            (step) => String(value(step)),
          ),
        },
      ],
    },
  });
  it.each<[string, Record<string, object>]>([
    [
      "CloudWatch's get-metric-data",
      {
        data: {
          MetricDataResults: [
            ['CPUUtilization', ({ cpu }) => cpu] as const,
            ['RequestCount', ({ rate }) => rate * 60] as const,
          ].map(([Label, value], index) => ({
            Id: `m${index}`,
            Label,
            Timestamps: newestFirst.map(({ start }) => start),
            Values: newestFirst.map(value),
          })),
        },
      },
    ],
    [
      "CloudWatch's get-metric-statistics",
      {
        a: {
          Label: 'CPUUtilization',
          Datapoints: newestFirst.map(({ start, cpu }) => ({
            Timestamp: start,
            Maximum: 99,
            Average: cpu,
            Sum: cpu * 5,
            Unit: 'Percent',
          })),
        },
        b: {
          Label: 'RequestCount',
          Datapoints: steps.map(({ start, rate }) => ({
            Timestamp: start,
            Average: 1,
            Sum: rate * 60,
            Unit: 'Count',
          })),
        },
      },
    ],
    [
      'Azure Monitor',
      {
        data: {
          value: [
            azure('Percentage CPU', 'Percent', ({ cpu }) => ({ average: cpu, maximum: 99, total: 400 })),
            azure('Requests', 'Count', ({ rate }) => ({ average: 1, total: rate * 60 })),
          ],
        },
      },
    ],
    [
      'Google Cloud Monitoring',
      {
        data: {
          timeSeries: [
            google('compute.googleapis.com/instance/cpu/utilization', 'GAUGE', ({ cpu }) => ({
              doubleValue: cpu / 100,
            })),
            google('loadbalancing.googleapis.com/https/request_count', 'DELTA', ({ rate }) => ({
              int64Value: String(rate * 60),
            })),
          ],
        },
      },
    ],
    [
      'Prometheus',
      {
        'rps.json': prometheus({ job: 'shop' }, ({ rate }) => rate),
        b: prometheus({ __name__: 'process_cpu_seconds_total' }, ({ cpuTotal }) => cpuTotal),
      },
    ],
    [
      'Datadog',
      {
        data: {
          series: [
            {
              expression: 'sum:kubernetes.cpu.usage.total{*}',
              unit: [{ name: 'nanocore' }, null],
              pointlist: points(startMs, ({ cores }) => cores * 1e9),
            },
            {
              expression: 'sum:nginx.net.request_per_s{*}',
              unit: [{ name: 'request' }, { name: 'second' }],
              pointlist: points(startMs, ({ rate }) => rate),
            },
          ],
        },
      },
    ],
    [
      'Graphite',
      {
        data: [
          {
            target: 'web1.cpu.percent',
            datapoints: points(
              ({ cpu }) => cpu,
              ({ time }) => time - 60,
            ),
          },
          {
            target: 'web1.nginx.rps',
            datapoints: points(
              ({ rate }) => rate,
              ({ time }) => time - 60,
            ),
          },
        ],
      },
    ],
    [
      'InfluxDB',
      {
        data: {
          results: [
            {
              series: [
                {
                  name: 'shop',
                  columns: ['time', 'rps', 'cpu_percent'],
                  values: steps.map(({ start, rate, cpu }) => [start, rate, cpu]),
                },
              ],
            },
          ],
        },
      },
    ],
    [
      'New Relic, as a list of records',
      {
        data: {
          data: {
            nrql: {
              results: steps.map(({ time, rate, cpu }) => ({
                beginTimeSeconds: time - 60,
                endTimeSeconds: time,
                count: rate * 60,
                'average.cpuPercent': cpu,
              })),
            },
          },
        },
      },
    ],
  ])('%s', async (_, documents) => {
    for (const indent of [0, 2]) {
      await expectHost(
        Object.fromEntries(
          Object.entries(documents).map(([name, document]) => [name, JSON.stringify(document, null, indent)]),
        ),
      );
    }
  });
});

describe("a host's CPU is read from", () => {
  const withFirst = [{ ...steps[0], time: steps[0].time - 60, cpu: 77, cores: 3 }, ...steps];
  const clock = (time: number) => iso(time).slice(11);
  const lines = (line: (step: Step) => string, from = withFirst) => from.map(line).join('\n');
  const BANNER = 'Linux 6.1.0 (web1) \t2026-03-14 \t_x86_64_\t(4 CPU)\n\n';
  const PIDSTAT = 'UID  TGID  TID  %usr %system %guest %wait %CPU CPU Command';
  const processes = ({ time, cores }) =>
    [
      `${clock(time - 60)} ${PIDSTAT}`,
      ...['1 7 -', '1 - 7'].map(
        (ids) => `${clock(time)} ${ids} ${(cores * 100 - 9).toFixed(2)} 9.00 0.00 0.00 1.00 2 shop`,
      ),
      `${clock(time)} 1 8 - 50.00 0.00 0.00 0.00 12.50 0 backup now`,
    ].join('\n');
  it.each([
    [
      'vmstat',
      ` r b cs us sy id wa st UTC\n${lines(({ time, cpu }) => ` 1 0 900 ${cpu - 2} 2 ${99 - cpu} 1 0 ${iso(time).replace('T', ' ')}`)}`,
      FOUR,
    ],
    [
      'top',
      lines(
        ({ time, cpu }) =>
          `top - ${clock(time)} up 3 days\n%Cpu(s): ${cpu - 2}.0 us,  2.0 sy,  0.0 ni, ${100 - cpu}.0 id,  0.0 wa`,
      ),
      FOUR,
    ],
    [
      'nmon, sorted',
      `AAA,host,web1\nAAA,cpus,4\nCPU_ALL,CPU Total,User%,Sys%,Wait%,Idle%,Busy,CPUs\nDISKBUSY,Disk %Busy,sda,sda1\n${[
        ({ cpu }, tag) => `CPU_ALL,${tag},${cpu - 2},2.0,1.0,${99 - cpu},,4`,
        (_, tag) => `DISKBUSY,${tag},3.0,3.0`,
        ({ time }, tag) => `ZZZZ,${tag},${clock(time)},14-MAR-2026`,
      ]
        .flatMap((line) =>
          withFirst.map((step, index) => line(step, `T${String(index + 1).padStart(4, '0')}`)),
        )
        .join('\n')}`,
      '',
    ],
    ['pidstat, with threads', BANNER + lines(processes, steps), '--where Command=shop'],
    ['sar, without its first line', sarText(steps).replace(/.*\n/, ''), ''],
    [
      'docker stats',
      lines(
        ({ time, cores }) =>
          JSON.stringify({
            time,
            Name: 'shop',
            CPUPerc: `${(cores * 100).toFixed(2)}%`,
            MemPerc: '3%',
            PIDs: '9',
          }),
        steps,
      ),
      FOUR,
    ],
    [
      'Performance Monitor, in its own zone',
      long(
        [
          '(PDH-CSV 4.0) (W. Europe Standard Time)(-60)',
          '\\\\W\\Processor(_Total)\\% Processor Time',
          '\\\\W\\Processor(_Total)\\% User Time',
        ],
        ({ time, cpu }) => [[`03/14/2026 ${clock(time + 3600)}.000`, cpu, 1]],
      ),
      FOUR,
    ],
  ])('%s', (_, text, flags) => expectHost({ text, REQUESTS }, flags));

  it('says which day it took for times that have none, and refuses when several fit', async () => {
    const text = sarText(steps).replace(/.*\n/, '');
    expect((await read({ text, log: accessLog(steps) })).warnings[0]).toEqual({
      code: 'assumed-date',
      message: expect.stringContaining('2026-03-14'),
    });
    const days = `time,rps\n${Array.from({ length: 72 }, (_, hour) => `${steps[0].time + 3600 * (hour - 30)},1`).join('\n')}`;
    await expect(read({ text, days })).rejects.toThrow('do not tell the day');
  });
});

it('says what became of every numeric column', async () => {
  const { files, codes } = await read(
    wide({ 'req/min': () => 60, ...cpu, 'max cpu %': () => 90, 'heap MB': () => 9, Zahl: () => 1 }),
    FOUR,
  );
  expect(files).toEqual([
    {
      path: expect.stringMatching(/data$/),
      format: 'time series',
      fields: [
        { name: 'Time', role: 'time' },
        { name: 'cpu %', role: 'cpu', unit: 'percent' },
        { name: 'req/min', role: 'throughput', unit: '/min' },
      ],
      leftOut: [
        { name: 'max cpu %', reason: expect.stringContaining('extreme') },
        { name: 'heap MB', reason: expect.stringContaining('not requests') },
        { name: 'Zahl', reason: expect.stringContaining('does not say') },
      ],
    },
  ]);
  expect(codes).toEqual(['unused-columns']);
  expect(
    overall(await read(wide({ ...rps, ...cpu }), `${FOUR} --column ignore=cpu_% --weight data=2`)),
  ).not.toHaveProperty('cpu');
});
