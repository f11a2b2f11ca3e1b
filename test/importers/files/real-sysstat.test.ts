import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { describeWith } from '../../support/programs.js';
import { importer, ratesOf } from './importing.js';

const LOCALES = ['en_US', 'de_DE', 'ko_KR'];
const ACTIVITIES = ['-u', '-P', 'ALL', '-d', '-p', '-n', 'DEV', '-w'];
const ZONE = 'Europe/Berlin';
const folder = scratchFolder();
const read = importer();
const data = join(folder.path, 'sa');

async function run(locale: string, program: string, ...args: string[]) {
  const env = {
    PATH: process.env.PATH,
    LOCPATH: folder.path,
    LC_ALL: locale === 'C' ? 'C' : `${locale}.UTF-8`,
    TZ: ZONE,
  };
  return (await promisify(execFile)(program, args, { env })).stdout;
}

// Where the day is 12 or less, an American date needs its order given.
const flagsFor = (locale: string) => `--time-zone ${ZONE} --date-order ${locale === 'de_DE' ? 'dmy' : 'mdy'}`;
const cpuOf = ({ intervals }) => intervals.map(ratesOf).map(({ time, cpu }) => [time, cpu]);

describeWith(['sar', 'sadf', 'iostat', 'localedef'], 'the installed sysstat', () => {
  let truth: number[][];

  beforeAll(async () => {
    await Promise.all([
      run('C', 'sar', '-o', data, '1', '2'),
      ...LOCALES.map((locale) =>
        run('C', 'localedef', '-i', locale, '-f', 'UTF-8', join(folder.path, `${locale}.UTF-8`)),
      ),
    ]);
    const rows = (await run('C', 'sadf', '-dU', data, '--', '-u')).trim().split('\n').slice(1);
    truth = rows
      .map((row) => row.split(';').map(Number))
      .map((cells) => [cells[2], expect.closeTo(1 - (cells[7] + cells[8] + cells[9]) / 100, 3)]);
  }, 120_000);

  it.each(['C', ...LOCALES])('is read alike from sar, sadf -d and sadf -j in %s', async (locale) => {
    const texts = await Promise.all([
      run(locale, 'sar', '-f', data, ...ACTIVITIES),
      run(locale, 'sar', '-f', data, '-A'),
      ...['-d', '-dT', '-dh', '-j'].map((format) => run(locale, 'sadf', format, data, '--', ...ACTIVITIES)),
    ]);
    if (locale === 'de_DE') expect(texts[0]).toMatch(/\d,\d\d/);
    expect(truth).toHaveLength(2);
    for (const text of texts) {
      const imported = await read(text, flagsFor(locale));
      expect(cpuOf(imported)).toEqual(truth);
      expect(imported.codes).toEqual([]);
    }
  });

  it('is read from iostat in each locale, as text and as JSON', async () => {
    const before = Math.floor(Date.now() / 1000);
    const asked = LOCALES.flatMap((locale) => [[locale], [locale, '-o', 'JSON']]);
    const texts = await Promise.all(
      asked.map(([locale, ...format]) => run(locale, 'iostat', '-xt', ...format, '2', '2')),
    );
    for (const [index, text] of texts.entries()) {
      const { intervals, codes } = await read(text, flagsFor(asked[index][0]));
      expect([intervals.length, codes]).toEqual([1, []]);
      expect(intervals[0].time).toBeGreaterThan(before);
      expect(intervals[0].time).toBeLessThanOrEqual(Date.now() / 1000);
      expect(intervals[0].resources.cpu.servers).toBe(
        Number(/(\d+) CPU|cpus": (\d+)/.exec(text)!.slice(1).join('')),
      );
    }
  });
});
