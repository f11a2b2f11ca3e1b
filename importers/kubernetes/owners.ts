// From the owners of pods to workloads and their releases.
import { groupBy } from '../../shared/group-by.js';
import { getOrAdd } from '../../shared/lists.js';
import { valueAt, type StepValues } from '../../shared/step-values.js';
import { HOUR_SECONDS } from '../../shared/units.js';
import { labelOf, measured, type Series } from '../prometheus/matrix.js';
import { escapePattern, MEASURE } from '../prometheus/promql.js';

/** A rollout that stays half done for this long, as with a partition or OnDelete, is a release of its own. */
const STALLED_ROLLOUT_SECONDS = HOUR_SECONDS;
/** The API server keeps this much of a generated name's prefix, and adds five characters. */
const MAX_PREFIX_LENGTH = 58;

/** A ReplicaSet, a StatefulSet or a DaemonSet. */
export interface Owner {
  key: string;
  kind: string;
  name: string;
  readyPods: StepValues;
}

export interface WorkloadOwners {
  namespace: string;
  kind: string;
  name: string;
  owners: Owner[];
}

/** The steps in which an owner's pods ran one release. */
export interface ReleaseSteps {
  id: string;
  owner: Owner;
  steps: number[];
}

export function keyOf(namespace: string, kind: string, name: string): string {
  return JSON.stringify([namespace, kind, name]);
}

export function ownerKeyOf(series: Series): string {
  return keyOf(labelOf(series, 'namespace'), labelOf(series, 'owner_kind'), labelOf(series, 'owner_name'));
}

/** @param ready The ready pods of each owner. */
export function groupOwners(ready: readonly Series[], replicaSets: readonly Series[]): WorkloadOwners[] {
  const parents = new Map(
    replicaSets.map((one) => [
      keyOf(labelOf(one, 'namespace'), 'ReplicaSet', labelOf(one, 'replicaset')),
      one,
    ]),
  );
  function workloadOf({ key, kind, name }: Owner): { kind: string; name: string } {
    const parent = parents.get(key);
    // Without kube_replicaset_owner, the name tells: a Deployment adds the hash of the pod template to its own.
    if (!parent)
      return kind === 'ReplicaSet' ? { kind: 'Deployment', name: name.replace(/-\w+$/, '') } : { kind, name };
    const isOwned = !['', '<none>'].includes(labelOf(parent, 'owner_name'));
    return isOwned
      ? { kind: labelOf(parent, 'owner_kind'), name: labelOf(parent, 'owner_name') }
      : { kind, name };
  }
  const workloads = new Map<string, WorkloadOwners>();
  for (const series of ready) {
    const namespace = labelOf(series, 'namespace');
    const owner = {
      key: ownerKeyOf(series),
      kind: labelOf(series, 'owner_kind'),
      name: labelOf(series, 'owner_name'),
      readyPods: series.values,
    };
    const { kind, name } = workloadOf(owner);
    getOrAdd(workloads, keyOf(namespace, kind, name), () => ({
      namespace,
      kind,
      name,
      owners: [],
    })).owners.push(owner);
  }
  return [...workloads.values()];
}

/** Matches the names of a workload's pods, in later releases too. */
export function podPatternOf({ kind, name, owners }: WorkloadOwners): string {
  if (kind === 'StatefulSet') return `${escapePattern(name)}-[0-9]+`;
  const hash = owners.some((owner) => owner.name !== name) ? '[a-z0-9]{5,10}-' : '';
  if (name.length + (hash ? 12 : 1) > MAX_PREFIX_LENGTH)
    return `${escapePattern(`${name}-`.slice(0, MAX_PREFIX_LENGTH))}.+`;
  return `${escapePattern(name)}-${hash}[a-z0-9]{5}`;
}

function readySteps({ readyPods }: Owner): number[] {
  return Array.from(readyPods, (_, step) => step).filter((step) => valueAt(readyPods, step) > 0);
}

/** What runs in a step: images by container, and the revision. Two values of one are a rollout under way. */
function marksAt(revisions: readonly Series[], step: number): { values: string[]; isMixed: boolean } {
  const present = revisions.filter(({ values }) => valueAt(values, step) >= 0);
  const valueOf = (one: Series): string =>
    labelOf(one, 'revision') ||
    labelOf(one, 'image_spec') ||
    labelOf(one, 'image') ||
    String(one.values[step]);
  const slots = [
    ...groupBy(present, (one) => `${labelOf(one, MEASURE)} ${labelOf(one, 'container')}`).values(),
  ];
  return {
    values: [...new Set(present.map(valueOf))].sort(),
    isMixed: slots.some((slot) => new Set(slot.map(valueOf)).size > 1),
  };
}

function revisionsOf(owner: Owner, revisions: readonly Series[], stepSeconds: number): ReleaseSteps[] {
  const runs: { values: string[]; isMixed: boolean; steps: number[] }[] = [];
  const extend = (run: (typeof runs)[number], list = runs): void => {
    const last = list.at(-1);
    if (last && (run.values.length === 0 || String(last.values) === String(run.values)))
      last.steps.push(...run.steps);
    else list.push(run);
  };
  for (const step of readySteps(owner)) extend({ ...marksAt(revisions, step), steps: [step] });
  const settled: typeof runs = [];
  for (const run of runs) {
    if (!run.isMixed || runs.length === 1 || run.steps.length * stepSeconds >= STALLED_ROLLOUT_SECONDS)
      extend(run, settled);
  }
  const names = measured(revisions, 'revision').map((one) => labelOf(one, 'revision'));
  return settled.map(({ values, steps }, index) => {
    const other = settled[index - 1] ?? settled[index + 1];
    const changed = values.filter((value) => !other?.values.includes(value));
    const tag = changed[0]?.replace(/^.*[:/]/, '').slice(0, 20);
    const id = [...changed, ...values].find((value) => names.includes(value));
    return { id: id ?? (tag ? `${owner.name}-${tag}` : owner.name), owner, steps };
  });
}

/** Oldest first. A rollback brings an old ReplicaSet back, so this goes by when each last ran, and then last began. */
export function releasesOf(
  { owners }: WorkloadOwners,
  revisions: ReadonlyMap<string, Series[]>,
  stepSeconds: number,
): ReleaseSteps[] {
  const lastStart = ({ steps }: ReleaseSteps): number =>
    steps.findLast((step, index) => steps[index - 1] !== step - 1) ?? 0;
  return owners
    .flatMap((owner) =>
      owner.kind === 'ReplicaSet'
        ? { id: owner.name, owner, steps: readySteps(owner) }
        : revisionsOf(owner, revisions.get(owner.key) ?? [], stepSeconds),
    )
    .filter(({ steps }) => steps.length > 0)
    .sort((a, b) => (a.steps.at(-1) ?? 0) - (b.steps.at(-1) ?? 0) || lastStart(a) - lastStart(b));
}
