import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { CAPTURE } from '../../../cli/inputs/capture-format.js';
import { importFiles } from '../../../importers/files/import-files.js';
import { analyze } from '../../../analyzer/forecast/analysis/analyze.js';
import { scratchFolder } from '../../support/command.js';
import { importer, iso, ratesOf } from './importing.js';
import { accessLog, iostatText, knownHost, sadfTable, sarText } from './known-host.js';

const read = importer();
const folder = scratchFolder();
const steps = knownHost({ step: 10, count: 60 });
const sadf = sadfTable(steps);
const log = accessLog(steps);
const moved = (part, seconds) => part.map((step) => ({ ...step, time: step.time + seconds }));
const rates = (part, name = 'rps') =>
  `time,${name}\n${part.map(({ time, rate }) => `${time},${rate}`).join('\n')}`;
const pairs = ({ intervals }) =>
  intervals.map(ratesOf).map(({ time, throughput, cpu }) => [time, throughput, cpu]);
const truth = (part) => part.map(({ time, rate, cpu }) => [time, rate, cpu / 100]);

function capture(start: number) {
  const line = (index) => ({
    time: start + 10 * index,
    monotonic: 10 * index,
    completions: { default: 50 * index },
    files: {
      'proc/stat': ['cpu ', 'cpu0']
        .map((name) => `${name} ${250 * index} 0 0 ${750 * index} 0 0 0 0 0 0\n`)
        .join(''),
    },
  });
  const header = { format: 'kneepoint-capture', version: 1, clockTicksPerSecond: 100 };
  return [header, ...[1, 2, 3].map(line)].map((entry) => `${JSON.stringify(entry)}\n`).join('');
}

