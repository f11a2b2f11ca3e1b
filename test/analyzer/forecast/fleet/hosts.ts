import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import {
  analyzeFleet,
  type FleetOptions,
  type FrontDoor,
  type GroupInput,
  type HostInput,
} from '../../../../analyzer/forecast/fleet/index.js';

const STEPS = 48;
const TIMELINE = { start: 1_700_000_100, stepSeconds: 300 };

/** Rises evenly from half of the peak to the peak at step 40, then holds at three quarters. */
export function ramp(peak: number) {
  return Array.from({ length: STEPS }, (_, step) => peak * (step <= 40 ? 0.5 + step / 80 : 0.75));
}

/** One CPU with no background, so an M/M/1 queue that serves `capacity` a second. */
export function host(name: string, capacity: number, throughputs: number[]): HostInput {
  const intervals = throughputs
    .map((throughput, step) => ({
      time: TIMELINE.start + 300 * step,
      seconds: 300,
      completions: { default: 300 * throughput },
      resources: { cpu: { kind: 'cpu' as const, servers: 1, busySeconds: (300 * throughput) / capacity } },
    }))
    .filter(({ completions }) => completions.default >= 0);
  return { name, throughputs, analysis: analyze(intervals, { peak: true }) };
}

/** It reports requests, but no step of it could be analyzed. */
export function unmeasuredHost(name: string, throughputs: number[]): HostInput {
  return { ...host(name, 1, []), throughputs };
}

export function systemOf(frontDoor: FrontDoor, groups: GroupInput[], options?: FleetOptions) {
  return analyzeFleet({ ...TIMELINE, frontDoor, groups }, options);
}

export function groupOf(hosts: HostInput[], options?: FleetOptions) {
  return analyzeFleet({ ...TIMELINE, groups: [{ name: 'web', hosts }] }, options);
}

/** A peak of 40 a second: 10 ms on each of two web hosts, 4 visits of 1 ms to a cache, and 15 ms of database. */
export function tiered(responseSeconds?: number, cacheLoad = ramp(160)) {
  return systemOf({ throughputs: ramp(40), responseSeconds }, [
    { name: 'web', hosts: [host('web1', 100, ramp(20)), host('web2', 100, ramp(20))] },
    { name: 'cache', hosts: [host('cache1', 1000, cacheLoad)] },
    { name: 'db', countsRequests: false, hosts: [host('db1', 100, ramp(40)), host('db2', 200, ramp(40))] },
  ]);
}

export const codesOf = ({ warnings }: { warnings: { code: string }[] }) => warnings.map(({ code }) => code);
