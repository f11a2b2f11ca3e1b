import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { historyCsv, historyPoints } from '../../../agent/history/points.js';
import type { Interval } from '../../../shared/interval.js';
import { sample, samples } from './support.js';

describe('history points', () => {
  it('has one for each interval, with null for what is unknown', () => {
    const link = { kind: 'network', servers: 1, busySeconds: null, bytes: 600 } as const;
    const intervals: Interval[] = [
      { ...sample(60), responses: { count: 600, sumSeconds: 12 } },
      { time: 120, seconds: 60, completions: null, resources: { 'network:eth0:tx': link } },
    ];
    expect(historyPoints(intervals)).toEqual([
      { time: 60, seconds: 60, throughput: 10, responseSeconds: 0.02, utilization: { cpu: 0.25 } },
      {
        time: 120,
        seconds: 60,
        throughput: null,
        responseSeconds: null,
        utilization: { 'network:eth0:tx': null },
      },
    ]);
    const capacities = { 'network:eth0:tx': { bytesPerSecond: 100 } };
    expect(historyPoints(intervals, { capacities })[1]!.utilization).toEqual({ 'network:eth0:tx': 0.1 });
  });

  it('weighs by time within a step, and counts unknown completions as unknown, not as none', () => {
    const intervals = [
      sample(60, 60, 10),
      sample(80, 20, 50),
      { ...sample(140), completions: null },
      sample(400),
    ];
    expect(historyPoints(intervals, { stepSeconds: 300 })).toMatchObject([
      { time: 140, seconds: 140, throughput: 20 },
      { time: 400, seconds: 60, throughput: 10 },
    ]);
  });

  it('puts a minute that ends just past the step into the step that it covered', () => {
    const points = historyPoints(samples(3, 10), { stepSeconds: 300 });
    expect(points.map(({ time, seconds }) => [time, seconds])).toEqual([
      [303, 300],
      [603, 300],
    ]);
  });
});

describe('history as CSV', () => {
  it('has a column for every resource, and keeps names as text', () => {
    const usage = { kind: 'other', servers: 1, busySeconds: 30 } as const;
    const resources = Object.fromEntries(['=cmd, "x"', 'constructor', '__proto__'].map((id) => [id, usage]));
    const csv = historyCsv(
      historyPoints([sample(60), { time: 120, seconds: 60, completions: null, resources }]),
    );
    expect(parse(csv)).toEqual([
      ['time', 'seconds', 'throughput', 'response_seconds', 'cpu utilization'].concat(
        [`'=cmd, "x"`, 'constructor', '__proto__'].map((id) => `${id} utilization`),
      ),
      ['1970-01-01T00:01:00.000Z', '60', '10', '', '0.25', '', '', ''],
      ['1970-01-01T00:02:00.000Z', '60', '', '', '', '0.5', '0.5', '0.5'],
    ]);
  });

  it('is a header alone when there are no points', () => {
    expect(historyCsv([])).toBe('time,seconds,throughput,response_seconds\r\n');
  });
});