describe('joining by time', () => {
  it("recovers a host's demands from sar and an access log", async () => {
    const day = knownHost({ count: 40 });
    const { intervals } = await read({ sar: sarText(day), log: accessLog(day) });
    const byId = Object.fromEntries(analyze(intervals).resources.map((resource) => [resource.id, resource]));
    expect(byId.cpu.demandSeconds! / 0.04).toBeCloseTo(1, 1);
    expect(byId['disk:nvme0n1'].demandSeconds! / 0.002).toBeCloseTo(1, 1);
    expect(byId['network:eth0:tx'].bytesPerRequest! / 125_000).toBeCloseTo(1, 1);
  });

  it('adds the finer file up to the steps of the coarser, whichever that is', async () => {
    const coarse = steps.flatMap((step, index) => {
      const mean = (key) => (step[key] + steps[index - 1][key]) / 2;
      return index % 2 ? [{ ...step, step: 20, rate: mean('rate'), cpu: mean('cpu') }] : [];
    });
    expect(pairs(await read({ sadf, rates: rates(coarse) }))).toEqual(truth(coarse));
    expect(pairs(await read({ sadf: sadfTable(coarse), rates: rates(steps) }))).toEqual(truth(coarse));
  });

  it('shares a step between the two that it straddles', async () => {
    const [first] = pairs(await read({ sadf, rates: rates(moved(steps, -5)) }));
    expect(first).toEqual([steps[0].time, (steps[0].rate + steps[1].rate) / 2, steps[0].cpu / 100]);
  });

  it('keeps only the time that both cover, and says so', async () => {
    const imported = await read({ sadf: sadfTable(steps.slice(0, 40)), log: accessLog(steps.slice(10)) });
    expect(pairs(imported)).toEqual(truth(steps.slice(10, 40)));
    expect(imported.warnings).toEqual([
      { code: 'partial-overlap', message: expect.stringContaining('Only 5 min') },
    ]);
  });

  it('joins rotated logs and daily files in any order', async () => {
    const [early, late] = [steps.slice(0, 25), steps.slice(25)];
    const imported = await read({
      sa2: sadfTable(late),
      'a.log': accessLog(late),
      'a.log.1.gz': gzipSync(accessLog(early)),
      sa1: sadfTable(early),
    });
    expect([pairs(imported), imported.codes]).toEqual([truth(steps), []]);
    expect(Object.keys(imported.intervals[0].completions)).toEqual(['default']);
  });

  it('makes classes of logs that run side by side, while all of them run', async () => {
    const { intervals } = await read({
      sadf,
      'shop-access.log': log,
      'api-access.log': accessLog(steps.slice(0, 30)).replaceAll('/shop', '/api'),
    });
    expect(intervals).toHaveLength(30);
    expect(intervals[0].completions).toEqual({ shop: 20, api: 20 });
  });

  it('counts a log once beside its gzipped copy', async () => {
    const imported = await read({ sadf, 'a.log': log, 'a.log.gz': gzipSync(log) });
    expect([pairs(imported), imported.codes]).toEqual([truth(steps), ['duplicate-file']]);
  });

  it('takes a short silence for no requests, and a long abrupt one for a missing file', async () => {
    const quiet = await read({ sadf, log: accessLog(steps.toSpliced(5, 1)) });
    expect(pairs(quiet)[5][1]).toBe(0);
    const hour = knownHost({ count: 30 });
    const holed = await read({ sadf: sadfTable(hour), log: accessLog(hour.toSpliced(5, 20)) });
    expect([pairs(holed), holed.codes]).toEqual([
      truth(hour.toSpliced(5, 20)),
      ['log-gap', 'partial-overlap'],
    ]);
  });

  it("reads times with no zone on the log's clock, and says so", async () => {
    const files = { sar: sarText(moved(steps, 3600)), log: accessLog(steps, { offsetHours: 1 }) };
    const guessed = await read(files);
    expect(pairs(guessed)).toEqual(truth(steps));
    expect(guessed.warnings).toEqual([
      { code: 'assumed-time-zone', message: expect.stringContaining('UTC+01:00') },
    ]);
    const told = await read(files, '--time-zone Europe/Paris');
    expect([pairs(told), told.codes]).toEqual([truth(steps), []]);
  });

  it('settles day and month by the other file', async () => {
    const march = knownHost({ start: '2026-03-02T10:00:00Z', step: 10 });
    const imported = await read(
      { sar: sarText(march, { date: '02/03/26' }), log: accessLog(march) },
      '--time-zone UTC',
    );
    expect([pairs(imported), imported.codes]).toEqual([truth(march), []]);
  });

  it('gives both ranges and the flag when nothing overlaps', async () => {
    const files = { sar: sarText(moved(steps, -5 * 3600)), log };
    await expect(read(files)).rejects.toThrow(
      /sar \(2026-03-14 18:50:00 to .*log \(2026-03-14 23:50:00 to .*--time-zone/,
    );
    expect(pairs(await read(files, '--time-zone America/Chicago'))).toEqual(truth(steps));
    expect(pairs(await read(files, '--shift sar=5h'))).toEqual(truth(steps));
  });

  it('notices a wrong clock that still overlaps, and gives the shift', async () => {
    const day = knownHost({ step: 600, count: 100 });
    const files = { sadf: sadfTable(moved(day, 3600)), rates: rates(day) };
    expect((await read(files)).warnings.at(-1)).toEqual({
      code: 'clocks-differ',
      message: expect.stringContaining('--shift sadf=-1h'),
    });
    expect((await read(files, '--shift sadf=-1h')).codes).toEqual([]);
  });

  it('counts neither requests nor CPU twice when two files agree', async () => {
    expect(pairs(await read({ sadf, iostat: iostatText(steps), a: rates(steps), b: rates(steps) }))).toEqual(
      truth(steps),
    );
    const both = await read({ sadf, log, a: rates(steps) });
    expect([pairs(both), both.codes]).toEqual([truth(steps), ['completions-replaced']]);
  });

  it('refuses files that disagree, come from two hosts, or have no times', async () => {
    const doubled = rates(steps.map((step) => ({ ...step, rate: step.rate * 2 })));
    await expect(read({ sadf, a: rates(steps), b: doubled })).rejects.toThrow('disagree');
    await expect(read({ sadf, other: sadf.replaceAll('web1', 'web2') })).rejects.toThrow(
      'one host at a time',
    );
    await expect(read({ iostat: iostatText(steps, null), log })).rejects.toThrow('iostat -t');
    const named = await read(
      { sadf, a: rates(steps), b: doubled },
      '--column throughput:x=a:rps --column throughput:y=b:rps',
    );
    expect(named.intervals[0].completions).toEqual({ x: 20, y: 40 });
  });

  it('puts captures in time order, untouched', async () => {
    const { intervals } = await read({ late: gzipSync(capture(1.7e9 + 500)), early: capture(1.7e9) });
    expect(pairs({ intervals })).toEqual([20, 30, 520, 530].map((seconds) => [1.7e9 + seconds, 5, 0.25]));
  });

  it.skipIf(process.platform === 'win32').each([
    ['a capture', capture(1.7e9), 2],
    ['sar', sarText(steps), 60],
    ['a table', `time,rps\n${steps.map(({ time }) => `${iso(time)},1`).join('\n')}`, 60],
    ['a log', log, 10],
  ])('reads %s from a pipe', async (name, text, count) => {
    const path = join(folder.path, name);
    execFileSync('mkfifo', [path]);
    const [imported]: any = await Promise.all([importFiles([path], {}, [CAPTURE]), writeFile(path, text)]);
    expect(imported.intervals).toHaveLength(count);
  });
});
