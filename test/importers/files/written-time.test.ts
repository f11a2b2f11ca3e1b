import { describe, expect, it } from 'vitest';
import { TimeReader } from '../../../importers/files/time/time-reader.js';
import { epoch } from './importing.js';

const read = (text: string, zone?: string) => new TimeReader(zone, { order: 'dmy' }).read(text);

describe('a written time', () => {
  it.each([
    '1783605900',
    '1783605900000',
    '1783605900000000000',
    '2026-07-09T14:05:00Z',
    '2026-07-09 16:05:00.000+02:00',
    '2026-07-09 19:35 +0530',
    '2026-07-09 16:05:00 +0200 CEST',
    '2026-07-09 16:05:00 CET',
    '2026-07-09 14:05:00+00',
    '2026-07-09T16:05+02:00[Europe/Paris]',
    '20260709T140500Z',
    '2026/7/9 14:05',
    '09/Jul/2026:07:05:00 -0700',
    '9.7.26, 14:05',
    '9.7.2026 klo 14.05.00',
    '09/07/2026 2:05:00\u202fPM',
    'Jul 9, 2026 @ 14:05:00.000',
    'July 9, 2026 at 2:05 p.m.',
    '9-Jul-26 14:05',
    'Thu, 09 Jul 2026 14:05:00 GMT',
    'Thu Jul  9 14:05:00 UTC 2026',
    'Thu Jul 09 2026 16:05:00 GMT+0200 (Central European Summer Time)',
    '9 juillet 2026 14:05',
    '9 de julio de 2026 14:05',
    '9 июля 2026 14:05',
    '2026年07月09日 14時05分00秒',
    '2026. 7. 9. 오후 2:05:00',
    '２０２６-０７-０９ １４:０５',
    '09/07/2569 14:05',
  ])('is read from %s', (text) => {
    expect(read(text)).toBe(epoch('2026-07-09T14:05:00Z'));
  });

  it.each([
    '',
    '42',
    '31/02/2026',
    '2026-07-09 25:00',
    '2026-07-09 14:05 soon 3',
    '/a/1/2/3',
    'sda1',
    '09-07-2026 02.05.00 alasiri',
    '10.0.0.1',
  ])('is not read from %j', (text) => expect(read(text)).toBeNull());

  it('has midnight at 12 AM and noon at 12 PM', () => {
    expect([read('2026-07-09 12:30 AM'), read('2026-07-09 12:30 PM')]).toEqual([
      epoch('2026-07-09T00:30Z'),
      epoch('2026-07-09T12:30Z'),
    ]);
  });

  it('takes --time-zone over a label that zones share, but not over an offset', () => {
    expect(read('2026-07-09 22:05 CST', 'Asia/Shanghai')).toBe(epoch('2026-07-09T14:05Z'));
    expect(read('2026-07-09 14:05 UTC', 'Asia/Shanghai')).toBe(epoch('2026-07-09T14:05Z'));
  });
});
