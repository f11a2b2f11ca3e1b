import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { InputError, quote } from '../../shared/errors.js';
import type { UnmatchedHost } from '../../shared/fleet.js';
import { groupBy } from '../../shared/group-by.js';
import { labelOf } from '../prometheus/matrix.js';
import type { Counter } from './counter.js';
import { hostOf } from './host-name.js';
import { matchHost, runTogether, type Node, type NodeIndex } from './match.js';
import type { Target } from './survey.js';

/** The group of a host that has none of the grouping labels. */
const NO_GROUP = 'all';

/** A host to read and analyze. */
export interface PlannedHost {
  name: string;
  group: string;
  node: Node;
  /** Null in a tier with no counter of its own. */
  counter: Counter | null;
  /** The values of the host label in the counter's series: one for each instance of the application. */
  instances: string[];
  /** The jobs that scrape the counter of one instance at the same time, when there are several. */
  rivalJobs: string[];
}

export interface Plan {
  hosts: PlannedHost[];
  unmatched: UnmatchedHost[];
}

/** Targets that tell which hosts belong, and how to name their groups. */
export interface Membership {
  targets: readonly Target[];
  hostLabel: string;
  counter: Counter | null;
  /** A tier's name, or the labels whose values name each host's group. */
  group: string | readonly string[];
}

/** A label may be on the application's series or the exporter's. A host in several groups is in their union. */
function groupOf({ group }: Membership, targets: readonly Target[], node?: Node): string {
  if (typeof group === 'string') return group;
  const nameOf = (target: Target): string =>
    group
      .map((label) => labelOf(target, label) || node?.targets[0]!.labels.get(label))
      .filter(Boolean)
      .join('/');
  return [...new Set(targets.map(nameOf))].filter(Boolean).sort().join('+') || NO_GROUP;
}

function rivalJobsOf(targets: readonly Target[]): string[] {
  const byJob = groupBy(targets, (target) => labelOf(target, 'job'));
  return runTogether([...byJob.values()].map(([first]) => first!)) ? [...byJob.keys()] : [];
}

export function planHosts(membership: Membership, indexes: readonly NodeIndex[]): Plan {
  const { targets, hostLabel, counter } = membership;
  const instanceOf = (target: Target): string => labelOf(target, hostLabel);
  const plan: Plan = { hosts: [], unmatched: [] };
  const matches = groupBy(targets, (target) =>
    instanceOf(target) ? matchHost(instanceOf(target), indexes) : `its series have no label ${hostLabel}`,
  );
  for (const [node, own] of matches) {
    if (typeof node === 'string') {
      for (const [name, same] of groupBy(own, (target) => hostOf(instanceOf(target)) || '(unnamed)')) {
        plan.unmatched.push({ name, group: groupOf(membership, same), reason: node });
      }
    } else {
      const instances = [...new Set(own.map(instanceOf))].sort();
      plan.hosts.push({
        name: hostOf(instances[0]!),
        group: groupOf(membership, own, node),
        node,
        counter,
        instances,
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
    if (namesakes.every(({ node }) => node === namesakes[0]!.node)) continue;
    for (const host of namesakes) host.name = host.instances[0]!;
  }
  return { hosts, unmatched: plans.flatMap((plan) => plan.unmatched) };
}

export function nothingMatched(
  place: string,
  membership: Membership,
  indexes: readonly NodeIndex[],
): InputError {
  const { targets, hostLabel } = membership;
  const examples = (values: string[]): string =>
    listOf(
      [...new Set(values)]
        .filter(Boolean)
        .sort()
        .map((value) => quote(value)),
    ) || 'missing';
  const ours = examples(targets.map((target) => labelOf(target, hostLabel)));
  const theirs = examples(indexes.flatMap(({ nodes }) => nodes.map(({ value }) => value)));
  return new InputError(
    `${place}: no host can be matched to one exporter: the label ${hostLabel} is ${ours}, and the exporters' host label is ${theirs}; name a label that they share with --host-label, and --node-host-label if theirs has another name`,
    'no-data',
  );
}
