import { expect, it } from 'vitest';
import { toBlock } from '../../../../analyzer/forecast/estimation/block.js';
import { designFor } from '../../../../analyzer/forecast/estimation/load-design.js';
import { LoadMemory } from '../../../../analyzer/forecast/estimation/load-memory.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

const resources = { cpu: { servers: 64, demand: 0.001 } };
const designOf = (host) =>
  designFor(simulateHost({ seconds: 600, resources, ...host }).map((interval) => toBlock(interval)));

it.each([
  ['the chance variation of random arrivals', { load: 8 }, false],
  ["a swing that the machine's own drift could outweigh", { load: wave(9500, 10_500, 300) }, false],
  ['a swing of a fifth', { load: wave(8000, 12_000, 300) }, true],
])('a slope from %s', (_, host, hasSlope) => expect(designOf(host).hasSlope).toBe(hasSlope));

it('one burst is neither the highest load seen nor a slope', () => {
  const design = designOf({ exact: true, load: (t) => (t === 300 ? 5000 : 100) });
  expect(design).toMatchObject({ hasSlope: false, highestThroughput: 100 });
});

it('a block at light load waits for 30 requests', () => {
  const memory = new LoadMemory();
  for (const interval of simulateHost({ exact: true, load: 1, seconds: 120, resources }))
    memory.add(interval);
  expect(memory.blocks().map(({ seconds }) => seconds)).toEqual([30, 30, 30, 30]);
});
