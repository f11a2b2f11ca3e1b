import { describe, expect, it } from 'vitest';
import { epoch, importer, iso, overall, ratesOf } from './importing.js';
import { knownHost } from './known-host.js';

const read = importer();
const steps = knownHost();
const RATES = steps.map(({ time, rate, cpu }) => ({ time, seconds: 60, throughput: rate, cpu: cpu / 100 }));
const csv = (header: string, row: (step, index) => unknown[], separator = ',', from = steps) =>
  [header, ...from.map((step, index) => row(step, index).join(separator))].join('\n');
const PLAIN = csv('time,throughput,cpu', ({ time, rate, cpu }) => [time, rate, cpu]);
const dayFirst = (time, mark = '/') => iso(time).replace(/(....)-(..)-(..)T/, `$3${mark}$2${mark}$1 `);
const ratesIn = async (files, flags = '') => (await read(files, flags)).intervals.map(ratesOf);

describe('a time series', () => {
  it.each([
    ['epoch seconds and percent', PLAIN],
    [
      'milliseconds and ratios',
      csv('Timestamp,RPS,CPU Utilization', ({ time, rate, cpu }) => [time * 1000, rate, cpu / 100]),
    ],
    [
      "Grafana's formatted export",
      `\ufeffsep=,\r\n${csv('"Time","Requests","CPU"', ({ time, rate, cpu }) => [iso(time).replace('T', ' '), `${rate / 1000}K req/s`, `${cpu}%`])}`,
    ],
    [
      'a German spreadsheet',
      `Lastdaten;;\n;;\n${csv('Zeit;Requests/min;CPU %', ({ time, rate, cpu }) => [dayFirst(time, '.'), `${rate * 60},0`.replace(/\B(?=\d{3},)/, '.'), `${cpu},0`], ';')}\n;;`,
    ],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le')],
    [
      'columns lined up with spaces',
      csv('time    throughput   cpu', ({ time, rate, cpu }) => [dayFirst(time), rate, cpu], '    '),
    ],
    [
      'a date column and a time column',
      csv('date,time,tps,cpu', ({ time, rate, cpu }) => [...dayFirst(time).split(' '), rate, cpu]),
    ],
    [
      "a spreadsheet's day numbers",
      csv('Date,tps,cpu', ({ time, rate, cpu }) => [time / 86_400 + 25_569, rate, cpu]),
    ],
    [
      'the newest row first',
      csv('time,qps,cpu', ({ time, rate, cpu }) => [time, rate, cpu], ',', steps.toReversed()),
    ],
    ['counts', csv('time,completions,cpu', ({ time, rate, cpu }) => [time, rate * 60, cpu])],
    [
      'counts by the minute that they start',
      csv('minute,requests,cpu', ({ time, rate, cpu }) => [iso(time - 60), rate * 60, cpu]),
    ],
    ['idle time', csv('time,rps,%idle,%iowait', ({ time, rate, cpu }) => [time, rate, 97 - cpu, 3])],
    [
      'a query that turns idle round',
      csv(
        'time,sum(rate(http_requests_total[5m])),100 - avg(rate(node_cpu_seconds_total{mode=idle}[5m])) * 100',
        ({ time, rate, cpu }) => [time, rate, cpu],
      ),
    ],
    ['bare CPU modes', csv('time,rps,user,system', ({ time, rate, cpu }) => [time, rate, cpu - 2, 2])],
    [
      'CPU modes',
      csv('time,rps,cpu_user,cpu_system,cpu_iowait', ({ time, rate, cpu }) => [time, rate, cpu - 2, 2, 9]),
    ],
    [
      'a column for each CPU',
      csv('time,rps,cpu0,cpu1', ({ time, rate, cpu }) => [time, rate, cpu - 2, cpu + 2]),
    ],
    [
      'columns that are neither',
      csv('time,errors/s,req/s,mem %,cpu_cores,cpu_usage,disk used %,note', ({ time, rate, cpu }) => [
        time,
        1,
        rate,
        90,
        4,
        cpu,
        95,
        '"a, b"',
      ]),
    ],
    [
      'a total beside its parts',
      csv('time,get_rps,total_rps,cpu', ({ time, rate, cpu }) => [time, 1, rate, cpu]),
    ],
    [
      'a row for each series',
      `Series,Time,Value\n${steps.map((s) => `rps,${s.time},${s.rate}\n`).join('')}${steps.map((s) => `cpu,${s.time},${s.cpu}\n`).join('')}`,
    ],
    ['a table with very many blank lines', PLAIN.replace('\n', '\n'.repeat(300_000))],
    ['two exports pasted together', `${PLAIN}\n${PLAIN}\nAverage,9,9`],
  ])('is read from %s', async (_, text) => {
    expect(await ratesIn(text)).toEqual(RATES);
  });

  it("takes what headers do not say from --column, or from the file's name", async () => {
    const bare = PLAIN.slice(PLAIN.indexOf('\n') + 1);
    await expect(read(bare)).rejects.toThrow(/cannot tell what the columns hold.*--column/);
    expect(await ratesIn(bare, '--column throughput=2 --column cpu=3')).toEqual(RATES);
    const files = {
      'CPU Usage-data-2026-03-15 09_00_00.csv': csv('Time,web1', ({ time, cpu }) => [time, cpu]),
      'shop_throughput.csv': csv('Timestamp;a;b', ({ time, rate }) => [time, rate - 1, 1], ';'),
    };
    expect(await ratesIn(files)).toEqual(RATES);
  });

  it('names the columns that it could not place when half of the answer is missing', async () => {
    const { warnings } = await read(PLAIN.replace('throughput', 'Anfragen'));
    expect(warnings[0]).toEqual({ code: 'unused-columns', message: expect.stringContaining('"Anfragen"') });
    const uneven = await read('time,level\n1700000000,2\n1700000030,3\n1700000200,2\n1700000210,2');
    expect(uneven.warnings[0].message).toContain('each row was counted as one request');
  });

  it('does not choose between rates of different things', async () => {
    const text = csv('time,call_rate,txn_rate,cpu_time,cpu_util', ({ time, rate, cpu }) => [
      time,
      99,
      rate,
      0.3,
      cpu,
    ]);
    await expect(read(text)).rejects.toThrow(/"call_rate", "txn_rate".*--column throughput=/);
    expect(await ratesIn(text, '--column throughput=txn_rate')).toEqual(RATES);
    await expect(read(text, '--column throughput=txn')).rejects.toThrow(
      /no file has a column "txn"; there are "time"/,
    );
  });

  it('has one CPU and a warning until --capacity gives the count', async () => {
    expect((await read(PLAIN)).codes).toEqual(['unknown-cpu-count']);
    const { intervals, codes } = await read(PLAIN, '--capacity cpu=4');
    expect([intervals[0].resources.cpu, codes]).toEqual([
      { kind: 'cpu', servers: 4, busySeconds: expect.closeTo(0.07 * 4 * 60) },
      [],
    ]);
  });

  it('reads classes, other resources and response times', async () => {
    const text = csv(
      'time,browse_rps,buy_rps,sda util,pool_busy,latency (ms),p99 latency (ms)',
      ({ time }) => [time, 3, 1, '20%', '30%', 250, 900],
    );
    const [{ completions, resources, responses }] = (await read(text)).intervals;
    expect(completions).toEqual({ browse: 180, buy: 60 });
    expect(resources).toMatchObject({
      sda: { kind: 'disk', busySeconds: 12 },
      pool: { kind: 'other', busySeconds: 18 },
    });
    expect(responses).toEqual({ count: 240, sumSeconds: 60 });
  });

  it('does not take the period of a mean for its unit', async () => {
    const text = csv('time,rps,mean latency (ms) per minute', ({ time }) => [time, 1, 250]);
    expect((await read(text)).intervals[0].responses).toEqual({ count: 60, sumSeconds: 15 });
  });

  it.each(['cpu free %', 'CPU available', 'cpu ready'])('does not take %s for busy time', async (name) => {
    const { intervals, codes } = await read(PLAIN.replace('cpu', name));
    expect([intervals[0].resources, codes]).toEqual([{}, ['unused-columns', 'no-utilizations']]);
  });

  it('says so when text that is not UTF-8 may have been misread', async () => {
    // "CPU idle" in Chinese, as GBK writes it.
    const gbk = Buffer.from(PLAIN.replace('cpu', 'CPU\xbf\xd5\xcf\xd0'), 'latin1');
    expect((await read(gbk, '--capacity cpu=1')).warnings).toEqual([
      { code: 'assumed-encoding', message: expect.stringMatching(/"¿ÕÏÐ".*iconv/) },
    ]);
    const western = Buffer.from(PLAIN.replace('cpu', 'cpu utiliza\xe7\xe3o'), 'latin1');
    expect((await read(western, '--capacity cpu=1')).warnings).toEqual([]);
    const unknown = Buffer.from(PLAIN.replace('throughput,cpu', '\xc7\xeb,\xc7\xf3'), 'latin1');
    await expect(read(unknown)).rejects.toThrow(/cannot tell what the columns hold.*not UTF-8/);
  });

  it('subtracts a running total, and drops the interval in which it restarts', async () => {
    let total = 5000;
    const text = csv('time,http_requests_total,cpu', ({ time, rate, cpu }, index) => [
      time,
      (total = index === 9 ? 3 : total + rate * 60),
      cpu,
    ]);
    expect(await ratesIn(text)).toEqual(
      RATES.map((rates, index) => (index === 0 || index === 9 ? { ...rates, throughput: null } : rates)),
    );
  });

  it('does not take a load that ramps up for a running total', async () => {
    const text = csv('time,requests,cpu', ({ time }, index) => [time, 60 * (index + 1), 5 + 2 * index]);
    expect((await ratesIn(text)).at(-1).throughput).toBe(20);
  });

  it('does not stretch a row over a gap, but follows a change of step', async () => {
    const minutes = [1, 2, 3, 4, 5, 6, 7, 60, 61, 62, 67, 72, 77, 82];
    const text = ['time,requests', ...minutes.map((minute) => `${1.7e9 + minute * 60},600`)].join('\n');
    expect((await ratesIn(text)).map(({ seconds }) => seconds)).toEqual([
      ...Array(10).fill(60),
      ...Array(4).fill(300),
    ]);
  });

  it('leaves out a missing value, and says where', async () => {
    const { intervals, warnings } = await read(PLAIN.replace(/,12,/, ',#DIV/0!,'), '--capacity cpu=1');
    expect(intervals[1].completions).toBeNull();
    expect(warnings).toEqual([{ code: 'skipped-lines', message: expect.stringContaining('line 3') }]);
  });

  it('merges a very long series to a longer step without losing a request', async () => {
    const rows = Array.from({ length: 60_000 }, (_, index) => `${1.7e9 + index},${index % 3},50%`);
    const imported = await read(`time,completions,cpu\n${rows.join('\n')}`);
    expect(imported.intervals).toHaveLength(30_000);
    expect(overall(imported)).toMatchObject({ seconds: 60_000, throughput: 1, cpu: 0.5 });
  });
});

