import { afterEach, beforeEach, expect, it } from 'vitest';
import type { DiscoveredService, Discovery } from '../../../agent/discovery/discover.js';
import { COMMAND } from '../../support/command.js';
import { AS_NOBODY, describeIsolated, openNamespace, type Namespace } from '../../support/namespace.js';
import { waitFor } from '../../support/programs.js';
import { startMemcached, startNginx, startRedis } from '../../support/real-servers.js';

const MODULE = COMMAND.replace('cli/main.js', 'agent/discovery/discover.js');

describeIsolated(['nginx', 'memcached', 'redis-server'], "discovery's rules", () => {
  let host: Namespace;
  beforeEach(async () => void (host = await openNamespace()));
  afterEach(() => host.close());

  async function discover(known: DiscoveredService[] = [], user = ''): Promise<Discovery> {
    const options = JSON.stringify({ procfs: '/proc', known });
    const script = `import { discoverServices } from '${MODULE}'; console.log(JSON.stringify(await discoverServices(${options})));`;
    return JSON.parse(await host.run(`${user} ${process.execPath} ${host.write('look.mjs', script)}`));
  }
  const sourcesOf = ({ services }: Discovery) =>
    services.map(({ name, completions }) => `${name} ${completions}`);

  it('keeps names from look to look, and does not poll a server twice', async () => {
    const connections = async () =>
      /total_connections_received:(\d+)/.exec(await host.run('redis-cli -p 7001 info'))![1];
    const pid = await startRedis(host, 7001);
    const first = await discover();
    await startRedis(host, 7002);
    const before = Number(await connections());
    const second = await discover(first.services);
    expect(Number(await connections())).toBe(before + 1);
    expect(second.services.map(({ name }) => name)).toEqual(['redis', 'redis-7002']);
    expect([first, second].map(({ services }) => services[0]?.service)).toEqual([
      'name:redis-server',
      `pid:${pid}`,
    ]);

    await host.run(`kill -9 ${pid}`);
    await waitFor(async () => !(await host.run('ss -ltn')).includes(':7001'));
    await startRedis(host, 7001);
    expect(sourcesOf(await discover(second.services))).toEqual([
      'redis-7002 redis://127.0.0.1:7002',
      'redis redis://127.0.0.1:7001',
    ]);
  });

  it("reaches a container on this host's bridge, and never at its loopback address", async () => {
    await startMemcached(host, 7001);
    const inside = async (options: string) => {
      const pid = Number(
        await host.run(
          `{ unshare --net sh -c 'ip link set lo up; exec memcached -u memcache ${options}' >/dev/null 2>&1 & echo $!; }`,
        ),
      );
      await waitFor(
        async () =>
          (await host.run(`cat /proc/${pid}/comm`)) === 'memcached\n' &&
          (await host.run(`nsenter -t ${pid} -n ss -ltnH`)),
      );
      return pid;
    };
    await inside('-l 127.0.0.1 -p 7001');
    const bridged = await inside('-l 0.0.0.0 -p 7002');
    await host.run(
      `ip link add outer type veth peer name inner netns ${bridged} && ip addr add 10.9.0.1/24 dev outer && ip link set outer up`,
    );
    await host.run(
      `nsenter -t ${bridged} -n sh -c 'ip addr add 10.9.0.2/24 dev inner && ip link set inner up && ip route add default via 10.9.0.1'`,
    );
    await waitFor(async () => (await host.run('ip link show outer')).includes('state UP'));
    for (const user of ['', AS_NOBODY]) {
      const found = await discover([], user);
      expect(sourcesOf(found)).toEqual([
        'memcached-7001 memcached://127.0.0.1:7001',
        'memcached-7002 memcached://10.9.0.2:7002',
      ]);
      expect(found.skipped).toMatchObject([
        { name: 'memcached-7001-2', step: expect.stringContaining('network namespace') },
      ]);
    }
  });

  it('does not connect to an address that a standby binds but this host does not hold', async () => {
    await host.run('echo 1 > /proc/sys/net/ipv4/ip_nonlocal_bind');
    await host.start('memcached -u memcache -l 10.9.0.7 -p 7001', 7001);
    expect((await discover()).skipped).toMatchObject([
      { reason: expect.stringContaining('not where this agent can reach it') },
    ]);
  });

  it('warns of a log with only some requests, and takes none that two servers share or that is only named', async () => {
    const log = (name: string) => `access_log ${host.folder}/${name}.log;`;
    await startNginx(host, 7001, `${log('a')} location /b { ${log('b')} }`);
    await Promise.all([7002, 7003].map((port) => startNginx(host, port, log('shared'))));
    await startNginx(host, 7004, 'access_log off;');
    await host.run(
      `echo 'GET / 200' > other.log; sed -i 's#access_log off;#${log('other')}#' nginx-7004.conf`,
    );
    await host.run('curl -s http://127.0.0.1:7001/a http://127.0.0.1:7001/b');
    const { services, warnings } = await discover();
    expect(services).toMatchObject([
      { name: 'nginx-7001', caveat: expect.stringContaining('Only the requests in') },
    ]);
    expect(warnings.map(({ code }) => code)).toEqual([
      ...Array(3).fill('service-not-counted'),
      'service-counted-poorly',
    ]);
  });

  it('says so when procfs hides processes', async () => {
    await startMemcached(host, 7001);
    await host.run('mount -o remount,hidepid=2 /proc');
    expect(await discover([], AS_NOBODY)).toMatchObject({
      services: [],
      unrecognized: ['127.0.0.1:7001'],
      warnings: [{ code: 'discovery-limited', message: expect.stringContaining('hidepid') }],
    });
  });
});
