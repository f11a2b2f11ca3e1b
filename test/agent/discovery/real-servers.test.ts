import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import type { Discovery } from '../../../agent/discovery/discover.js';
import { AS_NOBODY, describeIsolated, openNamespace, type Namespace } from '../../support/namespace.js';
import { condaProgram, waitFor } from '../../support/programs.js';
import * as real from '../../support/real-servers.js';

/** Listens on the usual ports of the servers, and notes every connection. */
const STRANGER = `import select, socket
servers = [socket.create_server(("127.0.0.1", port)) for port in (80, 2019, 3306, 5432, 6379, 8000, 8080, 11211, 9999)]
while True:
    for server in select.select(servers, [], [])[0]:
        print(server.accept()[0].getsockname()[1], file=open("probes.txt", "a"), flush=True)
`;

describeIsolated([...real.SERVER_PROGRAMS, ...real.DATABASE_PROGRAMS], 'discovery among real servers', () => {
  let host: Namespace;
  let asRoot: Discovery & { config: string };
  let asNobody: Discovery;
  const completionsOf = ({ services }: Discovery) =>
    Object.fromEntries(services.map(({ name, completions }) => [name, completions.replace(host.folder, '')]));

  beforeAll(async () => {
    host = await openNamespace();
    const { folder } = host;
    host.write('probes.txt', '');
    await Promise.all([
      host.start(`python3 ${host.write('stranger.py', STRANGER)}`, 9999),
      real.startTomcat(host, 7001, 8),
      real.startNginx(host, 7002, 'access_log off; location = /numbers { stub_status; }'),
      real.startNginx(host, 7003, `access_log ${folder}/site.log;`),
      real.startNginx(host, 7004, 'access_log off;'),
      real.startApache(host, 7005, 'event', ['StartServers 1']),
      real.startHaproxy(host, 7006, '', 'stats uri /numbers'),
      real.startHaproxy(host, 7007, `stats socket ${folder}/haproxy.sock mode 600`),
      real.startCaddy(host, 7008, 7009),
      real.startPhpFpm(host, 7010, {
        www: ['listen = 127.0.0.1:7010', 'pm = static', 'pm.max_children = 2', 'pm.status_path = /state'],
      }),
      real.startGunicorn(host, 7011, `-w 1 --access-logfile ${folder}/gunicorn.log`),
      real.startUwsgi(host, 7012, ['master = true', 'stats = 127.0.0.1:7013']),
      real.startPuma(host, 7014, ["activate_control_app 'tcp://127.0.0.1:7015', no_token: true"]),
      real.startRedis(host, 7016),
      real.startRedis(host, 7017, '--requirepass hunter2'),
      real.startMemcached(host, 7018),
      real.startPostgres(host, 7019),
      real.startMariadb(host, 7020),
    ]);
    await host.run('curl -s http://127.0.0.1:7008/ http://127.0.0.1:7001/index.html http://127.0.0.1:7014/');
    asRoot = JSON.parse(await host.kneepoint('discover --json'));
    asNobody = JSON.parse(await host.kneepoint('discover --json', AS_NOBODY));
  }, 120_000);
  afterAll(() => host?.close());

  it('finds a way to count each', () => {
    expect(completionsOf(asRoot), JSON.stringify(asRoot.skipped)).toEqual({
      tomcat: 'log:/tomcat/logs/access_log*.txt#us',
      'nginx-7002': 'http://127.0.0.1:7002/numbers',
      'nginx-7003': 'log:/site.log',
      apache2: 'http://127.0.0.1:7005/state?auto',
      'haproxy-7006': 'http://127.0.0.1:7006/numbers;csv',
      'haproxy-7007': 'haproxy://?socket=/haproxy.sock',
      caddy: 'http://127.0.0.1:7009/metrics',
      'php-fpm': 'fastcgi://127.0.0.1:7010/state',
      gunicorn: 'log:/gunicorn.log',
      uwsgi: 'uwsgi://127.0.0.1:7013',
      puma: 'http://127.0.0.1:7015/stats',
      'redis-7016': 'redis://127.0.0.1:7016',
      memcached: 'memcached://127.0.0.1:7018',
      postgres: 'postgres://?socket=/.s.PGSQL.7019',
      mariadb: 'mysql://?socket=/maria.sock',
    });
  });

  it('lists the others with a step that would help, and uses no password that it has seen', () => {
    const steps = Object.fromEntries(asRoot.skipped.map(({ name, step }) => [name, step]));
    expect(steps).toEqual({
      'nginx-7004': expect.stringContaining('stub_status'),
      'redis-7017': expect.stringMatching(/password/i),
    });
    expect(JSON.stringify([asRoot, asNobody])).not.toContain('hunter2');
  });

  it('finds most without root, and says what it could not see', () => {
    const { 'haproxy-7007': _socket, puma: _puma, postgres: _role, ...rest } = completionsOf(asRoot);
    expect(completionsOf(asNobody), JSON.stringify(asNobody.skipped)).toEqual(rest);
    expect(asNobody.skipped.find(({ name }) => name === 'puma')?.reason).toContain(
      'working directory is hidden',
    );
    expect(asNobody.warnings.map(({ code }) => code)).toContain('discovery-limited');
    expect(asRoot.warnings.map(({ code }) => code)).not.toContain('discovery-limited');
  });

  it('prints a config file that measure loads, with each service apart', async () => {
    const config = host.write('found.yml', asRoot.config);
    const { services } = JSON.parse(
      await host.kneepoint(
        `measure 0.5s --interval 0.25s --completions-timeout 30s --config ${config} --json`,
      ),
    );
    expect(services.map(({ name }: any) => name).sort()).toEqual(Object.keys(completionsOf(asRoot)).sort());
    const warnings = services.flatMap((service: any) => service.warnings);
    const isFailure = ({ code }: any) => ['completions-failed', 'service-not-found'].includes(code);
    expect(warnings.filter(isFailure)).toEqual([]);
  });

  it('tells a person the same', async () => {
    const text = await host.kneepoint('discover');
    expect(text).toMatch(/^memcached +name:memcached +127\.0\.0\.1:7018 +its stats command$/m);
    expect(text).toContain('Not recognized, and left alone');
    expect(text).toContain(asRoot.config);
  });

  it('never connects to a program that it does not know, even on a usual port', () => {
    expect(asRoot.unrecognized).toContain('127.0.0.1:6379');
    expect(readFileSync(`${host.folder}/probes.txt`, 'utf8')).toBe('');
  });
});

