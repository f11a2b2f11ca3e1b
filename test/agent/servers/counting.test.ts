import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { listServers } from '../../../agent/discovery/list.js';
import { formatAddress, parseAddress } from '../../../agent/servers/system/addresses.js';
import { findServers } from '../../../agent/servers/find.js';
import { readProcessTrees } from '../../../agent/servers/system/processes.js';
import { ServerProcess } from '../../../agent/servers/system/server-process.js';
import { readListeners } from '../../../agent/servers/system/sockets.js';
import { scratchFolder } from '../../support/command.js';
import { fakeProcfs, tcpRow, type FakeProcess } from './fake-procfs.js';

const scratch = scratchFolder();
const described = (master: FakeProcess, files = {}, net = {}) =>
  fakeProcfs(scratch.path, [master], files, net).described();

describe('nginx', () => {
  const nginx = {
    name: 'nginx',
    args: 'nginx: master process /usr/sbin/nginx -g daemon on; master_process on;',
  };
  const withSites = (sites: string, http = '') => ({
    '/etc/nginx/nginx.conf': `http { log_format t '$request; {' "$request_time"; ${http} include sites-enabled/*; } # }`,
    '/etc/nginx/sites-enabled/a': '-> /etc/nginx/sites-available/a',
    '/etc/nginx/sites-available/a': sites,
  });
  const status = 'location = /st { stub_status; }';

  it('follows includes, and finds logs with and without durations', () => {
    const sites = `server { listen 81; listen [::]:81; access_log logs/a.log t; ${status} }
      server { listen unix:/run/n.sock; access_log /var/log/$host.log; access_log /var/log/some.log t if=$slow; }`;
    expect(described(nginx, withSites(sites, 'access_log /var/log/all.log;'))).toEqual({
      addresses: ['0.0.0.0:81', '[::]:81', '/run/n.sock'],
      statistics: ['http 0.0.0.0:81/st', 'http [::]:81/st'],
      logs: ['/var/log/all.log', '/usr/share/nginx/logs/a.log auto'],
    });
  });

  it.each([
    [`server { listen 80; } server { listen 80; ${status} }`, 0],
    [`server { listen 80; } server { listen 80 default_server; ${status} }`, 1],
    [`server { listen 80; } server { listen 80; server_name 127.0.0.1; ${status} }`, 1],
    [`server { listen 443 ssl; ${status} }`, 0],
  ])('asks for a status page only where the request would reach it: %s', (sites, count) => {
    expect(described(nginx, withSites(sites)).statistics).toHaveLength(count);
  });

  it('neither blocks on a pipe nor follows a link out of a container', () => {
    const outside = scratch.write('outside.conf', 'server { listen 82; }');
    const host = fakeProcfs(scratch.path, [nginx], {
      ...withSites('server { listen 81; }'),
      '/etc/nginx/sites-enabled/b': `-> ${outside}`,
    });
    execFileSync('mkfifo', [`${host.procfs}/container/etc/nginx/sites-enabled/c`]);
    expect(host.described().addresses).toEqual(['0.0.0.0:81']);
  });
});

it("finds Apache's status page and logs through Debian's variables", () => {
  const files = {
    '/etc/apache2/envvars': 'export APACHE_LOG_DIR=/var/log/apache2$SUFFIX\n',
    '/etc/apache2/apache2.conf': `Listen 80\nListen 8443 https\nLogFormat "%h \\"%r\\" %D" timed
      <Location "/st">\nSetHandler server-status\n</Location>
      <VirtualHost *:80>\nCustomLog \${APACHE_LOG_DIR}/access.log timed\nCustomLog "|/usr/bin/rotatelogs a" common\n</VirtualHost>
      <VirtualHost *:80>\n<Location /other>\nSetHandler server-status\n</Location>\n</VirtualHost>
      <VirtualHost *:8443>\nSSLEngine on\n</VirtualHost>`,
  };
  expect(described({ name: 'apache2' }, files)).toMatchObject({
    statistics: ['http 0.0.0.0:80/st?auto'],
    logs: ['/var/log/apache2/access.log us'],
  });
});

