import { once } from 'node:events';
import { readdirSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { scratchFolder } from '../../support/command.js';
import { busyHost } from '../../support/minutes.js';
import { codes, fill, HOUR, newDir, open, readHistory, sample, samples, START, times } from './support.js';

const scratch = scratchFolder();
const completionsIn = (intervals: Iterable<Interval>) =>
  [...intervals].reduce((sum, interval) => sum + totalCompletions(interval)!, 0);
const closeTo = (value: unknown) =>
  JSON.parse(JSON.stringify(value), (_key, leaf) =>
    typeof leaf === 'number' ? expect.toSatisfy((got) => Math.abs(got - leaf) <= 1e-7 * leaf) : leaf,
  );

afterEach(() => vi.useRealTimers());

describe('saving', () => {
  it('merges samples into minutes, and saves each as soon as it is full', async () => {
    const dir = newDir(scratch);
    const history = await open(dir);
    for (const interval of samples(START, 27, 5)) history.add(interval);
    expect(await readHistory(dir)).toEqual(samples(START, 2));
    expect([...history.intervals()]).toEqual([...samples(START, 2), sample(START + 135, 15)]);
    history.close();
    expect(await readHistory(dir)).toEqual([...samples(START, 2), sample(START + 135, 15)]);
  });

  it('never has a minute waiting and loses no completion, at any sampling interval', async () => {
    const arbitrary = [fc.integer({ min: 1, max: 150 }), fc.integer({ min: 0, max: 59 })] as const;
    const property = fc.asyncProperty(...arbitrary, async (seconds, phase) => {
      const dir = newDir(scratch);
      const history = await open(dir);
      const added = samples(START + HOUR - 300 + phase, Math.ceil(600 / seconds), seconds);
      for (const interval of added) history.add(interval);
      expect(added.at(-1)!.time - (await readHistory(dir)).at(-1)!.time).toBeLessThan(60);
      history.close();
      expect(completionsIn(await readHistory(dir))).toBe(completionsIn(added));
    });
    await fc.assert(property, { numRuns: 15 });
  });

  it('keeps every field, packed or not', async () => {
    const dir = newDir(scratch);
    const minutes = [...busyHost({ from: START, to: START + 1.5 * HOUR })];
    await fill(dir, minutes);
    const read = await readHistory(dir);
    expect(read).toEqual(closeTo(minutes));
    expect(read[0]!.time).toBeCloseTo(minutes[0]!.time, 2);
  });

  it('keeps unknown fields, unknown values and any name', async () => {
    const dir = newDir(scratch);
    const minute = JSON.parse(`{
      "time": ${START + 60}, "seconds": 60, "zone": {"name": "b", "tags": [1, 2]},
      "completions": {"__proto__": 3, "constructor": 4, "line\\nbreak \\u0000 ü \\ud800": 5},
      "resources": {"gpu": {"kind": "gpu", "servers": 1, "busySeconds": null, "joules": 12.5}},
      "signals": {"oomKills": 1}}`);
    const unknown = { ...sample(START + 2 * HOUR), completions: null };
    await fill(dir, [minute, unknown]);
    const read = await readHistory(dir);
    expect(read).toEqual([minute, unknown]);
    expect(Object.keys(read[0]!.completions!)).toEqual(Object.keys(minute.completions));
  });

  it('does not merge across a gap', async () => {
    const dir = newDir(scratch);
    await fill(dir, [sample(START + 5, 5), sample(START + 605, 5)]);
    expect(await readHistory(dir)).toEqual([sample(START + 5, 5), sample(START + 605, 5)]);
  });

  it('stays under 100 MB for 90 days of 20 noisy resources, at the rate of one day', async () => {
    const [short, long] = [newDir(scratch), newDir(scratch)];
    await fill(short, busyHost({ from: START, to: START + HOUR }));
    await fill(long, busyHost({ from: START, to: START + 25 * HOUR }));
    const size = (dir: string) => statSync(join(dir, 'history.db')).size;
    expect(90 * (size(long) - size(short))).toBeLessThan(95e6);
  });

  it('starts a new file when the directory is removed under it', async () => {
    const dir = newDir(scratch);
    const history = await open(dir);
    history.add(sample(START + 60));
    rmSync(dir, { recursive: true });
    history.add(sample(START + 120));
    expect(times(await readHistory(dir))).toEqual([START + 120]);
    await expect(open(dir)).rejects.toThrow(/in use/);
  });

  it('works in a directory whose name means something in a URI or in SQL', async () => {
    const dir = join(newDir(scratch), "it's 100% #1?mode=ro ü");
    await fill(dir, samples(START, 2));
    expect(await readHistory(dir)).toEqual(samples(START, 2));
  });
});

describe('reading', () => {
  it('gives the intervals that end after `from` and no later than `to`', async () => {
    const dir = newDir(scratch);
    await fill(dir, samples(START, 200));
    const read = await readHistory(dir, { from: START + 58 * 60, to: START + 190 * 60 });
    expect(read).toEqual(samples(START + 58 * 60, 132));
  });

  it('gives the oldest first after the clock stepped back', async () => {
    const dir = newDir(scratch);
    const added = [...samples(START, 150), ...samples(START + 1830, 100)];
    await fill(dir, added);
    expect(times(await readHistory(dir))).toEqual(times(added).sort((a, b) => a - b));
  });

  it('neither misses nor repeats a minute that is packed during the read', async () => {
    const history = await open(newDir(scratch));
    for (const minute of samples(START, 150)) history.add(minute);
    const read: Interval[] = [];
    for (const minute of history.intervals()) {
      if (read.push(minute) === 1) for (const later of samples(START + 150 * 60, 60)) history.add(later);
    }
    expect(read).toEqual(samples(START, 150));
  });

  it('gives five-minute throughputs, without the spans that have no completions', async () => {
    const history = await open(newDir(scratch));
    for (let minute = 1; minute <= 130; minute++) {
      const interval = sample(START + 60 * minute + 2, 60, minute);
      history.add(minute > 10 && minute <= 15 ? { ...interval, completions: null } : interval);
    }
    const expected = Array.from({ length: 26 }, (_, slot) => ({
      time: START + 300 * (slot + 1) + 2,
      throughput: 5 * slot + 3,
    }));
    expect(history.throughputs()).toEqual(expected.toSpliced(2, 1));
    expect(history.throughputs({ from: START + HOUR + 2 })).toEqual(expected.slice(12));
  });

  it('works from a worker thread beside the writer, which keeps its lock', async () => {
    const dir = newDir(scratch);
    const history = await open(dir);
    for (const minute of samples(START, 70)) history.add(minute);
    const module = new URL('../../../dist/agent/history/read-history.js', import.meta.url).href;
    const script = `const { parentPort, workerData: [module, dir] } = require('node:worker_threads');
      import(module).then(({ streamHistory }) => parentPort.postMessage([...streamHistory(dir)]));`;
    const worker = new Worker(script, { eval: true, workerData: [module, dir] });
    const [[read]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
    expect(read).toEqual(samples(START, 70));
    history.add(sample(START + 71 * 60));
    expect(await readHistory(dir)).toHaveLength(71);
    await expect(open(dir)).rejects.toThrow(/in use/);
  });

  it.runIf(process.platform === 'linux')('leaves no file open or behind, even when cut short', async () => {
    const dir = newDir(scratch);
    const history = await open(dir);
    for (const minute of samples(START, 130)) history.add(minute);
    const [first] = history.intervals();
    expect(first).toEqual(sample(START + 60));
    history.close();
    await readHistory(dir);
    const links = readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`);
    const opened = links
      .filter((link) => statSync(link, { throwIfNoEntry: false }))
      .map((link) => readlinkSync(link));
    expect(opened.filter((path) => path.startsWith(dir))).toEqual([]);
    expect(readdirSync(dir)).toEqual(['history.db', 'history.lock']);
  });

  it('says so when a directory holds no history, and creates none', async () => {
    const dir = newDir(scratch);
    await expect(readHistory(dir)).rejects.toMatchObject({ name: 'InputError', code: 'no-history' });
    expect(readdirSync(dir)).toEqual([]);
  });
});

describe('pruning', () => {
  it('drops what is past the retention at start, and gives the space back', async () => {
    const dir = newDir(scratch);
    await fill(dir, busyHost({ from: START, to: START + 6 * HOUR - 60 }));
    const before = statSync(join(dir, 'history.db')).size;
    const history = await open(dir, Date.now() / 1000 - (START + 4.5 * HOUR));
    expect(Math.floor(times(history.intervals())[0]!)).toBe(START + 4 * HOUR);
    history.close();
    expect(statSync(join(dir, 'history.db')).size).toBeLessThan(before - 100_000);
  });

  it('goes on every hour', async () => {
    vi.useFakeTimers({ now: (START + 3 * HOUR) * 1000 });
    const history = await open(newDir(scratch), 3 * HOUR);
    for (const minute of samples(START, 179)) history.add(minute);
    await vi.advanceTimersByTimeAsync(1.5 * HOUR * 1000);
    expect(times(history.intervals())[0]).toBe(START + HOUR);
    await vi.advanceTimersByTimeAsync(2 * HOUR * 1000);
    expect(times(history.intervals())).toEqual([]);
    expect(codes(history)).toEqual([]);
  });
});
