import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import type { FleetInput, HostInput } from '../../analyzer/forecast/fleet/index.js';
import { todaysWindow } from '../../analyzer/forecast/fleet/load.js';
import { ratio, sumOf } from '../../shared/arithmetic.js';
import { InputError } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';
import { groupBy } from '../../shared/group-by.js';
import { timeAt } from '../prometheus/grid.js';
import type { DailyPeaks } from './long-range.js';
import type { PlannedHost } from './plan.js';
import type { HostData, ReadContext } from './read-hosts.js';
import type { FleetRequest } from './fleet-request.js';
import type { RequestRates } from '../prometheus/request-rates.js';

/** What is kept of a host. */
export interface HostResult extends HostInput, Pick<RequestRates, 'hasClasses' | 'fallsOften'> {
  host: PlannedHost;
  throughputs: Float64Array;
  partialSteps: Uint8Array;
  /** The ends of its first and last intervals. */
  firstTime: number;
  lastTime: number;
}

function meanResponseOf(requests: RequestRates): number | null {
  const responses = [...requests.throughputs.keys()].flatMap((step) => requests.at(step).responses ?? []);
  return ratio(
    sumOf(responses, ({ sumSeconds }) => sumSeconds),
    sumOf(responses, ({ count }) => count),
  );
}

export function analyzeHost(
  { host, requests, throughputs, intervals }: HostData,
  request: FleetRequest,
): HostResult {
  const { capacities } = request;
  // Limits are declared for the fleet, and a host may lack the device.
  const own = Object.entries(capacities).filter(
    ([id]) => id.startsWith('pool:') || intervals.some(({ resources }) => Object.hasOwn(resources, id)),
  );
  return {
    host,
    name: host.name,
    analysis: analyze(intervals, { capacities: Object.fromEntries(own), ...todaysWindow(request) }),
    throughputs,
    partialSteps: requests.partialSteps,
    firstTime: intervals[0]?.time ?? Infinity,
    lastTime: intervals.at(-1)?.time ?? -Infinity,
    hasClasses: requests.hasClasses,
    fallsOften: requests.fallsOften,
  };
}

/** Cut to the steps that some host filled: in a step that the data's end cuts short, hosts would seem to be gone. */
export function inputOf(
  results: readonly HostResult[],
  { timeline, frontDoor }: ReadContext,
  peaks?: DailyPeaks,
): FleetInput {
  const { grid } = timeline;
  const stepOf = (time: number): number => (time - grid.start) / grid.stepSeconds;
  const first = stepOf(results.reduce((time, { firstTime }) => Math.min(time, firstTime), Infinity));
  const last = stepOf(results.reduce((time, { lastTime }) => Math.max(time, lastTime), -Infinity));
  if (first > last) {
    throw new InputError(
      `no host has both its requests and its CPU scraped throughout a window of ${formatSeconds(timeline.windowSeconds)}; wait for a few more scrapes, or widen the range`,
      'no-data',
    );
  }
  const cut = (values: Float64Array | Uint8Array) => values.subarray(first, last + 1);
  return {
    start: timeAt(grid, first),
    stepSeconds: grid.stepSeconds,
    groups: [...groupBy(results, ({ host }) => host.group)].map(([name, hosts]) => ({
      name,
      dailyPeaks: peaks?.groups.get(name),
      countsRequests: hosts.some(({ host }) => host.counter),
      hosts: hosts.map(({ throughputs, partialSteps, ...host }) => ({
        ...host,
        throughputs: cut(throughputs),
        partialSteps: cut(partialSteps),
      })),
    })),
    frontDoor: frontDoor && {
      throughputs: cut(frontDoor.throughputs),
      dailyPeaks: peaks?.frontDoor,
      responseSeconds: meanResponseOf(frontDoor),
    },
  };
}
