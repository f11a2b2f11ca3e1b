import { describe, expect, it } from 'vitest';
import { analyze } from '../../../analyzer/forecast/analysis/analyze.js';
import { importer, overall } from './importing.js';

const read = importer();
const HEADER = 'resource,count,service_time,utilization,queue_length';
const table = (...rows: string[]) => [HEADER, 'completions,9000,,,', ...rows].join('\n');
const WEB = table('cpu,,,42%,', 'disk1,108000,11ms,,', 'disk2,72000,16ms,,', 'network,18000,23ms,,');
const WEB_RATES = { throughput: 2.5, cpu: 0.42, disk1: 0.33, disk2: 0.32, network: 0.115 };
const hour = (text) => read(text, '--period 1h');

describe('a measurement table', () => {
  it("gives the textbook web server's answer", async () => {
    const analysis = analyze((await hour(WEB)).intervals);
    expect(analysis.resources.map(({ id, kind, visitRatio }) => [id, kind, visitRatio])).toEqual([
      ['cpu', 'cpu', 23],
      ['disk1', 'disk', 12],
      ['disk2', 'disk', 8],
      ['network', 'network', 2],
    ]);
    expect(analysis.saturationThroughput!.estimate).toBeCloseTo(5.952, 3);
  });

  it.each([
    [
      'semicolons and decimal commas',
      WEB.replaceAll(',', ';').replace('42%', '0,42').replace('11ms', '0,011'),
    ],
    [
      'a title, empty rows and a total',
      `Web server, March\n\n${WEB.replace('\ncpu', '\n,,,,\ncpu')}\nTotal,207000,,,`,
    ],
    [
      'other letter cases and words',
      WEB.replace(HEADER, 'Resource, Count, Service Time, Utilisation, Queue Length').replace('cpu', 'CPU'),
    ],
    [
      'units in the header',
      WEB.replace('service_time,utilization', 'service time (ms),utilization (%)').replace(
        /(?<=\d)(ms|%)/g,
        '',
      ),
    ],
    ['a row of units', WEB.replace(/(?<=\d)(ms|%)/g, '').replace('\n', '\n,,ms,%,\n')],
    ['thousands commas', WEB.replace(/(\d+)000/g, '"$1,000"')],
    ['rows that stop early', WEB.replace(/,+$/gm, '')],
    [
      'Markdown',
      WEB.replaceAll(',', ' | ').replace(/^.*$/gm, '| $& |').replace('\n', '\n|---|---|---|---|---|\n'),
    ],
    ['columns in another order', WEB.replace(/^.*$/gm, (line) => line.split(',').reverse().join())],
  ])('reads the same with %s', async (_, text) => {
    expect(overall(await hour(text))).toMatchObject(WEB_RATES);
  });

  it('works out utilization from the jobs waiting at one server or several', async () => {
    // M/M/1 at 0.8 has 3.2 waiting; M/M/2 at 0.5 has 1/3.
    const text = `${HEADER},servers\ncompletions,9000\ndisk,,,,3.2,\npool,,,,0.333333,2\nidle,,,,0`;
    const imported = await hour(text);
    expect(overall(imported)).toMatchObject({ disk: 0.8, pool: 0.5, idle: 0 });
    expect(imported.intervals[0].resources.pool).toMatchObject({ kind: 'other', servers: 2 });
  });

  it("takes the CPU's visits from the other rows when it has only a service time", async () => {
    expect(overall(await hour(table('cpu,,10ms,,', 'disk,27000,1ms,,'))).cpu).toBe(0.1);
  });

  it("counts among the CPU's visits those that a utilization and a service time imply", async () => {
    expect(overall(await hour(table('cpu,,10ms,,', 'disk,,11ms,33%,'))).cpu).toBe(0.325);
  });

  it('spreads a utilization over the CPUs of --capacity', async () => {
    const { intervals } = await read(table('cpu,,,50%,'), '--period 1h --capacity cpu=4');
    expect(intervals[0].resources.cpu).toMatchObject({ servers: 4, busySeconds: 7200 });
  });

  it('keeps names that mean something to JavaScript', async () => {
    const { intervals } = await hour(table('__proto__,,,10%,', 'constructor,,,20%,'));
    expect(Object.keys(intervals[0].resources)).toEqual(['__proto__', 'constructor']);
  });

  it('prefers measured figures to a queue length, and warns when they are far apart', async () => {
    const imported = await hour(table('disk,,,20%,9'));
    expect([overall(imported).disk, imported.codes]).toEqual([0.2, ['queue-length-differs']]);
  });

  it.each([
    [table('cpu,,,142%,'), /line 3: "cpu" has a utilization of 142%/],
    [table('cpu,,,42,'), /line 3: .*42% or 0.42/],
    [table('disk,108000,11,,'), /line 3: "disk" would be 33,000% busy/],
    [table('disk,108000,11ms,60%,'), /line 3: "disk" contradicts itself.*33%.*60%/],
    [table('disk,108000,,,'), /line 3: "disk" needs a service_time/],
    [table('disk,,11ms,,'), /line 3: "disk" needs a count/],
    [table('cpu,,10ms,,', 'disk,,,33%,'), /line 3: "cpu" needs a count/],
    [table('disk,-5,11ms,,'), /line 3: "-5" in column "count" is negative/],
    [table('disk,5,11MB,,'), /line 3: "11MB" .* unit/],
    [table('disk,many,11ms,,'), /line 3: "many" .* not a number/],
    [table('cpu,,,0,42,1'), /line 3: 6 cells/],
    [table('cpu,,,1%,', 'CPU,,,2%,'), /line 4: "cpu" is on line 3 already/],
    [WEB.replace(/^\w+,/gm, ''), /needs a column "resource"/],
    [table(), /no row for a resource/],
    [`${HEADER}\ncpu,,,42%,`, /no row is named "completions"/],
    [`${HEADER}\ncompletions,,,,\ncpu,,,42%,`, /line 2: "completions" needs a count/],
    [`${HEADER}\ndisk,lots,,,\ncompletions,1,,,\ncpu,,,42%,`, /line 2: "lots"/],
    [WEB.replace('utilization', 'utilzation'), /"utilzation" is not known/],
  ])('names the fault and its place in %j', async (text, message) => {
    await expect(hour(text)).rejects.toThrow(message);
  });

  it('asks for the period, and joins nothing', async () => {
    await expect(read(WEB)).rejects.toThrow('--period');
    await expect(hour({ a: WEB, b: WEB })).rejects.toThrow('analyze it alone');
  });
});
