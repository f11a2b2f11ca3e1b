import pLimit from 'p-limit';
import { groupBy } from '../../shared/group-by.js';
import type { Interval } from '../../shared/interval.js';
import { itemAt } from '../../shared/lists.js';
import type { PoolMetrics } from '../../shared/pool-metrics.js';
import { valueAt } from '../../shared/step-values.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { coverageOf } from '../prometheus/coverage.js';
import { timeAt } from '../prometheus/grid.js';
import { oneOf } from '../prometheus/promql.js';
import { BatchQuery } from '../prometheus/batch-query.js';
import { exporterMatchers } from './agent-services.js';
import type { PlannedHost } from './plan.js';
import type { FleetRequest } from './fleet-request.js';
import { readRequests, type RequestRates } from '../prometheus/request-rates.js';
import { readAgents } from './resources/kneepoint.js';
import { HOST_EXPORTERS } from './resources/exporters.js';
import { readHostExporters } from './resources/host-exporter.js';
import type { Timeline } from '../prometheus/timeline.js';
import { resourcesAt, type HostReading } from '../prometheus/reading.js';
import { readPools } from './resources/pools.js';

/** Hosts are read in batches, so that neither we nor the server ever hold the whole fleet's series. */
const MAX_BATCH_HOSTS = 40;
const MAX_BATCH_STEPS = 15_000;
/** The server works on the next batch while we analyze this one. */
const BATCHES_AT_ONCE = 2;

export interface HostData {
  host: PlannedHost;
  requests: RequestRates;
  /** The load that the host saw in each step; NaN where it did not report. */
  throughputs: Float64Array;
  intervals: Interval[];
}

export interface ReadContext {
  client: PrometheusClient;
  request: FleetRequest;
  timeline: Timeline;
  /** Series that differ in these labels alone are copies. */
  copyLabels: readonly string[];
  /** The kinds of pool that some application reports. */
  pools: readonly PoolMetrics[];
  /** Stands in for the requests of a host with no counter. */
  frontDoor?: RequestRates;
}

/** Joins a host's requests and resources on time. A step that either cannot vouch for is left out of both. */
function joinIntervals(requests: RequestRates, reading: HostReading, timeline: Timeline): Interval[] {
  const { grid } = timeline;
  const intervals: Interval[] = [];
  coverageOf(reading.samples, timeline).forEach((share, step) => {
    if (share < 1 || !requests.isWhole(step)) return;
    const count = valueAt(requests.throughputs, step) * grid.stepSeconds;
    const sumSeconds = count * valueAt(reading.responseSeconds ?? [], step);
    intervals.push({
      time: timeAt(grid, step),
      seconds: grid.stepSeconds,
      ...(sumSeconds > 0 && { responses: { count, sumSeconds } }),
      ...requests.at(step),
      resources: resourcesAt(reading.resources, step),
      signals: reading.signalsAt?.(step),
    });
  });
  return intervals;
}

function piecesOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, piece) =>
    items.slice(piece * size, (piece + 1) * size),
  );
}

/** The hosts of a batch share their counter and their source. */
function batchesOf(hosts: readonly PlannedHost[], steps: number): PlannedHost[][] {
  const size = Math.max(1, Math.min(MAX_BATCH_HOSTS, Math.floor(MAX_BATCH_STEPS / steps)));
  return [...groupBy(hosts, ({ counter }) => counter).values()]
    .flatMap((counted) => [...groupBy(counted, ({ exporter }) => exporter.source).values()])
    .flatMap((like) => piecesOf(like, size));
}

async function readBatch(
  context: ReadContext,
  batch: readonly PlannedHost[],
  take: (data: HostData) => void,
): Promise<void> {
  const { client, request, timeline, frontDoor, copyLabels, pools } = context;
  const { hostLabel, nodeHostLabel, classLabel, capacities } = request;
  const { counter, exporter } = itemAt(batch, 0);
  const applications = new BatchQuery(client, timeline, {
    label: hostLabel,
    copyLabels,
    matchers: [
      oneOf(
        hostLabel,
        batch.flatMap(({ instances }) => instances),
      ),
    ],
  });
  const exporters = new BatchQuery(client, timeline, {
    label: nodeHostLabel,
    matchers: [
      ...exporterMatchers(request, exporter.source),
      oneOf(
        nodeHostLabel,
        batch.map((host) => host.exporter.value),
      ),
    ],
  });
  // A tier's response times include its waits for the tiers behind it, which would then count twice.
  const timed = counter && (frontDoor ? { ...counter, unitSeconds: undefined } : counter);
  const { source } = exporter;
  const [requestsOf, readingOf, poolsOf] = await Promise.all([
    timed && readRequests(applications, timed, classLabel),
    source === 'kneepoint'
      ? readAgents(exporters)
      : readHostExporters(exporters, HOST_EXPORTERS[source], capacities),
    counter && readPools(applications, pools, counter),
  ]);
  for (const host of batch) {
    const requests = requestsOf?.(host.instances) ?? frontDoor;
    if (!requests) throw new Error(`${host.name} has no counter, and there is no front door`);
    const reading = readingOf(host.exporter.value);
    if (frontDoor) reading.responseSeconds = undefined;
    // An agent has already joined the pools that it sees with those that the application reports.
    if (!reading.resources.some(([id]) => id.startsWith('pool:')))
      reading.resources.push(...(poolsOf?.(host.instances) ?? []));
    const throughputs = requests.throughputs.map((rate, step) =>
      counter || reading.samples[step] ? rate : NaN,
    );
    take({ host, requests, throughputs, intervals: joinIntervals(requests, reading, timeline) });
  }
}

/** Hands over each host's data as it arrives, so that it need not be kept. */
export async function readHosts(
  context: ReadContext,
  hosts: readonly PlannedHost[],
  take: (data: HostData) => void,
): Promise<void> {
  const limit = pLimit(BATCHES_AT_ONCE);
  try {
    await limit.map(batchesOf(hosts, context.timeline.grid.points), (batch) =>
      readBatch(context, batch, take),
    );
  } finally {
    limit.clearQueue();
  }
}