const [VALKEY, MYSQLD] = [
  condaProgram('valkey-server', 'valkey-server'),
  condaProgram('mysql-server', 'mysqld'),
];

describeIsolated([VALKEY, MYSQLD], 'discovery of Valkey and MySQL', () => {
  it('counts each at its own address, and not at the port of the X Protocol', async () => {
    const host = await openNamespace();
    onTestFinished(() => host.close());
    const settings = `user=root datadir=${host.folder}/data socket=${host.folder}/my.sock port=7002 bind_address=127.0.0.1 mysqlx_socket=${host.folder}/x.sock`;
    const mysqld = `${MYSQLD} --defaults-file=${host.write('my.cnf', `[mysqld]\n${settings.replaceAll(' ', '\n')}\n`)}`;
    await host.run(`${mysqld} --initialize-insecure`);
    await host.start(`${VALKEY} --port 7001 --bind 127.0.0.1 --save ''`, 7001);
    await host.start(mysqld, 33_060);
    await waitFor(async () => (await host.run('ss -lx')).includes('my.sock'));

    const { services, skipped }: Discovery = JSON.parse(await host.kneepoint('discover --json'));
    expect(skipped).toEqual([]);
    expect(Object.fromEntries(services.map(({ name, completions }) => [name, completions]))).toEqual({
      valkey: 'redis://127.0.0.1:7001',
      mysql: `mysql://?socket=${host.folder}/my.sock`,
    });
  });
});
