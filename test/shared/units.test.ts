import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { formatNumber, formatPercent, formatSeconds } from '../../shared/format.js';
import { parseNumber, parseRate, parseRatio, parseSeconds } from '../../shared/units.js';

it.each([
  [parseSeconds, '11ms', 0.011],
  [parseSeconds, '1h 30m', 5400],
  [parseSeconds, ' 2.5 Seconds', 2.5],
  [parseSeconds, '1e-3', 0.001],
  [parseSeconds, '250µs', 0.00025],
  [parseRatio, '42 %', 0.42],
  [parseRate, '24/min', 0.4],
  [parseRate, '1.5k rps', 1500],
])('%o reads %s', (parse, text, value) => {
  expect(parse(text, 'here')).toBeCloseTo(value, 12);
});

it.each(['', '-1s', '5 parsecs', '1h!', '1e999', '5constructor'])(
  'a time of "%s" is refused, with its place',
  (text) => {
    expect(() => parseSeconds(text, '--window')).toThrow(/^--window: /);
  },
);

it('any text gives a finite number or an InputError', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0123456789.e-+ %/smhk'), maxLength: 12 });
  fc.assert(
    fc.property(fc.constantFrom(parseNumber, parseRate, parseRatio, parseSeconds), text, (parse, given) => {
      try {
        return Number.isFinite(parse(given, 'here'));
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { numRuns: 3000 },
  );
});

it.each([
  ['disk:a=16000iops', { operationsPerSecond: 16_000 }],
  ['disk:a=16k IOPS', { operationsPerSecond: 16_000 }],
  ['disk:a=250MB/s', { bytesPerSecond: 250e6 }],
  ['disk:a=1MiB/s', { bytesPerSecond: 2 ** 20 }],
  ['network:a:tx=1Gbit', { bytesPerSecond: 125e6 }],
  ['network:a:tx=100Mbps', { bytesPerSecond: 12.5e6 }],
  ['network:a:tx=100Mb/s', { bytesPerSecond: 12.5e6 }],
  ['cpu=4', { servers: 4 }],
])('the capacity %s is read', (text, capacity) => {
  expect(Object.values(parseCapacities([text]))).toEqual([capacity]);
});

it('a link with no direction has its limit both ways, and a device needs a unit', () => {
  expect(Object.keys(parseCapacities(['network:eth0=1Gbit']))).toEqual([
    'network:eth0:rx',
    'network:eth0:tx',
  ]);
  expect(() => parseCapacities(['disk:sda=250'])).toThrow('with a unit');
});

it('figures are written to three digits', () => {
  expect([0.16801, 5.952, 7901.4, 1234567, null].map((value) => formatNumber(value))).toEqual([
    '0.168',
    '5.95',
    '7,901',
    '1,234,567',
    '–',
  ]);
  expect([formatPercent(0.025), formatPercent(0.58), formatSeconds(0.0073), formatSeconds(5400)]).toEqual([
    '2.5%',
    '58%',
    '7.3 ms',
    '1.5 h',
  ]);
});
