import { expect, it } from 'vitest';
import { compareLines } from '../../../../analyzer/models/lines/index.js';
import { expectClose } from '../../../support/close.js';

it('gives the worked values for two servers with room for three jobs', () => {
  const { layouts } = compareLines({ arrivalRate: 0.5, serviceSeconds: 2, servers: 2, capacity: 3 });
  const expected = [
    ['random-line', 11 / 26, 32 / 11, 10 / 11],
    ['shortest-line', 0.45, 7 / 3, 1 / 3],
    ['common-line', 5 / 11, 2.2, 0.2],
    ['one-fast-server', 7 / 15, 11 / 7, 4 / 7],
  ] as const;
  expected.forEach(([layout, throughput, responseSeconds, waitSeconds], index) => {
    expect(layouts[index].layout).toBe(layout);
    expectClose(layouts[index].throughput, throughput);
    expectClose(layouts[index].responseSeconds, responseSeconds);
    expectClose(layouts[index].waitSeconds, waitSeconds);
  });
});

it('ranks the layouts the same way with endless room, where ample room gives the same figures', () => {
  const system = { arrivalRate: 1, serviceSeconds: 1, servers: 3 };
  const [endless, ample] = [undefined, 30].map((capacity) =>
    compareLines({ ...system, capacity }).layouts.map(({ responseSeconds }) => responseSeconds!),
  );
  expect(endless).toEqual(endless.toSorted((a, b) => b - a));
  endless.forEach((seconds, index) => expectClose(ample[index], seconds, 1e-9));
});

it('still compares one fast server with many slow ones when the shortest line is too large', () => {
  const { layouts, warnings } = compareLines({ arrivalRate: 60, serviceSeconds: 1, servers: 64 });
  expect(layouts.map(({ responseSeconds }) => responseSeconds)).toEqual([16, null, expect.any(Number), 0.25]);
  expect(warnings).toMatchObject([{ code: 'layout-too-large' }]);
});

it('is not stable when the load fills the servers and nothing is turned away', () => {
  expect(compareLines({ arrivalRate: 3, serviceSeconds: 1, servers: 2 })).toMatchObject({
    stable: false,
    load: 1.5,
  });
});
