import type { ResourceKind } from '../../../shared/interval.js';
import { valueAt } from '../../../shared/step-values.js';
import { labelOf } from '../../prometheus/matrix.js';
import { matcher, oneOf } from '../../prometheus/promql.js';
import { allOf, valuesOf, type BatchQuery, type SeriesByKey } from '../../prometheus/batch-query.js';
import { totalOf, type HostReading, type ResourceReading } from '../../prometheus/reading.js';

const BUSY = 'kneepoint_resource_busy_seconds_total';
const SATURATION = 'kneepoint_resource_saturation_throughput_per_second';
const KINDS: ResourceKind[] = [
  'cpu',
  'thread',
  'cpu-quota',
  'disk',
  'io-quota',
  'network',
  'pool',
  'interpreter-lock',
];
/** The other kinds have one server. */
const SIZED_KINDS = ['cpu', 'cpu-quota', 'pool', 'interpreter-lock'];

/** The agent's own counters. It has already chosen the devices, and applied the limits declared to it. */
export async function readAgents(query: BatchQuery): Promise<(host: string) => HostReading> {
  const found = await allOf({
    busy: query.max(query.over('rate', BUSY), 'resource', 'kind'),
    operations: query.max(query.over('rate', 'kneepoint_resource_operations_total'), 'resource', 'kind'),
    servers: query.max(
      query.over('avg_over_time', 'kneepoint_resource_servers', oneOf('kind', SIZED_KINDS)),
      'resource',
    ),
    // The agent has more to judge a lock by, and gives no limit for one that does not bind.
    locks: query.facts(query.select(SATURATION, matcher('kind', '=', 'interpreter-lock'))),
    wholeRequestPools: query.facts(`${query.select('kneepoint_resource_holds_request')} == 1`, 'resource'),
    responses: query.max(query.select('kneepoint_measured_response_seconds')),
    samples: query.max(query.over('count_over_time', BUSY, matcher('resource', '=', 'cpu'))),
  });
  const { stepSeconds } = query.timeline.grid;

  function readingOf(host: string, id: string, kind: ResourceKind): ResourceReading {
    const own = (all: SeriesByKey) => valuesOf(all, host, { resource: id });
    const [busy, operations, counts] = [own(found.busy), own(found.operations), own(found.servers)];
    const holds = own(found.wholeRequestPools).length > 0 ? 'request' : 'part';
    const facts = kind === 'pool' ? ({ pool: { holds } } as const) : {};
    const usageAt = (step: number) => {
      const servers = SIZED_KINDS.includes(kind) ? valueAt(counts, step) : 1;
      if (!(servers > 0 && valueAt(busy.length > 0 ? busy : operations, step) >= 0)) return null;
      const busySeconds = totalOf(busy[step], stepSeconds) ?? null;
      return { kind, servers, busySeconds, operations: totalOf(operations[step], stepSeconds), ...facts };
    };
    return [id, usageAt];
  }

  return (host) => {
    const series = [found.busy, found.operations].flatMap((all) => all.get(host) ?? []);
    const kinds = new Map(series.map((one) => [labelOf(one, 'resource'), labelOf(one, 'kind')]));
    if (!found.locks.has(host)) kinds.delete('interpreter-lock');
    return {
      samples: valuesOf(found.samples, host),
      responseSeconds: valuesOf(found.responses, host),
      resources: [...kinds].map(([id, kind]) =>
        readingOf(host, id, KINDS.find((known) => known === kind) ?? 'other'),
      ),
    };
  };
}