describe('a doubt in a time series', () => {
  const dated = (...stamps: string[]) =>
    ['time,rps,cpu', ...stamps.map((stamp) => `${stamp},1,20`)].join('\n');
  const firstTime = async (text, flags = '') => (await read(text, flags)).intervals[0].time;

  it('about day and month is settled by any later date, by days in a row, or by --date-order', async () => {
    const february = epoch('2026-02-01T10:00Z');
    expect(await firstTime(dated('01/02/2026 10:00', '13/02/2026 10:00'))).toBe(february);
    expect(await firstTime(dated('01/02/2026 10:00', '01/02/2026 22:00', '02/02/2026 10:00'))).toBe(february);
    const daily = dated('01/02/2026 10:00', '02/02/2026 10:00');
    await expect(read(daily)).rejects.toThrow(/line 2: "01\/02\/2026" .*--date-order/);
    expect(await firstTime(daily, '--date-order dmy')).toBe(february);
    expect((await read(dated('01/02/2026 10:00', '01/02/2026 10:01'))).codes).toContain('ambiguous-date');
  });

  it('about percent or ratio names --unit', async () => {
    const text = csv('time,rps,cpu', ({ time }) => [time, 1, 0.5]);
    expect((await read(text)).warnings[0].message).toMatch(
      /read as 50% busy.*--unit "cpu=ratio" or "cpu=percent"/,
    );
    expect(overall(await read(text, '--unit cpu=percent')).cpu).toBe(0.005);
    expect(overall(await read(text, '--unit cpu=cores --capacity cpu=2')).cpu).toBe(0.25);
  });

  it('about CPU over 100% names the line and the flags', async () => {
    const text = csv('time,rps,cpu', ({ time }) => [time, 1, 240]);
    await expect(read(text)).rejects.toThrow(/line 2: .*240% busy.*core-percent/);
    expect(overall(await read(text, '--unit cpu=core-percent --capacity cpu=4')).cpu).toBe(0.6);
  });

  it('about marks of thousands beside decimal points names the cell', async () => {
    const text = 'time;throughput;cpu\n2026-03-09 09:01;833;20.3%\n2026-03-09 09:02;1.024;24.9%';
    await expect(read(text)).rejects.toThrow(/line 3: .*"1.024".*looks like thousands/);
  });

  it('about a separator of thousands names --decimal', async () => {
    const text = csv('time;rps;cpu', ({ time }) => [time, '1.234', 20], ';');
    await expect(read(text)).rejects.toThrow(/line 2: .*"1.234".*--decimal/);
    expect(overall(await read(text, '--decimal comma')).throughput).toBe(1234);
  });

  it('about rate or count names --unit', async () => {
    const text = csv('time,requests,cpu', ({ time }) => [time, 2.5, 20]);
    await expect(read(text)).rejects.toThrow(/a rate or a count/);
    expect(overall(await read(text, '--unit requests=/s')).throughput).toBe(2.5);
  });

  it.each([
    [PLAIN.replace(',12,', ',about 12,'), /line 3: "about 12" in column "throughput" is not a number/],
    [PLAIN.replace(/\n\d+,12,/, '\nsoon,12,'), /line 3: "soon" .* not a time/],
    [`${PLAIN}\n1,"2,3`, /line 22: a quote is not closed/],

    ['time,cpu\n1700000000,5\n1700000000,6\n1700000060,7', /line 3: this time is on an earlier line/],
    ['time,rps,cpu\n', /a header but no rows/],
    ['\n \n', /the file is empty/],
    ['Dear reader,\nthis is a letter.\nIt has no figures.', /not a capture, a table/],
    ['{\n "a": 1\n}', /this JSON is not a capture/],
  ])('that is a fault names its place in %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe('a load test', () => {
  it.each(['users,throughput', 'Concurrency,Requests/s', 'threads,tps'])('is told by %s', async (header) => {
    const { kind, points } = await read(`${header},latency\n1,10,5\n8,70.5,6\n`);
    expect([kind, points]).toEqual([
      'load-test',
      [
        { users: 1, throughput: 10 },
        { users: 8, throughput: 70.5 },
      ],
    ]);
  });

  it('takes its columns from --column, and its points from several files', async () => {
    const { points } = await read(
      { a: 'x,y\n1,10', b: 'x,y\n2,18' },
      '--column users=x --column throughput=y',
    );
    expect(points).toHaveLength(2);
  });
});
