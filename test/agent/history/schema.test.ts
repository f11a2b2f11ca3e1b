import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { migrate } from '../../../agent/history/schema.js';
import { scratchFolder } from '../../support/command.js';
import { codes, fill, newDir, open, readHistory, sample, samples, START, withStore } from './support.js';

const scratch = scratchFolder();
const fixture = (name: string) => new URL(`fixtures/${name}`, import.meta.url);
const FOREVER = 1e10;

// These two files stand for every store that version 1 wrote. They never change.
describe('a version 1 store', () => {
  const expected = readFileSync(fixture('version-1.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const copy = () => {
    const dir = newDir(scratch);
    copyFileSync(fixture('version-1.db'), join(dir, 'history.db'));
    return dir;
  };

  it('is read as it is', async () => {
    expect(await readHistory(copy())).toEqual(expected);
  });

  it('is opened and written to', async () => {
    const history = await open(copy(), FOREVER);
    history.add(sample(START));
    expect([...history.intervals()]).toEqual([...expected, sample(START)]);
    expect(history.throughputs().map(({ throughput }) => throughput)).toEqual([20, 10, 10]);
    expect(codes(history)).toEqual([]);
  });

  it('takes only the migrations that it lacks', () => {
    withStore(copy(), (store) => {
      migrate(store, 'history.db', ['not run again', 'ALTER TABLE store.minutes ADD note DEFAULT 7']);
      expect(store.pragma('user_version')).toBe(2);
      expect(store.rows('SELECT DISTINCT note FROM store.minutes')).toEqual([[7]]);
    });
  });

  it('stays at version 1 when a migration fails', async () => {
    const dir = copy();
    const steps = ['', 'DELETE FROM store.blocks', 'SELECT * FROM missing'];
    expect(() => withStore(dir, (store) => migrate(store, 'history.db', steps))).toThrow(/missing/);
    expect(await readHistory(dir)).toEqual(expected);
  });
});

describe('a store from a newer release', () => {
  it('is refused and left as it was', async () => {
    const dir = newDir(scratch);
    await fill(dir, samples(START, 3));
    withStore(dir, (store) => store.exec('PRAGMA store.user_version = 99'));
    const bytes = readFileSync(join(dir, 'history.db'));
    const refusal = {
      name: 'InputError',
      code: 'history-too-new',
      message: expect.stringContaining('version 99'),
    };
    await expect(open(dir)).rejects.toMatchObject(refusal);
    // Not "in use": the first refusal let go of the lock.
    await expect(open(dir)).rejects.toMatchObject(refusal);
    await expect(readHistory(dir)).rejects.toMatchObject(refusal);
    expect(readFileSync(join(dir, 'history.db')).equals(bytes)).toBe(true);
    expect(readdirSync(dir)).toEqual(['history.db', 'history.lock']);
  });
});
