import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../shared/errors.js';
import { LOG_LINES } from '../../support/log-lines.js';
import { importer, iso } from './importing.js';
import {
  accessLog,
  iostatJson,
  iostatText,
  knownHost,
  sadfJson,
  sadfLines,
  sadfTable,
  sarText,
} from './known-host.js';

const read = importer();
const steps = knownHost({ step: 2, count: 3 });
const SEEDS = {
  sar: sarText(steps),
  'sadf -d': sadfTable(steps),
  'sadf -dh': sadfLines(steps),
  'sadf -j': sadfJson(steps, 1),
  iostat: iostatText(steps),
  'iostat JSON': iostatJson(steps),
  'access log': accessLog(steps.slice(0, 1), { ending: ' 0.100' }),
  'JSON log': steps.map(({ time }) => `{"ts":${time},"status":200,"duration_ms":4}\n`).join(''),
  'time series': `time,requests,cpu,latency_ms\n${steps.map(({ time, rate }) => `${iso(time)},${rate},${rate}%,4\n`).join('')}`,
  'long table': `time,metric,value\n${steps.map(({ time }) => `${time},rps,1\n${time},cpu,9\n`).join('')}`,
  'HAProxy log': steps.map(({ time }) => LOG_LINES.HAProxy.line(time, 0)).join('\n'),
  'W3C log': [...LOG_LINES.IIS.head!, ...steps.map(({ time }) => LOG_LINES.IIS.line(time, 0))].join('\n'),
  queries: `time,"sum(increase(requests_total{a=""b""}[5m]))*2",1-avg(rate(node_cpu_seconds_total{mode=idle}[1m]))\n${steps.map(({ time }) => `${time},9,0.5\n`).join('')}`,
  hosts: `time,host,rps,cpu %\n${steps.map(({ time }) => `${time},a,1,9\n${time},b,1,9\n`).join('')}`,
  'JSON export': JSON.stringify([{ target: 'cpu.percent', datapoints: steps.map(({ time }) => [9, time]) }]),
  pidstat: `Linux 6 (a) 2026-03-14 (4 CPU)\n23:50:00 PID %usr %system Command\n${steps.map(({ time }) => `${iso(time).slice(11)} 1 9.0 1.0 a\n`).join('')}`,
  vmstat: `r b us sy id\n${steps.map(({ time }) => `1 0 8 1 91 ${iso(time)}\n`).join('')}`,
  'measurement table':
    'resource,count,service_time,utilization,queue_length,servers\ncompletions,90\ncpu,,,42%,,2\ndisk,80,11ms,,\nnet,,,,2\n',
};
const PIECES = [
  ...'0919,;.:-+"\n\t %/[]{}e',
  '',
  '1e999',
  '__proto__',
  'null',
  ' PM',
  '99999999999999999999',
  '\n\n',
  '٣',
];
const edits = fc.array(
  fc.record({ place: fc.nat(9999), drop: fc.nat(12), insert: fc.constantFrom(...PIECES) }),
  { minLength: 1, maxLength: 4 },
);

function numbersIn(value): number[] {
  return typeof value === 'number'
    ? [value]
    : value && typeof value === 'object'
      ? Object.values(value).flatMap(numbersIn)
      : [];
}

async function expectSound(files) {
  const result = await read(files, '--period 1m').catch((error) => error);
  if (result instanceof InputError) return expect(result.message).not.toMatch(/\n|undefined|NaN/);
  if (result instanceof Error) throw result;
  const intervals = result.intervals ?? [];
  expect(numbersIn(intervals).filter((number) => !(number >= 0 && number < Infinity))).toEqual([]);
  expect(
    intervals.every(({ time, seconds }, index) => seconds > 0 && !(time <= intervals[index - 1]?.time)),
  ).toBe(true);
}

describe('a damaged file', () => {
  it.each(Object.entries(SEEDS))('of %s gives sound intervals or one line of error', async (_, seed) => {
    await fc.assert(
      fc.asyncProperty(edits, fc.boolean(), async (changes, isJoined) => {
        const damaged = changes.reduce((text, { place, drop, insert }) => {
          const at = (place * 7919) % text.length;
          return text.slice(0, at) + insert + text.slice(at + drop);
        }, seed);
        await expectSound(isJoined ? { damaged, log: accessLog(steps) } : damaged);
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 60) },
    );
  });

  it.each(['1', ' ', '"', '[1/', '1,', '1 ', 'a:', 'Linux ', '\\"', '1.1 '])(
    'of %j over and over does not hang',
    async (piece) => {
      const long = piece.repeat(100_000 / piece.length);
      for (const seed of ['', ...Object.values(SEEDS)]) await expectSound(`${seed}\nx${long}x\n`);
    },
  );
});
