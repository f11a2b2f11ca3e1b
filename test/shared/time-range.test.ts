import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../shared/errors.js';
import { parseTimeRange } from '../../shared/time-range.js';

const at = (iso: string) => Date.parse(`${iso}Z`) / 1000;
/** A Wednesday. */
const NOW = at('2026-03-11T15:30');

describe('a time', () => {
  it.each([
    ['now', '2026-03-11T15:30'],
    ['2h ago', '2026-03-11T13:30'],
    ['-2h', '2026-03-11T13:30'],
    ['now-2h', '2026-03-11T13:30'],
    ['2h', '2026-03-11T13:30'],
    ['1h30m ago', '2026-03-11T14:00'],
    [' 3  Days AGO ', '2026-03-08T15:30'],
    ['2 years ago', '2024-03-11T15:30'],
    ['6 months ago', '2025-09-10T03:30'],
    ['an hour ago', '2026-03-11T14:30'],
    ['last 7 days', '2026-03-04T15:30'],
    ['1773243000', '2026-03-11T15:30'],
    ['1773243000000', '2026-03-11T15:30'],
    ['0', '1970-01-01T00:00'],
    ['2026-03-09T14:05:30.5Z', '2026-03-09T14:05:30.5'],
    ['2026-03-09 14:05 UTC', '2026-03-09T14:05'],
    ['2026-03-09T14:05:00+02:00', '2026-03-09T12:05'],
    ['2026-03-09T14:05:00 02:00', '2026-03-09T12:05'],
    ['2026-03-09T14:05-0530', '2026-03-09T19:35'],
    ['9:15', '2026-03-11T09:15'],
    ['yesterday 14:00', '2026-03-10T14:00'],
    ['last Monday at 14:00', '2026-03-09T14:00'],
    ['last sat 14:00', '2026-03-07T14:00'],
  ])('of "%s" is the same instant at either end', (text, iso) => {
    expect(parseTimeRange({ from: text, to: text }, NOW)).toEqual({ from: at(iso), to: at(iso) });
  });

  it.each([
    ['today', '2026-03-11T00:00', 1],
    ['yesterday', '2026-03-10T00:00', 1],
    ['last monday', '2026-03-09T00:00', 1],
    ['Monday', '2026-03-09T00:00', 1],
    ['wednesday', '2026-03-11T00:00', 1],
    ['last wednesday', '2026-03-04T00:00', 1],
    ['thurs', '2026-03-05T00:00', 1],
    ['2026-03-09', '2026-03-09T00:00', 1],
    ['2026/3/9', '2026-03-09T00:00', 1],
    ['20260309', '2026-03-09T00:00', 1],
    ['2026-03-09 -08:00', '2026-03-09T08:00', 1],
    // It is already Thursday there.
    ['yesterday +10:00', '2026-03-10T14:00', 1],
    ['last week', '2026-03-02T00:00', 7],
  ])('of "%s" runs from its start to its end', (text, iso, days) => {
    const range = { from: at(iso), to: at(iso) + days * 86_400 };
    expect(parseTimeRange({ from: text, to: text }, NOW)).toEqual(range);
    expect(parseTimeRange({ on: text }, NOW)).toEqual(range);
  });

  it.each([
    '',
    'soon',
    '2026-02-30',
    '2026-13-01',
    '03/09/2026',
    '25:00',
    '14:61',
    'yesterday 14',
    '1e400',
    '5 ago',
    '2026',
    'constructor',
  ])('of "%s" is refused', (text) =>
    expect(() => parseTimeRange({ to: text }, NOW)).toThrow(/^to: ".*" is not a time such as/),
  );
});

describe('a time range', () => {
  it('is open at an end that is not given', () => {
    expect(parseTimeRange({}, NOW)).toEqual({});
    expect(parseTimeRange({ from: '1h ago' }, NOW)).toEqual({ from: NOW - 3600 });
  });

  it('is refused when it runs backwards or is given twice', () => {
    expect(() => parseTimeRange({ from: '1h ago', to: '2h ago' }, NOW)).toThrow(/14:30 UTC\) is later than/);
    expect(() => parseTimeRange({ on: 'today', to: 'now' }, NOW)).toThrow(InputError);
    expect(() => parseTimeRange({ on: '2h ago' }, NOW)).toThrow(/name a day/);
  });

  it('reads any date that JavaScript writes', () => {
    const dates = fc.date({ min: new Date(0), max: new Date('2200-01-01'), noInvalidDate: true });
    fc.assert(
      fc.property(dates, (date) => {
        expect(parseTimeRange({ from: date.toISOString() }, NOW).from).toBeCloseTo(date.getTime() / 1000, 3);
      }),
    );
  });

  it('is a real time or a clear error, whatever the text', () => {
    const piece = fc.constantFrom(...'last |mon|week|ago|now|2026|03|99|1e9|-|+|:|.|t|z| |h|d|/'.split('|'));
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: piece }));
    const property = fc.property(text, (from) => {
      try {
        expect(new Date(parseTimeRange({ from }, NOW).from! * 1000).getTime()).not.toBeNaN();
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { numRuns: 3000 });
  });
});
