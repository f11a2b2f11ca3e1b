import { expect, it } from 'vitest';
import { mergeIntervals } from '../../../../analyzer/forecast/intervals/merge.js';

const cpu = (busySeconds) => ({ kind: 'cpu' as const, servers: 2, busySeconds });
const interval = (time, completions, resources) => ({ time, seconds: 5, completions, resources });

it('leaves out an interval with unknown completions, busy time and all', () => {
  const parts = [
    interval(5, { a: 10 }, { cpu: cpu(1) }),
    interval(10, null, { cpu: cpu(9) }),
    interval(15, { a: 1, b: 2 }, { cpu: cpu(2) }),
  ];
  expect(mergeIntervals(parts)).toEqual({
    time: 15,
    seconds: 10,
    completions: { a: 11, b: 2 },
    resources: { cpu: cpu(3) },
  });
  expect(parts[0]!.resources.cpu.busySeconds).toBe(1);
});

it('keeps the rate of a resource that missed one interval, and drops one that missed most', () => {
  const parts = [1, 2, 3, 4].map((n) =>
    interval(5 * n, { a: 1 }, { ...(n > 1 && { most: cpu(1) }), ...(n > 3 && { few: cpu(1) }) }),
  );
  expect(mergeIntervals(parts).resources).toEqual({ most: cpu(4) });
});