it("takes HAProxy's open stats pages and sockets, and none behind a password", () => {
  const files = {
    '/etc/haproxy/a.cfg': `global\n stats socket /run/haproxy/admin.sock mode 660\nlisten closed\n bind :81\n stats enable\n stats auth a:b
      defaults\n stats enable\nfrontend web\n bind :80,ipv4@127.0.0.1:82\n bind :443 ssl crt a.pem\n`,
  };
  expect(described({ name: 'haproxy', args: ['haproxy', '-f', '/etc/haproxy'] }, files).statistics).toEqual([
    'http 0.0.0.0:80/haproxy?stats;csv',
    'http 127.0.0.1:82/haproxy?stats;csv',
    'haproxy /run/haproxy/admin.sock',
  ]);
});

it("tells Caddy's access logs from its own, in a Caddyfile and in JSON", () => {
  const files = {
    '/etc/caddy/Caddyfile': '{\n admin off\n log {\n output file /var/log/own.log\n }\n}\nimport sites/*\n',
    '/etc/caddy/sites/a': 'example.org, :8080 {\n log {\n output file /var/log/a.log\n }\n}\n',
    '/etc/caddy/c.json':
      '{"logging": {"logs": {"a": {"include": ["http.log.access.a"], "writer": {"filename": "/b.log"}}}}}',
  };
  const caddy = (name: string) =>
    described({ name: 'caddy', args: ['caddy', 'run', '--config', `/etc/caddy/${name}`] }, files);
  expect(caddy('Caddyfile')).toEqual({
    addresses: ['example.org:443', '0.0.0.0:8080'],
    statistics: [],
    logs: ['/var/log/a.log auto'],
  });
  expect(caddy('c.json')).toMatchObject({
    statistics: ['http localhost:2019/metrics'],
    logs: ['/b.log auto'],
  });
});

describe('a database', () => {
  it("is found through Debian's config files, Unix socket first", () => {
    const files = {
      '/etc/postgresql/main/postgresql.conf':
        "port = 5432\nunix_socket_directories = '/var/run/postgresql' # a\ninclude_dir = 'conf.d'\n",
      '/etc/postgresql/main/conf.d/a.conf': 'port 5433\n',
      '/etc/mysql/my.cnf':
        '[client-server]\nsocket = /run/mysqld/mysqld.sock\n[client]\nport = 1\n!includedir /etc/mysql/conf.d/\n',
      '/etc/mysql/conf.d/a.cnf': '[mysqld]\nbind_address = 127.0.0.1\n',
    };
    const net = { tcp: tcpRow(5433) + tcpRow(3306) };
    const args = [
      '/usr/bin/postgres',
      '-D',
      '/var/lib/pg',
      '-c',
      'config_file=/etc/postgresql/main/postgresql.conf',
    ];
    expect(described({ name: 'postgres', args }, files, net).addresses).toEqual([
      '/var/run/postgresql/.s.PGSQL.5433',
      'localhost:5433',
    ]);
    expect(described({ name: 'mariadbd' }, files, net).addresses).toEqual([
      '/run/mysqld/mysqld.sock',
      '127.0.0.1:3306',
    ]);
  });

  it('is not looked for on its usual port when its settings are hidden', () => {
    const net = { tcp: tcpRow(5432) + tcpRow(6000) };
    expect(described({ name: 'postgres' }, {}, net).addresses).toEqual([]);
    expect(described({ name: 'postgres', openFiles: ['socket:[6000]'] }, {}, net).addresses).toEqual([
      '127.0.0.1:6000',
    ]);
  });

  it.each([
    [[], [33_060], []],
    [['--mysqlx-port=7000'], [7000], []],
    [[], [7002, 33_060], ['127.0.0.1:7002']],
  ])("is not looked for at MySQL's X Protocol: %j, listening on %j", (flags, ports, addresses) => {
    const mysqld = {
      name: 'mysqld',
      args: ['mysqld', ...flags],
      openFiles: ports.map((port) => `socket:[${port}]`),
    };
    expect(described(mysqld, {}, { tcp: ports.map((port) => tcpRow(port)).join('') }).addresses).toEqual(
      addresses,
    );
  });

  it("is not taken to own another user's listener", () => {
    const valkey = { name: 'valkey-server', args: 'valkey-server *:6379 [cluster]', uid: 5 };
    const listening = (uid: number) =>
      described(valkey, {}, { tcp: tcpRow(6379, { uid, host: '00000000' }) }).addresses;
    expect([listening(5), listening(6)]).toEqual([['0.0.0.0:6379'], []]);
  });
});

