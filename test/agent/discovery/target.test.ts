import { expect, it } from 'vitest';
import { discoverServices } from '../../../agent/discovery/discover.js';
import { ServiceTargets } from '../../../agent/discovery/target.js';
import { findServers } from '../../../agent/servers/find.js';
import { readProcessTrees } from '../../../agent/servers/system/processes.js';
import { scratchFolder } from '../../support/command.js';
import { fakeProcfs, type FakeProcess } from '../servers/fake-procfs.js';

const scratch = scratchFolder();

function targetsOf(...processes: FakeProcess[]) {
  const trees = readProcessTrees(fakeProcfs(scratch.path, processes).procfs);
  const targets = new ServiceTargets(trees.flatMap((tree) => tree.family()));
  return findServers(trees).servers.map(({ master }) => targets.of(master));
}

it('names a server by its unit or its container, when it has that to itself', () => {
  const [unit, container] = ['/system.slice/cache.service', '/system.slice/docker-1f.scope'];
  expect(targetsOf({ name: 'memcached', cgroup: unit })).toEqual(['unit:cache.service']);
  expect(
    targetsOf({ name: 'tini', cgroup: container, children: [{ name: 'memcached', cgroup: container }] }),
  ).toEqual([`cgroup:${container}`]);
});

it('names it by its command in a shared cgroup or a login session, and by its id beside a namesake', () => {
  const cgroup = '/system.slice/supervisor.service';
  const children = ['memcached', 'caddy', 'caddy'].map((name) => ({ name, cgroup }));
  expect(targetsOf({ name: 'supervisord', cgroup, children })).toEqual([
    'name:memcached',
    'pid:102',
    'pid:103',
  ]);
  expect(targetsOf({ name: 'caddy', cgroup: '/user.slice/user-0.slice/session-3.scope' })).toEqual([
    'name:caddy',
  ]);
});

it('refuses a procfs with no processes', async () => {
  await expect(discoverServices({ procfs: `${scratch.path}/none` })).rejects.toThrow('check --path.procfs');
});
