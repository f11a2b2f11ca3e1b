import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { importer, iso } from './importing.js';
import { accessLog, iostatText, knownHost, sadfTable, sarText } from './known-host.js';

const read = importer();
const stepsOn = (date: string, count = 2) => knownHost({ start: `${date}T10:00:00Z`, count });
const sarOn = (date: string) => sarText(stepsOn('2026-09-20'), { date });
const daysOf = ({ intervals }) => [...new Set(intervals.map(({ time }) => iso(time).slice(0, 10)))];
const persian = (text: string) => text.replace(/\d/g, (digit) => '۰۱۲۳۴۵۶۷۸۹'[digit]);

beforeEach(() => void vi.setSystemTime('2026-09-28T12:00:00Z'));
afterEach(() => void vi.useRealTimers());

describe('a year of two digits that may come first', () => {
  it.each([
    ['sar', sarOn(persian('26/09/20'))],
    ['iostat', iostatText(stepsOn('2026-09-20'), (time) => `26/09/20 ${iso(time).slice(11)}`)],
    ['a table', 'time,rps,cpu\n26/09/20 10:00,1,20\n26/09/20 10:01,1,20'],
  ])('is a doubt in %s, which --date-order settles', async (_, text) => {
    expect((await read(text, '--capacity cpu=4')).warnings).toEqual([
      { code: 'ambiguous-date', message: expect.stringMatching(/"26\/09\/20".*--date-order ymd/) },
    ]);
    const told = await read(text, '--capacity cpu=4 --date-order ymd');
    expect([daysOf(told), told.codes]).toEqual([['2026-09-20'], []]);
  });

  it('is settled by the next day, or by another file', async () => {
    const days = await read(sarOn('26/09/20') + sarOn('26/09/21'));
    expect([daysOf(days), days.codes]).toEqual([['2026-09-20', '2026-09-21'], []]);
    const files = { sar: sarOn('26/09/20'), log: accessLog(stepsOn('2026-09-20')) };
    const joined = await read(files, '--time-zone UTC');
    expect([daysOf(joined), joined.codes]).toEqual([['2026-09-20'], []]);
  });

  it('is taken to come first when the date would otherwise lie ahead', async () => {
    const imported = await read(sarOn('26/09/27'));
    expect([daysOf(imported), imported.codes]).toEqual([['2026-09-27'], ['ambiguous-date']]);
  });

  it.each([
    ['20/09/26', '2026-09-20'],
    ['26/09/26', '2026-09-26'],
    ['28/09/20', '2020-09-28'],
  ])('is no doubt in %s', async (date, day) => {
    const imported = await read(sarOn(date));
    expect([daysOf(imported), imported.codes]).toEqual([[day], []]);
  });
});

describe('a date that cannot be right', () => {
  it.each(['20/09/69', '20/09/70'])('gets a warning when %s is of another calendar', async (date) => {
    expect((await read(sarOn(date))).codes).toEqual(['implausible-date']);
  });

  it.each([
    [persian('1405/06/29'), ''],
    ['20/09/26', '--date-order mdy'],
  ])('leaves sar undated when it is %s %s', async (date, flags) => {
    expect((await read(sarOn(date), flags)).codes).toEqual(['no-timestamps']);
  });

  it('does not let one day of sar replace another', async () => {
    expect((await read(sarOn('1405/06/29') + sarOn('1405/06/30'))).intervals).toHaveLength(4);
  });
});

describe('dates with the month first', () => {
  const american = (time: number) => iso(time).replace(/(....)-(..)-(..)T/, '$2/$3/$1 ');
  const lines = (line: (stamp: string) => string) => (steps) =>
    steps.map(({ time }) => `${line(american(time))}\n`).join('');

  it.each([
    ['sadf saved by a spreadsheet', (steps) => sadfTable(steps, american)],
    ['an access log', lines((stamp) => `::1 - - [${stamp}] "GET / HTTP/1.1" 200 5`)],
    ['a JSON log', lines((time) => JSON.stringify({ time, status: 200 }))],
  ])('are told in %s by a date far down, and are otherwise a doubt', async (_, write) => {
    const first = stepsOn('2026-03-09', 250);
    const both = await read(write([...first, ...stepsOn('2026-03-13')]));
    expect(daysOf(both)).toEqual(['2026-03-09', '2026-03-13']);
    expect(both.codes).not.toContain('ambiguous-date');
    expect((await read(write(first))).codes).toContain('ambiguous-date');
  });
});
