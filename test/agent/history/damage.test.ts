import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { openHistory } from '../../../agent/history/history.js';
import { InputError } from '../../../shared/errors.js';
import type { Interval } from '../../../shared/interval.js';
import { scratchFolder } from '../../support/command.js';
import { busyHost } from '../../support/minutes.js';
import { codes, HOUR, newDir, open, readHistory, sample, START, times, withStore } from './support.js';

const scratch = scratchFolder();
const intact = newDir(scratch);
const LATER = START + 6 * HOUR;
let minutes: Interval[];

beforeAll(async () => {
  const history = await openHistory({ dataDir: intact, retentionSeconds: 1e7 });
  for (const minute of busyHost({ from: START, to: START + 4 * HOUR + 300 })) history.add(minute);
  history.close();
  minutes = await readHistory(intact);
});

function damagedCopy(damage: (bytes: Buffer) => Buffer) {
  const dir = newDir(scratch);
  cpSync(intact, dir, { recursive: true });
  const bytes = damage(readFileSync(join(dir, 'history.db')));
  writeFileSync(join(dir, 'history.db'), bytes);
  return { dir, bytes };
}

const setAside = (dir: string) =>
  readdirSync(dir)
    .filter((name) => /damaged-[^-]+(-\d+)?$/.test(name))
    .map((name) => join(dir, name));

/** Where the second hour's compressed minutes lie, well inside an overflow page. */
function insideSecondBlock(bytes: Buffer) {
  const [[packed]] = withStore(intact, (store) =>
    store.rows('SELECT minutes FROM store.blocks WHERE id = 2'),
  ) as any;
  return bytes.indexOf(packed.subarray(-3000, -2980));
}

describe('a damaged file', () => {
  it.each([
    ['text', () => Buffer.from('not a database\n'.repeat(500))],
    ['zeros', (bytes: Buffer) => bytes.fill(0)],
    ['a broken header', (bytes: Buffer) => bytes.fill(0x55, 0, 16)],
    ['half its length', (bytes: Buffer) => bytes.subarray(0, bytes.length / 2)],
  ])('of %s is set aside unchanged, and saving goes on', async (_name, damage) => {
    const { dir, bytes } = damagedCopy(damage);
    await expect(readHistory(dir)).rejects.toMatchObject({ code: 'history-damaged' });
    const history = await open(dir);
    history.add(sample(LATER));
    expect(codes(history)).toEqual(['history-damaged']);
    expect(history.warnings()[0]!.message).toContain(setAside(dir)[0]);
    expect(readFileSync(setAside(dir)[0]!).equals(bytes)).toBe(true);
    expect((await readHistory(dir)).at(-1)).toEqual(sample(LATER));
  });

  it('costs only the hour that a bad page lies in', async () => {
    const { dir } = damagedCopy((bytes) => {
      const page = Math.floor(insideSecondBlock(bytes) / 4096) * 4096;
      return bytes.fill(0xff, page, page + 4096);
    });
    const history = await open(dir);
    expect(history.warnings()[0]!.message).toContain('185 minutes');
    expect([...history.intervals()]).toEqual(minutes.toSpliced(59, 60));
  });

  it('keeps the hours before the cut when its end is missing', async () => {
    const { dir } = damagedCopy((bytes) => bytes.subarray(0, bytes.length - 40_000));
    const history = await open(dir);
    expect([...history.intervals()].slice(0, 59)).toEqual(minutes.slice(0, 59));
  });

  it('is found by its checksum when SQLite sees nothing wrong', async () => {
    const { dir } = damagedCopy((bytes) =>
      bytes.fill(0, insideSecondBlock(bytes), insideSecondBlock(bytes) + 2),
    );
    const history = await open(dir);
    expect(times(history.intervals())).toEqual(times(minutes.toSpliced(59, 60)));
    expect(codes(history)).toEqual(['history-unreadable']);
    history.add(sample(LATER));
    expect(codes(history)).toEqual(['history-damaged']);
    expect(await readHistory(dir)).toEqual([...minutes.toSpliced(59, 60), sample(LATER)]);
  });

  it("may be another program's database, which is not written to", async () => {
    const dir = newDir(scratch);
    withStore(dir, (store) => store.exec('CREATE TABLE store.orders (id)'));
    const bytes = readFileSync(join(dir, 'history.db'));
    expect(codes(await open(dir))).toEqual(['history-damaged']);
    expect(readFileSync(setAside(dir)[0]!).equals(bytes)).toBe(true);
  });

  it('never replaces one that was set aside before', async () => {
    const dir = newDir(scratch);
    for (const text of ['first', 'second', 'third']) {
      writeFileSync(join(dir, 'history.db'), text.repeat(100));
      (await open(dir)).close();
    }
    expect(setAside(dir).map((path) => readFileSync(path, 'utf8').slice(0, 5))).toEqual([
      'first',
      'secon',
      'third',
    ]);
  });

  it('is warned of until it has been taken away', async () => {
    const { dir } = damagedCopy((bytes) => bytes.fill(1));
    const history = await open(dir);
    rmSync(setAside(dir)[0]!);
    expect(codes(history)).toEqual([]);
  });

  it('gives a clear refusal or a working store, wherever the damage falls', async () => {
    // The first pages and the start of each hold the structure, which is where damage does most.
    const place = fc.tuple(fc.oneof(fc.nat(7), fc.nat(45)), fc.oneof(fc.nat(120), fc.nat(4095)));
    const property = fc.asyncProperty(
      place,
      fc.uint8Array({ minLength: 1, maxLength: 200, size: 'max' }),
      async ([page, offset], junk) => {
        const { dir } = damagedCopy((bytes) => {
          Buffer.from(junk).copy(bytes, (page * 4096 + offset) % bytes.length);
          return bytes;
        });
        await readHistory(dir).catch((error) => expect(error).toBeInstanceOf(InputError));
        const history = await open(dir).catch((error) => void expect(error.code).toBe('history-too-new'));
        if (!history) return;
        Array.from(history.intervals());
        history.throughputs();
        history.add(sample(LATER));
        expect(await readHistory(dir)).toContainEqual(sample(LATER));
        history.close();
      },
    );
    await fc.assert(property, { numRuns: 40 });
  });
});
