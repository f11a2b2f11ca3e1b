import { expect, it } from 'vitest';
import { groupOwners, podPatternOf, releasesOf } from '../../../importers/kubernetes/owners.js';

/** Present in the steps that have a 1. */
const series = (labels: Record<string, string>, steps = '1') => ({
  labels: new Map(Object.entries({ namespace: 'shop', ...labels })),
  values: Float64Array.from(steps, (step) => Number(step) || NaN),
});
const owner = (owner_kind: string, owner_name: string, steps?: string) =>
  series({ owner_kind, owner_name }, steps);

it("finds a ReplicaSet's workload by its owner, or else by its name", () => {
  const workloads = groupOwners(
    ['canary-7d9f6', 'bare', 'web-api-5c47b8d96f'].map((name) => owner('ReplicaSet', name)),
    [
      series({ replicaset: 'canary-7d9f6', owner_kind: 'Rollout', owner_name: 'canary' }),
      series({ replicaset: 'bare', owner_kind: '<none>', owner_name: '<none>' }),
    ],
  );
  expect(workloads.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
    'Rollout canary',
    'ReplicaSet bare',
    'Deployment web-api',
  ]);
});

it.each([
  ['ReplicaSet', 'web-7d9f6c5b84', 'web-5c47b8d96f-x2lqp', 'web-api-5c47b8d96f-x2lqp'],
  ['StatefulSet', 'web', 'web-12', 'web-api-0'],
  ['DaemonSet', 'web', 'web-x2lqp', 'web-api-x2lqp'],
  ['ReplicaSet', `${'w'.repeat(55)}-7d9f6c5b84`, `${'w'.repeat(55)}-5cx2lqp`, 'web-0'],
])("matches the later pods of the %s %s, and not its neighbour's", (kind, name, own, other) => {
  const pattern = new RegExp(`^(${podPatternOf(groupOwners([owner(kind, name)], [])[0])})$`);
  expect([pattern.test(own), pattern.test(other)]).toEqual([true, false]);
});

it.each([
  ['drops the steps of a rollout', 600, { 'db-old': [0, 1], 'db-new': [4, 5] }],
  ['keeps a rollout that stalls', 3600, { 'db-old': [0, 1], 'db-new': [4, 5], stalled: [2, 3] }],
])('splits a StatefulSet by its revision, and %s', (_, stepSeconds, expected) => {
  const [workload] = groupOwners([owner('StatefulSet', 'db', '111111')], []);
  const revisions = [
    series({ measure: 'revision', revision: 'db-old' }, '111100'),
    series({ measure: 'revision', revision: 'db-new' }, '001111'),
    series({ measure: 'image', container: 'db', image: 'postgres:16' }, '111111'),
  ];
  const releases = releasesOf(workload, new Map([[workload.owners[0].key, revisions]]), stepSeconds);
  expect(releases.map(({ steps }) => steps).sort()).toEqual(Object.values(expected).sort());
  expect([releases[0].id, releases.at(-1)?.id]).toEqual(['db-old', 'db-new']);
});
