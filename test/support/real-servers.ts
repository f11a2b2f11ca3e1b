import { readdirSync } from 'node:fs';
import { findProgram } from './programs.js';
import type { Namespace } from './namespace.js';

const PHP_FPM = readdirSync('/usr/sbin').find((name) => name.startsWith('php-fpm')) ?? 'php-fpm';
export const SERVER_PROGRAMS = [
  'nginx',
  'apache2',
  'haproxy',
  'caddy',
  PHP_FPM,
  'gunicorn',
  'uwsgi',
  'puma',
  'java',
];
export const DATABASE_PROGRAMS = ['redis-server', 'memcached', 'mariadbd', 'pg_ctlcluster'];

/** It answers after as many seconds as its query says. */
export const WSGI_APP = `import time
def application(environ, start_response):
    time.sleep(float(environ["QUERY_STRING"] or 0))
    start_response("200 OK", [("Content-Length", "2")])
    return [b"ok"]
`;
const as = (user: string) => `setpriv --reuid ${user} --regid ${user} --init-groups`;

export function startNginx(host: Namespace, port: number, server: string) {
  const config = host.write(
    `nginx-${port}.conf`,
    `daemon off; pid ${host.folder}/nginx-${port}.pid; events {} http { server { listen 127.0.0.1:${port}; ${server} } }`,
  );
  return host.start(`nginx -e stderr -c ${config}`, port);
}

export function startApache(host: Namespace, port: number, mpm: string, settings: string[]) {
  const modules = [`mpm_${mpm}`, 'authz_core', 'status'].map(
    (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
  );
  host.write(`apache-${port}/conf.d/limits.conf`, settings.join('\n'));
  const lines = [
    ...modules,
    ...['ServerName test', 'User www-data', 'Group www-data', 'PidFile apache.pid', 'ErrorLog error.log'],
    ...[`Listen 127.0.0.1:${port}`, `DocumentRoot ${host.folder}`, 'IncludeOptional conf.d/*.conf'],
    ...['<Location /state>', 'SetHandler server-status', '</Location>', ''],
  ];
  host.write(`apache-${port}/httpd.conf`, lines.join('\n'));
  return host.start(`apache2 -DFOREGROUND -d ${host.folder}/apache-${port} -f httpd.conf`, port);
}

export function startHaproxy(host: Namespace, port: number, global = '', frontend = '') {
  const config = `global\n maxconn 200\n ${global}\ndefaults\n mode http\n timeout client 30s\nfrontend web\n bind 127.0.0.1:${port}\n ${frontend}\n http-request return status 200 content-type text/plain string ok if { path / }\n`;
  return host.start(`haproxy -W -db -f ${host.write(`haproxy-${port}.cfg`, config)}`, port);
}

export function startCaddy(host: Namespace, port: number, adminPort: number) {
  const config = `{\n admin 127.0.0.1:${adminPort}\n servers {\n metrics\n }\n}\n:${port} {\n encode gzip\n header X-A b\n respond ok\n}\n`;
  return host.start(`caddy run --adapter caddyfile --config ${host.write('Caddyfile', config)}`, port);
}

/** `pools` maps a name to its settings. */
export function startPhpFpm(host: Namespace, at: number | string, pools: Record<string, string[]>) {
  const folder = `php-${Object.keys(pools).join('-')}`;
  for (const [name, lines] of Object.entries(pools)) {
    host.write(`${folder}/${name}.conf`, [`[${name}]`, 'user = www-data', ...lines, ''].join('\n'));
  }
  const main = `[global]\nerror_log = ${host.folder}/${folder}.log\ninclude = ${host.folder}/${folder}/*.conf\n`;
  return host.start(`${PHP_FPM} -F -y ${host.write(`${folder}.conf`, main)}`, at);
}

export function startGunicorn(host: Namespace, port: number, options: string) {
  host.write('app.py', WSGI_APP);
  return host.start(`gunicorn -b 127.0.0.1:${port} ${options} app:application`, port);
}

export function startUwsgi(host: Namespace, port: number, settings: string[]) {
  host.write('app.py', WSGI_APP);
  const lines = [
    '[uwsgi]',
    'plugin = python3',
    `http-socket = 127.0.0.1:${port}`,
    'wsgi-file = %dapp.py',
    ...settings,
  ];
  return host.start(`uwsgi --ini ${host.write(`uwsgi-${port}.ini`, lines.join('\n'))}`, port);
}

export function startPuma(host: Namespace, port: number, settings: string[]) {
  host.write(`puma-${port}/config.ru`, "run ->(env) { [200, { 'Content-Length' => '2' }, ['ok']] }\n");
  host.write(`puma-${port}/config/puma.rb`, [`bind 'tcp://127.0.0.1:${port}'`, ...settings, ''].join('\n'));
  return host.start(`env -C puma-${port} puma`, port);
}

export function startTomcat(host: Namespace, port: number, maxThreads: number) {
  host.write('tomcat/webapps/ROOT/index.html', 'ok');
  host.write(
    'tomcat/conf/web.xml',
    `<web-app><servlet><servlet-name>files</servlet-name><servlet-class>org.apache.catalina.servlets.DefaultServlet</servlet-class></servlet>
    <servlet-mapping><servlet-name>files</servlet-name><url-pattern>/</url-pattern></servlet-mapping></web-app>`,
  );
  host.write(
    'tomcat/conf/server.xml',
    `<Server port="-1"><Service name="Catalina"><Connector address="127.0.0.1" port="${port}" maxThreads="${maxThreads}" minSpareThreads="2"/>
    <Engine name="Catalina" defaultHost="localhost"><Host name="localhost" appBase="webapps">
    <Valve className="org.apache.catalina.valves.AccessLogValve" suffix=".txt" buffered="false" pattern="%h %l %u %t &quot;%r&quot; %s %b %D"/>
    </Host></Engine></Service></Server>`,
  );
  const variables = `CATALINA_BASE=${host.folder}/tomcat UMASK=0022 JAVA_OPTS='-Xmx64m -XX:TieredStopAtLevel=1'`;
  return host.start(`env ${variables} /usr/share/tomcat10/bin/catalina.sh run`, port);
}

export function startRedis(host: Namespace, port: number, options = '') {
  return host.start(`redis-server --port ${port} --bind 127.0.0.1 --save '' ${options}`, port);
}

export function startMemcached(host: Namespace, port: number) {
  return host.start(`memcached -u memcache -l 127.0.0.1 -p ${port}`, port);
}

export async function startPostgres(host: Namespace, port: number) {
  const bin = `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql')[0]}/bin`;
  await host.run(`${as('postgres')} ${bin}/initdb -A trust -N pg`);
  const monitor = 'create role root login in role pg_monitor';
  await host.run(`echo '${monitor}' | ${as('postgres')} ${bin}/postgres --single -F -D pg postgres`);
  return host.start(`${as('postgres')} ${bin}/postgres -F -D pg -p ${port} -k ${host.folder}`, port);
}

/** With no grant tables, so that it starts at once and lets any user in. */
export async function startMariadb(host: Namespace, port: number) {
  await host.run('install -d -o mysql maria');
  const options = `--datadir=${host.folder}/maria --socket=${host.folder}/maria.sock --port=${port} --bind-address=127.0.0.1`;
  const small = '--skip-grant-tables --skip-innodb --default-storage-engine=MEMORY';
  return host.start(`${findProgram('mariadbd')} --no-defaults --user=mysql ${options} ${small}`, port);
}
