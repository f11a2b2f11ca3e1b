import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { InputError, quote } from '../../shared/errors.js';
import type { UnmatchedHost } from '../../shared/fleet.js';
import { groupBy } from '../../shared/group-by.js';
import { labelOf } from '../prometheus/matrix.js';
import { POD_LABELS } from '../prometheus/pod-labels.js';
import type { RequestCounter } from '../prometheus/request-counter.js';
import { hostOf } from './host-name.js';
import { matchHost, runTogether, type Exporter, type ExporterIndex } from './match.js';
import type { Target } from '../prometheus/survey.js';

/** The group of a host that has none of the grouping labels. */
const NO_GROUP = 'all';

export const IS_POD = 'it is a Kubernetes pod';

/** A host to read and analyze. */
export interface PlannedHost {
  name: string;
  group: string;
  exporter: Exporter;
  /** Null in a tier with no counter of its own. */
  counter: RequestCounter | null;
  /** The values of the host label in the counter's series: one for each instance of the application. */
  instances: string[];
  /** The jobs that scrape the counter of one instance at the same time, when there are several. */
  rivalJobs: string[];
  /** Its requests are those of pods, whose limits its exporter does not show. */
  hasPods: boolean;
}

export interface Plan {
  hosts: PlannedHost[];
  unmatched: UnmatchedHost[];
}

/** Targets that tell which hosts belong, and how to name their groups. */
export interface Membership {
  targets: readonly Target[];
  hostLabel: string;
  counter: RequestCounter | null;
  acceptsPods?: boolean;
  /** A tier's name, or the labels whose values name each host's group. */
  group: string | readonly string[];
}

/** A label may be on the application's series or the exporter's. A host in several groups is in their union. */
function groupOf({ group }: Membership, targets: readonly Target[], exporter?: Exporter): string {
  if (typeof group === 'string') return group;
  const nameOf = (target: Target): string =>
    group
      .map((label) => labelOf(target, label) || exporter?.targets[0]?.labels.get(label))
      .filter(Boolean)
      .join('/');
  return [...new Set(targets.map(nameOf))].filter(Boolean).sort().join('+') || NO_GROUP;
}

function rivalJobsOf(targets: readonly Target[]): string[] {
  const byJob = groupBy(targets, (target) => labelOf(target, 'job'));
  return runTogether([...byJob.values()].flatMap((same) => same.slice(0, 1))) ? [...byJob.keys()] : [];
}

function isPod(target: Target): boolean {
  return POD_LABELS.some(({ pod }) => labelOf(target, pod));
}

export function planHosts(membership: Membership, indexes: readonly ExporterIndex[]): Plan {
  const { targets, hostLabel, counter } = membership;
  const instanceOf = (target: Target): string => labelOf(target, hostLabel);
  const plan: Plan = { hosts: [], unmatched: [] };
  const hidesPod = (target: Target, found: Exporter | string): boolean =>
    counter !== null && isPod(target) && (typeof found === 'string' || found.source !== 'kneepoint');
  const matches = groupBy(targets, (target) => {
    const found = instanceOf(target)
      ? matchHost(instanceOf(target), indexes)
      : `its series have no label ${hostLabel}`;
    return hidesPod(target, found) && !membership.acceptsPods ? IS_POD : found;
  });
  for (const [exporter, own] of matches) {
    if (typeof exporter === 'string') {
      for (const [name, same] of groupBy(own, (target) => hostOf(instanceOf(target)) || '(unnamed)')) {
        plan.unmatched.push({ name, group: groupOf(membership, same), reason: exporter });
      }
    } else {
      const instances = [...new Set(own.map(instanceOf))].sort();
      plan.hosts.push({
        name: hostOf(instances[0] ?? exporter.value),
        group: groupOf(membership, own, exporter),
        exporter,
        counter,
        instances,
        hasPods: own.some((target) => hidesPod(target, exporter)),
        rivalJobs: counter ? [...groupBy(own, instanceOf).values()].flatMap(rivalJobsOf) : [],
      });
    }
  }
  return plan;
}

/** Hosts that differ only by port, as behind a tunnel, keep it in their names. */
export function joinPlans(plans: readonly Plan[]): Plan {
  const hosts = plans.flatMap((plan) => plan.hosts);
  for (const namesakes of groupBy(hosts, ({ name }) => name).values()) {
    if (namesakes.every(({ exporter }) => exporter === namesakes[0]?.exporter)) continue;
    for (const host of namesakes) host.name = host.instances[0] ?? host.name;
  }
  return { hosts, unmatched: plans.flatMap((plan) => plan.unmatched) };
}

export function nothingMatched(
  place: string,
  membership: Membership,
  indexes: readonly ExporterIndex[],
): InputError {
  if (membership.counter && !membership.acceptsPods && membership.targets.some(isPod)) {
    return new InputError(
      `${place}: these requests are counted by Kubernetes pods, and a node's CPUs are not a pod's limit: use kneepoint workloads. If the pods only export the counters of plain hosts, add --source node`,
      'no-data',
    );
  }
  const { targets, hostLabel } = membership;
  const examples = (values: string[]): string =>
    listOf(
      [...new Set(values)]
        .filter(Boolean)
        .sort()
        .map((value) => quote(value)),
    ) || 'missing';
  const ours = examples(targets.map((target) => labelOf(target, hostLabel)));
  const theirs = examples(indexes.flatMap(({ exporters }) => exporters.map(({ value }) => value)));
  return new InputError(
    `${place}: no host can be matched to one exporter: the label ${hostLabel} is ${ours}, and the exporters' host label is ${theirs}; name a label that they share with --host-label, and --node-host-label if theirs has another name`,
    'no-data',
  );
}
