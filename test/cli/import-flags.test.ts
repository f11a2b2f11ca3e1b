import { describe, expect, it } from 'vitest';
import { importFiles } from '../../importers/files/import-files.js';
import { importOptionsFromFlags } from '../../cli/import-flags.js';

describe('the flags for files', () => {
  it('keep an equals sign that is part of a name', () => {
    const flags = { period: '1h', column: ['CPU={mode="user"}'], unit: ['a=b=ms'], shift: ['a.csv=-1h30m'] };
    expect(importOptionsFromFlags(flags)).toEqual({
      periodSeconds: 3600,
      columns: [{ role: 'cpu', column: '{mode="user"}' }],
      units: [{ column: 'a=b', unit: 'ms' }],
      shifts: [{ file: 'a.csv', seconds: -5400 }],
    });
  });

  it.each([
    [{ period: '0' }, '--period'],
    [{ period: 'long' }, '--period'],
    [{ column: ['cpu'] }, '--column'],
    [{ unit: ['=ms'] }, '--unit'],
    [{ shift: ['a=1e30'] }, '--shift'],
  ])('name the flag in %j', (flags, name) => {
    expect(() => importOptionsFromFlags(flags)).toThrow(name);
  });

  it('refuse an unknown zone before any file is read', async () => {
    await expect(importFiles(['absent'], { timeZone: 'Mars/Olympus' })).rejects.toThrow('--time-zone');
  });
});
