import type { Interval } from '../../shared/interval.js';
import { timeAt } from '../prometheus/grid.js';
import { coverageOf } from './coverage.js';
import type { Requests } from './requests.js';
import type { HostReading } from './resources/reading.js';
import type { Timeline } from './timeline.js';

/** Joins a host's requests and resources on time. A step that either cannot vouch for is left out of both. */
export function joinIntervals(requests: Requests, reading: HostReading, timeline: Timeline): Interval[] {
  const { grid } = timeline;
  const intervals: Interval[] = [];
  coverageOf(reading.samples, timeline).forEach((share, step) => {
    if (share < 1 || !requests.isWhole(step)) return;
    const usages = reading.resources.map(([id, usageAt]) => [id, usageAt(step)] as const);
    intervals.push({
      time: timeAt(grid, step),
      seconds: grid.stepSeconds,
      ...requests.at(step),
      resources: Object.fromEntries(usages.filter(([, usage]) => usage)) as Interval['resources'],
      signals: reading.signalsAt?.(step),
    });
  });
  return intervals;
}
