import { analyze } from '../../analyzer/analysis/analyze.js';
import { ratio, sum } from '../../analyzer/estimation/statistics.js';
import { analyzeFleet, type FleetInput, type HostInput } from '../../analyzer/fleet/index.js';
import type { Analysis } from '../../shared/analysis.js';
import { InputError } from '../../shared/errors.js';
import type { FleetResult } from '../../shared/fleet.js';
import { formatSeconds } from '../../shared/format.js';
import type { Interval } from '../../shared/interval.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { timeAt } from '../prometheus/grid.js';
import { discover, type Discovery } from './discover.js';
import { HostFinder } from './find-hosts.js';
import { HostQuery } from './host-query.js';
import type { Plan, PlannedHost } from './plan.js';
import { readHosts, type HostData, type Reader } from './read-hosts.js';
import { readingWarnings, TOO_FEW_SAMPLES, type Doubts } from './reading-warnings.js';
import type { FleetRequest } from './request.js';
import { readRequests, type Requests } from './requests.js';
import { groupBy } from './survey.js';
import { chooseTimeline, scrapeSecondsOf, type Timeline } from './timeline.js';

const DEFAULT_WINDOW_SECONDS = 300;

export interface Observer {
  /** From 0 to 1. */
  onProgress?(doneRatio: number): void;
  /** The only chance to see a host's intervals: they are not kept. */
  onHost?(host: { name: string; group: string }, analysis: Analysis, intervals: readonly Interval[]): void;
}

/** What is kept of a host. */
interface HostResult extends HostInput, Doubts {
  host: PlannedHost;
  throughputs: Float64Array;
  partialSteps: Uint8Array;
  /** The ends of its first and last intervals. */
  firstTime: number;
  lastTime: number;
}

function timelineOf({ survey, span, counter }: Discovery, { hosts }: Plan, request: FleetRequest): Timeline {
  const counters = new Set([counter, ...hosts.flatMap((host) => host.counter ?? [])]);
  const scraped = [
    ...Array.from(counters, ({ targets }) => targets),
    hosts.flatMap(({ node }) => node.targets),
  ];
  const scrapeSeconds = Math.max(
    ...scraped.map((targets) => scrapeSecondsOf(targets, survey.grid.stepSeconds)),
  );
  return chooseTimeline(span, scrapeSeconds, request.stepSeconds);
}

async function readFrontDoor(
  { client, request, timeline }: Reader,
  { counter }: Discovery,
): Promise<Requests> {
  const requestsOf = await readRequests(
    new HostQuery(client, timeline, { matchers: [] }),
    counter,
    request.classLabel,
  );
  return requestsOf(['']);
}

function meanResponseOf(requests: Requests): number | null {
  const responses = [...requests.throughputs.keys()].flatMap((step) => requests.at(step).responses ?? []);
  return ratio(
    sum(responses, ({ sumSeconds }) => sumSeconds),
    sum(responses, ({ count }) => count),
  );
}

function analyzeHost(
  { host, requests, throughputs, intervals }: HostData,
  request: FleetRequest,
): HostResult {
  const { capacities, today = 'peak', windowSeconds } = request;
  const window = today === 'mean' ? {} : { windowSeconds, peak: today === 'peak' };
  // Limits are declared for the fleet, and a host may lack the device.
  const own = Object.entries(capacities).filter(([id]) =>
    intervals.some(({ resources }) => Object.hasOwn(resources, id)),
  );
  return {
    host,
    name: host.name,
    analysis: analyze(intervals, { capacities: Object.fromEntries(own), ...window }),
    throughputs,
    partialSteps: requests.partialSteps,
    firstTime: intervals[0]?.time ?? Infinity,
    lastTime: intervals.at(-1)?.time ?? -Infinity,
    hasClasses: requests.hasClasses,
    fallsOften: requests.fallsOften,
  };
}

/** Cut to the steps that some host filled: in a step that the data's end cuts short, hosts would seem to be gone. */
function inputOf(results: readonly HostResult[], { timeline, frontDoor }: Reader): FleetInput {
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
      countsRequests: hosts[0]!.host.counter !== null,
      hosts: hosts.map(({ name, analysis, throughputs, partialSteps }) => ({
        name,
        analysis,
        throughputs: cut(throughputs),
        partialSteps: cut(partialSteps),
      })),
    })),
    frontDoor: frontDoor && {
      throughputs: cut(frontDoor.throughputs),
      responseSeconds: meanResponseOf(frontDoor),
    },
  };
}

/** Finds the hosts, reads their series and analyzes them, one by one and as groups. */
export async function readFleet(
  client: PrometheusClient,
  asked: FleetRequest,
  observer: Observer = {},
): Promise<Omit<FleetResult, 'whatIf'>> {
  const discovery = await discover(client, asked);
  const plan = await new HostFinder(client, asked, discovery).find();
  const timeline = timelineOf(discovery, plan, asked);
  const request = {
    ...asked,
    windowSeconds: Math.max(asked.windowSeconds ?? DEFAULT_WINDOW_SECONDS, timeline.grid.stepSeconds),
  };
  const reader: Reader = { client, request, timeline };
  if (request.tiers.length > 0) reader.frontDoor = await readFrontDoor(reader, discovery);

  const results: HostResult[] = [];
  let hostsRead = 0;
  await readHosts(reader, plan.hosts, (data) => {
    observer.onProgress?.(++hostsRead / plan.hosts.length);
    if (!data.throughputs.some((rate) => rate >= 0)) {
      plan.unmatched.push({ name: data.host.name, group: data.host.group, reason: TOO_FEW_SAMPLES });
      return;
    }
    const result = analyzeHost(data, request);
    results.push(result);
    observer.onHost?.(data.host, result.analysis, data.intervals);
  });
  // Batches finish in any order, and the same data should give the same answer.
  results.sort(
    (a, b) => Number(a.name > b.name) - Number(a.name < b.name) || (a.host.group < b.host.group ? -1 : 1),
  );

  const { warnings, ...fleet } = analyzeFleet(inputOf(results, reader), request);
  return {
    ...fleet,
    rateWindowSeconds: timeline.windowSeconds,
    unmatchedHosts: plan.unmatched.sort((a, b) => (a.name < b.name ? -1 : 1)),
    warnings: [
      ...client.warnings(),
      ...discovery.warnings,
      ...readingWarnings(request, plan, results),
      ...warnings,
    ],
  };
}
