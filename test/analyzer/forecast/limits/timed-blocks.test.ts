import { expect, it } from 'vitest';
import { timedBlocks } from '../../../../analyzer/forecast/limits/timed-blocks.js';

/** 100/s for 20 ms, with 2 in flight give or take `swing`. */
const timesWith = (swing) =>
  timedBlocks(
    Array.from({ length: 48 }, (_, index): any => ({
      seconds: 60,
      throughput: 100,
      classThroughputs: new Map(),
      responseSeconds: null,
      inFlight: 2 + (index % 2 ? swing : -swing),
    })),
  ).map(({ responseSeconds }) => responseSeconds);

it('samples of the requests in flight are grouped until their mean is a response time', () => {
  expect(timesWith(0)).toHaveLength(48);
  expect(timesWith(1)).toEqual(Array(4).fill(expect.closeTo(0.02, 9)));
});
