import { expect, it } from 'vitest';
import { readSamples, readTrace } from '../../../importers/model-files/time-tables.js';
import { scratchFolder } from '../../support/command.js';

const folder = scratchFolder();

async function jobsIn(content: string | Buffer) {
  const jobs: any[] = [];
  await readTrace(folder.write('trace.csv', content), (job) => jobs.push(job));
  return jobs.map(({ arrivalTime, serviceSeconds }) => [arrivalTime - jobs[0].arrivalTime, serviceSeconds]);
}

it.each([
  ['plain columns', 'arrival,service\n1,0.5\n2.5,0.25\n'],
  ['no header', '1,0.5\n2.5,0.25\n'],
  ['units and another order', 'Service Time (ms);Arrival\n500;1\n250;2,5\n'],
  ['a size beside the duration', 'arrival,size,duration\n1,512,0.5\n2.5,2048,0.25\n'],
  ['Windows-1252', Buffer.from('arrival,service (µs)\n1,500000\n2.5,250000\n', 'latin1')],
  ['gaps', 'interarrival,service\n1s,500ms\n1500ms,250ms\n'],
  ['epoch milliseconds', 'timestamp,duration\n1800000000000,0.5\n1800000001500,0.25\n'],
  ['written times', 'arrival,service\n2026-03-09 23:59:59,0.5\n2026-03-10 00:00:00.500,0.25\n'],
])('reads a trace with %s', async (_, content) => {
  expect(await jobsIn(content)).toEqual([
    [0, 0.5],
    [1.5, 0.25],
  ]);
});

it.each([
  ['arrival,service\n1,0.5\n2,\n3,1\n', 'line 3: column "service" has no value'],
  ['arrival,service\n1,0.5\n2,-1\n', 'line 3: "-1" in column "service" is negative'],
  ['a,b\n1,2\n', 'a trace needs a column named arrival'],
])('refuses the trace %j', async (content, message) => {
  await expect(jobsIn(content)).rejects.toThrow(message);
});

it.each(['0.5\n0.25\n2\n', 'service_ms\n500\n250\n2000\n', '500ms\n250ms\n2s\n'])(
  'reads the samples %j',
  async (content) => {
    expect(await readSamples(folder.write('samples.txt', content))).toEqual([0.5, 0.25, 2]);
  },
);
