import { closeSync, cpSync, openSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { periodsCountedAsAt } from '../../../agent/history/counting-periods.js';
import { addEarlierPeaks } from '../../../agent/history/earlier-peaks.js';
import { outlookRecord } from '../../../agent/history/outlook-record.js';
import { readLongRecord } from '../../../agent/history/reader.js';
import { scratchFolder } from '../../support/command.js';
import { DAY } from '../../support/traffic.js';
import { codes, newDir, open, readHistory, sample } from './support.js';

const scratch = scratchFolder();
const START = Date.UTC(2026, 10, 2) / 1000;
const setClock = (time: number) => vi.useFakeTimers({ toFake: ['Date'], now: time * 1000 });
afterEach(() => vi.useRealTimers());

/** Written by version 1: 18 days whose peak is 100/s and one more each day. The first two counted connections. */
function releasedHistory() {
  const dir = newDir(scratch);
  cpSync(new URL('fixtures/version-1-weeks', import.meta.url), dir, { recursive: true });
  return dir;
}
const fail = (error: unknown) => expect.unreachable(String(error));
const longRecord = (dir: string) => readLongRecord(join(dir, 'history.db'), { onFault: fail });
const peaksOf = (dir: string) => longRecord(dir).peaks.map(({ throughput }) => throughput);
const recordOf = (dataDir: string, recent = []) =>
  outlookRecord(recent, { dataDir, comparable: periodsCountedAsAt(dataDir, Infinity), bottleneckId: 'cpu' });
const ALL_PEAKS = Array.from({ length: 18 }, (_, day) => 100 + day);

describe('a history of version 1', () => {
  it('has no daily peaks until it is opened, and then keeps every minute', async () => {
    setClock(START + 19 * DAY);
    const dir = releasedHistory();
    const minutes = await readHistory(dir);
    expect(peaksOf(dir)).toEqual([]);
    (await open(dir)).close();
    expect(peaksOf(dir)).toEqual(ALL_PEAKS);
    expect(await readHistory(dir)).toEqual(minutes);
  });

  it('gives up its peaks before a short retention takes its minutes', async () => {
    setClock(START + 400 * DAY);
    const dir = releasedHistory();
    (await open(dir, DAY)).close();
    expect(await readHistory(dir)).toEqual([]);
    expect(recordOf(dir).earlierPeaks!.map(({ throughput }) => throughput)).toEqual(ALL_PEAKS.slice(2));
  });

  it('keeps them for five years, and no longer', async () => {
    setClock(START + (1827 + 10) * DAY);
    const dir = releasedHistory();
    (await open(dir, DAY)).close();
    expect(peaksOf(dir)).toEqual(ALL_PEAKS.slice(10));
  });

  it('keeps them when the store is damaged and set aside', async () => {
    setClock(START + 19 * DAY);
    const dir = releasedHistory();
    const middle = statSync(join(dir, 'history.db')).size >> 1;
    (await open(dir)).close();
    const file = openSync(join(dir, 'history.db'), 'r+');
    writeSync(file, Buffer.alloc(8192, 0xff), 0, 8192, middle);
    closeSync(file);
    expect(codes(await open(dir))).toEqual(['history-damaged']);
    expect(peaksOf(dir)).toEqual(ALL_PEAKS);
  });
});

it("finds a day's peak although the retention is shorter than a day", async () => {
  const dir = newDir(scratch);
  for (let hour = 0; hour < 8; hour++) {
    setClock(START + hour * 3600);
    const history = await open(dir, 3600);
    const throughput = hour === 2 || hour === 3 ? 80 : 10;
    for (let minute = 1; minute <= 60; minute++)
      history.add(sample(START + hour * 3600 + minute * 60, 60, throughput));
    history.close();
  }
  expect(peaksOf(dir)).toEqual([80]);
});

it('keeps one demand per day and each step once, as last estimated', async () => {
  setClock(START + 3 * DAY);
  const dir = newDir(scratch);
  const history = await open(dir);
  const note = (days: number, demandSeconds: number, stepTime: number, changeRatio: number) =>
    history.noteDemands({
      time: START + days * DAY,
      bottleneck: { id: 'cpu' },
      resources: [{ id: 'cpu', demandSeconds }],
      demandStep: { resource: 'cpu', time: stepTime, changeRatio },
    } as never);
  note(0.2, 0.004, START, 0.2);
  note(0.4, 0.005, START + 120, 0.25);
  note(2.5, 0.003, START + 2 * DAY, -0.4);
  expect(longRecord(dir).steps.map(({ changeRatio }) => changeRatio)).toEqual([0.25, -0.4]);
  expect(recordOf(dir).pastDemands!.map(({ demandSeconds }) => demandSeconds)).toEqual([0.005, 0.003]);
});

describe('imported peaks', () => {
  it('add up over imports, the later winning on the same day', () => {
    const dir = newDir(scratch);
    const peak = (day: number, throughput: number) => ({ time: START + (day + 0.5) * DAY, throughput });
    addEarlierPeaks(dir, [peak(0, 50), peak(1, 60)]);
    addEarlierPeaks(dir, [peak(1, 55), peak(2, 70)]);
    expect(recordOf(dir).earlierPeaks).toEqual([peak(0, 50), peak(1, 55), peak(2, 70)]);
  });

  it('that cannot be read are warned of, and not written over', () => {
    const dir = newDir(scratch);
    writeFileSync(join(dir, 'earlier-peaks.json'), '{"version": 1, "peaks": [');
    expect(recordOf(dir).warnings).toMatchObject([{ code: 'earlier-peaks-unreadable' }]);
    expect(() => addEarlierPeaks(dir, [])).toThrow(/earlier-peaks\.json cannot be read/);
  });
});
