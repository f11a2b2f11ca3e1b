import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { namedHosts } from '../../analyzer/forecast/fleet/names.js';
import type { UnmatchedHost } from '../../shared/fleet.js';
import { groupBy } from '../../shared/group-by.js';
import { warning, type Warning } from '../../shared/warning.js';
import { differingLabels, isReplicaLabel } from '../prometheus/copies.js';
import { labelOf } from '../prometheus/matrix.js';
import type { HostResult } from './host-results.js';
import { runTogether } from './match.js';
import { IS_POD, type Plan } from './plan.js';
import type { FleetRequest } from './fleet-request.js';

export const TOO_FEW_SAMPLES = 'no step has enough samples for a rate';

const ADVICE = new Map([
  [TOO_FEW_SAMPLES, 'Wait for more scrapes, or change --step or the range.'],
  [IS_POD, 'Use kneepoint workloads for pods.'],
]);

function leftOut(hosts: readonly UnmatchedHost[], reason: string): Warning {
  const advice =
    ADVICE.get(reason) ??
    'Scrape node_exporter or kneepoint there, or name a shared label with --host-label.';
  return warning(
    'unmatched-hosts',
    `Left out, requests and all: ${namedHosts(hosts)}, as ${reason}. ${advice}`,
  );
}

function planWarnings({ hosts, unmatched }: Plan): (Warning | false)[] {
  const twins = hosts.filter(
    ({ exporter }) =>
      runTogether(exporter.targets) && !differingLabels(exporter.targets).every(isReplicaLabel),
  );
  const nodes = hosts.filter(({ hasPods }) => hasPods);
  const doubled = hosts.filter(({ rivalJobs }) => rivalJobs.length > 0);
  const jobs = [...new Set(doubled.flatMap(({ rivalJobs }) => rivalJobs))].sort();
  const shared = [...groupBy(hosts, ({ exporter }) => exporter).values()]
    .filter((tiers) => tiers.length > 1)
    .flat();
  return [
    ...[...groupBy(unmatched, ({ reason }) => reason.replace(/:.*/s, ''))].map(([reason, some]) =>
      leftOut(some, reason),
    ),
    twins.length > 0 &&
      warning(
        'duplicate-exporters',
        `Several sets of resource series go by the name of ${namedHosts(twins)}, and the busiest was read. That is right for one host scraped twice; for different hosts, add --node-selector or another --host-label.`,
      ),
    doubled.length > 0 &&
      warning(
        'duplicate-counters',
        `The jobs ${listOf(jobs)} have the counter of ${namedHosts(doubled)} at the same time, and were added up. If they scrape one application, its throughput and saturation are too high by that many times: pick one with {job="…"} in the selector.`,
      ),
    nodes.length > 0 &&
      warning(
        'pods-on-nodes',
        `The requests of ${namedHosts(nodes)} are counted by Kubernetes pods. If those serve them, their CPU limits stop them long before the node does: use kneepoint workloads.`,
      ),
    shared.length > 0 &&
      warning(
        'shared-hosts',
        `Several tiers run on ${namedHosts(shared)}, and each is charged the work of all. The system's saturation holds, but their demands and response times are too high.`,
      ),
  ];
}

export function readingWarnings(request: FleetRequest, plan: Plan, read: readonly HostResult[]): Warning[] {
  const { groupLabels, tiers, classLabel, capacities } = request;
  const { hosts } = plan;
  const targets = [hosts[0]?.counter?.targets ?? [], ...hosts.map(({ exporter }) => exporter.targets)].flat();
  const isMissing = (label: string): boolean =>
    label !== 'job' && !targets.some((target) => labelOf(target, label));
  const missing = tiers.length > 0 ? [] : groupLabels.filter(isMissing);
  const falling = read.filter(({ fallsOften }) => fallsOften);
  const onDisk = read.filter(
    ({ host, analysis }) => host.exporter.source === 'kneepoint' && analysis.bottleneck?.kind === 'disk',
  );
  const ids = [...new Set(read.flatMap(({ analysis }) => analysis.resources.map(({ id }) => id)))];
  const unused = Object.keys(capacities).filter((id) => !ids.includes(id));
  return [
    ...planWarnings(plan),
    missing.length > 0 &&
      warning(
        'group-label-missing',
        `No series has the label ${listOf(missing)}, so it splits no group. Check --group-by.`,
      ),
    classLabel !== undefined &&
      !read.some(({ hasClasses }) => hasClasses) &&
      warning(
        'class-label-missing',
        `No series of the counter has the label ${classLabel}, so all requests are one class. Check --class-label.`,
      ),
    falling.length > 0 &&
      warning(
        'counter-falls',
        `The counter of ${namedHosts(falling)} falls in most steps. If it is a gauge or a recorded rate, these figures mean nothing: name the counter itself. If its processes restart that often, some requests go uncounted.`,
      ),
    onDisk.length > 0 &&
      warning(
        'disk-limit-unknown',
        `On ${namedHosts(onDisk)} a disk saturates first. Unless its limit was declared to the agent, it is judged on its busy time, and may take more. Declare the limit there, or use --source node.`,
      ),
    unused.length > 0 &&
      warning(
        'capacity-unused',
        `The limit declared for ${listOf(unused)} has no effect, as no host has such a resource. They have ${listOf(ids, 12)}.`,
      ),
  ].filter((found) => !!found);
}
