import pLimit from 'p-limit';
import { groupBy } from '../../shared/group-by.js';
import type { Interval } from '../../shared/interval.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { oneOf } from '../prometheus/promql.js';
import { HostQuery } from './host-query.js';
import { joinIntervals } from './intervals.js';
import type { PlannedHost } from './plan.js';
import type { FleetRequest } from './request.js';
import { readRequests, type Requests } from './requests.js';
import { readAgents } from './resources/kneepoint.js';
import { readNodeExporters } from './resources/node-exporter.js';
import type { Timeline } from './timeline.js';

/** Hosts are read in batches, so that neither we nor the server ever hold the whole fleet's series. */
const MAX_BATCH_HOSTS = 40;
const MAX_BATCH_STEPS = 15_000;
/** The server works on the next batch while we analyze this one. */
const BATCHES_AT_ONCE = 2;

export interface HostData {
  host: PlannedHost;
  requests: Requests;
  /** The load that the host saw in each step; NaN where it did not report. */
  throughputs: Float64Array;
  intervals: Interval[];
}

export interface Reader {
  client: PrometheusClient;
  request: FleetRequest;
  timeline: Timeline;
  /** Stands in for the requests of a host with no counter. */
  frontDoor?: Requests;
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
    .flatMap((counted) => [...groupBy(counted, ({ node }) => node.source).values()])
    .flatMap((like) => piecesOf(like, size));
}

async function readBatch(
  reader: Reader,
  batch: readonly PlannedHost[],
  take: (data: HostData) => void,
): Promise<void> {
  const { client, request, timeline, frontDoor } = reader;
  const { hostLabel, nodeHostLabel, nodeMatchers, classLabel, capacities } = request;
  const { counter, node } = batch[0]!;
  const applications = new HostQuery(client, timeline, {
    label: hostLabel,
    matchers: [
      oneOf(
        hostLabel,
        batch.flatMap(({ instances }) => instances),
      ),
    ],
  });
  const exporters = new HostQuery(client, timeline, {
    label: nodeHostLabel,
    matchers: [
      ...nodeMatchers,
      oneOf(
        nodeHostLabel,
        batch.map((host) => host.node.value),
      ),
    ],
  });
  // A tier's response times include its waits for the tiers behind it, which would then count twice.
  const times = frontDoor ? undefined : counter?.times;
  const [requestsOf, readingOf] = await Promise.all([
    counter && readRequests(applications, { selector: counter.selector, times }, classLabel),
    node.source === 'node' ? readNodeExporters(exporters, capacities) : readAgents(exporters),
  ]);
  for (const host of batch) {
    const requests = requestsOf?.(host.instances) ?? frontDoor!;
    const reading = readingOf(host.node.value);
    const throughputs = requests.throughputs.map((rate, step) =>
      counter || reading.samples[step] ? rate : NaN,
    );
    take({ host, requests, throughputs, intervals: joinIntervals(requests, reading, timeline) });
  }
}

/** Hands over each host's data as it arrives, so that it need not be kept. */
export async function readHosts(
  reader: Reader,
  hosts: readonly PlannedHost[],
  take: (data: HostData) => void,
): Promise<void> {
  const limit = pLimit(BATCHES_AT_ONCE);
  try {
    await limit.map(batchesOf(hosts, reader.timeline.grid.points), (batch) => readBatch(reader, batch, take));
  } finally {
    limit.clearQueue();
  }
}