it('lists each program once, and no sentinel', () => {
  const redis = (args: string) => ({ name: 'redis-server', args });
  const { procfs } = fakeProcfs(scratch.path, [
    { name: 'sh', children: [{ name: 'caddy' }, { name: 'caddy' }] },
    redis('redis-server *:26379 [sentinel]'),
  ]);
  expect(listServers(procfs)).toEqual(['caddy']);
});

it.each([
  ['8000', '0.0.0.0:8000'],
  ['*:80', '0.0.0.0:80'],
  ['[::1]:80', '[::1]:80'],
  ['ssl://10.0.0.1:443?key=a', '10.0.0.1:443'],
  ['unix:///run/a.sock', '/run/a.sock'],
  ['app.sock', 'app.sock'],
  ['fd://3', ''],
])('reads the address %s', (text, address) =>
  expect(parseAddress(text).map(formatAddress).join()).toBe(address),
);

it('reads listeners of IPv6, of IPv4 within it, and of Unix sockets', () => {
  const tables: Record<string, string> = {
    tcp6:
      tcpRow(80, { host: `${'0'.repeat(24)}01000000` }) +
      tcpRow(81, { host: `${'0'.repeat(16)}FFFF00000100007F` }),
    unix: '00000000: 00000002 00000000 00010000 0001 01 55 /run/a b.sock\n00000000: 00000003 00000000 00000000 0001 03 56 /run/c\n',
  };
  const listeners = readListeners(`${fakeProcfs(scratch.path, [{ name: 'a' }], {}, tables).procfs}/100`);
  expect(listeners.map(({ address }) => formatAddress(address))).toEqual([
    '[::1]:80',
    '127.0.0.1:81',
    '/run/a b.sock',
  ]);
});

it('reads any text as any config file without failing', () => {
  const words =
    `{ } ; " ' \\ # = [ ] ( ) < > </ $ \${ %( * / .. , : 0 -1 1e9 😀 __proto__ constructor [uwsgi] [www] [mysqld] include ini
    import listen bind server http location stub_status access_log threads workers stats uri socket port Include <IfModule <Connector
    <VirtualHost SetHandler server-status pm.status_path activate_control_app /a.conf`.split(/\s+/);
  const texts = fc.array(fc.constantFrom(...words, '\n', '\n', '\r\n', '\0'), { maxLength: 60, size: 'max' });
  const lines = [
    'nginx -c /a.conf',
    'apache2 -f /a.conf',
    'haproxy -f /a.conf',
    'caddy --config /a.conf',
    'gunicorn -c /a.conf',
    'uwsgi --ini /a.conf -x /a.conf -y /a.conf -j /a.conf',
    'redis-server /a.conf',
    'postgres -c config_file=/a.conf',
    'mysqld --defaults-file=/a.conf',
    'java -Dcatalina.base=/ org.apache.catalina.startup.Bootstrap -config /a.conf',
    'php-fpm: master process (/a.conf)',
    'puma 6.0 (tcp://0.0.0.0:1)',
  ].map((line) => line.split(' '));
  const masters = lines.map((args) => ({ name: args[0]!, args, cwd: '/', threads: 2 }));
  const { procfs } = fakeProcfs(scratch.path, masters, { '/a.conf': ' ', '/config/puma.rb': '-> /a.conf' });
  const { servers } = findServers(readProcessTrees(procfs));
  expect(servers).toHaveLength(lines.length);
  const property = fc.property(texts, (text) => {
    writeFileSync(`${procfs}/container/a.conf`, text.join(' '));
    for (const { program, master } of servers) {
      const { pools = [] } = program.describe(new ServerProcess(master));
      for (const { size } of pools) expect(size === null || (Number.isInteger(size) && size >= 0)).toBe(true);
    }
  });
  fc.assert(property, { numRuns: 60 });
});
