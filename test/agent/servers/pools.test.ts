import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { fakeProcfs, tcpRow, times, unixRow, type FakeProcess } from './fake-procfs.js';

const scratch = scratchFolder();
/** Where the servers of these tests listen. */
const NET = {
  tcp: [80, 81, 8080].map((port) => tcpRow(port, { host: '00000000' })).join(''),
  unix: unixRow('/run/admin.sock') + unixRow('/run/www.sock'),
};
const poolsOf = (master: FakeProcess, files = {}, net: Record<string, string> = NET) =>
  fakeProcfs(scratch.path, [master], files, net).pools();
/** `NAME=SIZE`, or `NAME?SEEN` when the size cannot be read. */
const sizesOf = (master: FakeProcess, files = {}, net: Record<string, string> = NET) =>
  poolsOf(master, files, net).map(({ name, size, seen }) =>
    size === null ? `${name}?${seen}` : `${name}=${size}`,
  );

describe('gunicorn', () => {
  const gunicorn = (line: string, more: Partial<FakeProcess> = {}, threads = 1): FakeProcess => ({
    name: 'gunicorn',
    args: line.startsWith('gunicorn: ')
      ? line
      : ['/srv/venv/bin/python3.12', '/srv/venv/bin/gunicorn', ...line.split(' ')],
    children: times(3, { name: 'gunicorn', threads }),
    ...more,
  });

  it.each([
    ['-w3 app:app', ['gunicorn=3']],
    ['--workers=3 --threads=4 app:app', ['gunicorn=12']],
    ['-w 3 -k gthread app:app', ['gunicorn=3']],
    ['-w 3 -k gevent app:app', []],
    ['-w 3 --worker-class uvicorn.workers.UvicornWorker --threads 4 app:app', []],
  ])('reads %s', (line, sizes) => expect(sizesOf(gunicorn(line))).toEqual(sizes));

  it('is found as a module, and not in the words of a shell or an editor', () => {
    const children = times(2, { name: 'python3' });
    expect(
      sizesOf({ name: 'python3', args: ['python3', '-X', 'dev', '-m', 'gunicorn', 'a:b'], children }),
    ).toEqual(['gunicorn=2']);
    expect(sizesOf({ name: 'vi', args: ['vi', 'gunicorn'] })).toEqual([]);
  });

  it('reads its config file, where the command line and then the environment have the last word', () => {
    const files = {
      '/srv/gunicorn.conf.py':
        'workers = cpu_count() * 2 + 1\r\nthreads = int(os.getenv("THREADS", "2"))  # each\r\n',
    };
    const sizes = (line: string, env: string[]) => sizesOf(gunicorn(line, { cwd: '/srv', env }, 2), files);
    expect(sizes('a:b', [])).toEqual(['gunicorn=6']);
    expect(sizes('a:b', ['THREADS=5'])).toEqual(['gunicorn=15']);
    expect(sizes('a:b', ['THREADS=5', 'GUNICORN_CMD_ARGS=--threads 7'])).toEqual(['gunicorn=21']);
    expect(sizes('--threads 9 a:b', ['GUNICORN_CMD_ARGS=--threads 7'])).toEqual(['gunicorn=27']);
    expect(sizesOf(gunicorn('-c /etc/g.py a:b'), { '/etc/g.py': "worker_class = 'eventlet'" })).toEqual([]);
  });

  it('takes no number from a setting that is computed or conditional', () => {
    for (const text of ['threads = cores * 2', 'threads = 2\nif big:\n    threads = 8']) {
      expect(sizesOf(gunicorn('-c /etc/g.py a:b', {}, 3), { '/etc/g.py': text })).toEqual(['gunicorn?6']);
    }
  });

  it('goes by its unit when a title hides the command line, and otherwise says that it assumes', () => {
    const master = gunicorn('gunicorn: master [shop]', {
      cgroup: '/system.slice/system-app.slice/app@shop.service',
    });
    const files = {
      '/lib/systemd/system/app@.service':
        '[Service]\nWorkingDirectory=/srv/%i\nExecStart=/usr/bin/gunicorn -k gevent a:b\n',
      '/etc/systemd/system/app@.service.d/a.conf':
        '[Service]\nExecStart=\nExecStart=/usr/bin/gunicorn \\\n -c conf.py a:b\n',
      '/srv/shop/conf.py': 'threads = 4\n',
    };
    expect(poolsOf(master, files)).toMatchObject([{ size: 12, isAssumed: false }]);
    expect(poolsOf(master)).toMatchObject([{ size: 3, isAssumed: true }]);
  });

  it("does not count a library's idle threads when its settings are hidden", () => {
    const children = times(3, { name: 'gunicorn', threads: ['idle', 'idle', 'idle', 'idle'] });
    expect(sizesOf(gunicorn('gunicorn: master [shop]', { children }))).toEqual(['gunicorn?3']);
  });

  it('counts connections only where it does listen, as under socket activation', () => {
    const master = gunicorn('-w 3 -b :9999 a:b');
    expect(poolsOf(master)).toMatchObject([{ entrances: [] }]);
    expect(poolsOf({ ...master, openFiles: ['socket:[81]'] })).toMatchObject([{ entrances: [81] }]);
  });

  it('tells two apart by their ports', () => {
    const children = [gunicorn('-w 3 -b :81 a:b'), gunicorn('-w 3 -b unix:/run/admin.sock a:b')];
    expect(sizesOf({ name: 'supervisord', children })).toEqual(['gunicorn-81=3', 'gunicorn-admin=3']);
  });
});

describe('uWSGI', () => {
  const uwsgi = (line: string): FakeProcess => {
    const args = ['/usr/bin/uwsgi', ...line.split(' ')];
    return { name: 'uwsgi', args, cwd: '/srv', env: [], children: times(2, { name: 'uwsgi', args }) };
  };
  const files = {
    '/usr/share/uwsgi/conf/default.ini': '[uwsgi]\nworkers = 2\nsocket = /run/uwsgi/a.sock\n',
    '/etc/uwsgi/apps-enabled/a.ini': '-> /etc/uwsgi/apps-available/a.ini',
    '/etc/uwsgi/apps-available/a.ini':
      '[uwsgi]\nmost = 6\nprocesses = %(most)\nini = :more\n[more]\nthreads = 3\n[other]\nthreads = 9\n',
    '/srv/a.yml': 'uwsgi:\n  processes: 7\n',
    '/srv/a.xml': '<uwsgi><master/><!-- <workers>1</workers> --><workers>8</workers></uwsgi>',
    '/srv/a.json': '{"uwsgi": {"workers": 9, "socket": [":1", ":2"]}}',
    '/srv/loop.ini': '[uwsgi]\nini = loop.ini\nini = loop.ini\n',
    '/srv/if.ini': '[uwsgi]\nprocesses = 2\nif-env = BIG\nprocesses = 20\nendif =\n',
  };

  it.each([
    ['-M -p4 --threads=2', ['uwsgi=8']],
    ['--ini /usr/share/uwsgi/conf/default.ini --ini /etc/uwsgi/apps-enabled/a.ini', ['uwsgi=18']],
    ['--master a.yml', ['uwsgi=7']],
    ['-x a.xml', ['uwsgi=8']],
    ['--json a.json', ['uwsgi=9']],
    ['--ini missing.ini', ['uwsgi?2']],
    ['--ini loop.ini', ['uwsgi?2']],
    ['--ini if.ini', ['uwsgi?2']],
    ['-p 4 --gevent 100', []],
  ])('reads %s', (line, sizes) => expect(sizesOf(uwsgi(line), files)).toEqual(sizes));

  it('lets its workers contradict the default, which a hidden environment may override', () => {
    expect(poolsOf({ ...uwsgi('--master'), env: undefined })).toMatchObject([{ size: 1, seen: 2 }]);
  });

  it("takes the emperor's vassals, not the emperor", () => {
    const emperor = { ...uwsgi('--emperor /etc/vassals'), children: [uwsgi('--json a.json')] };
    expect(sizesOf(emperor, files)).toEqual(['uwsgi=9']);
  });
});

describe('PHP-FPM', () => {
  const fpm = (config: string, env?: string[]): FakeProcess => ({
    name: 'php-fpm',
    args: `php-fpm: master process (${config})`,
    env,
    children: times(2, { name: 'php-fpm', args: 'php-fpm: pool www' }),
  });

  it("reads the Docker image's layout: a relative include, and a section that is opened again", () => {
    const files = {
      '/usr/local/etc/php-fpm.conf': '[global]\ninclude=etc/php-fpm.d/*.conf\n',
      '/usr/local/etc/php-fpm.d/www.conf':
        '[www]\nlisten = /run/$pool.sock\npm.max_children = 5 ; usual\n;pm.max_children = 1\n',
      '/usr/local/etc/php-fpm.d/www.conf.default': '[www]\npm.max_children = 99\n',
      '/usr/local/etc/php-fpm.d/zz.conf': '[global]\ndaemonize = no\n[www]\npm.max_children = "${MOST}"\n',
    };
    const config = '/usr/local/etc/php-fpm.conf';
    expect(poolsOf(fpm(config, ['MOST=40']), files)).toMatchObject([
      { name: 'php-fpm-www', size: 40, entrances: ['/run/www.sock'] },
    ]);
    expect(sizesOf(fpm(config), files)).toEqual(['php-fpm-www?2']);
  });

  it("falls back on its workers' titles", () => {
    expect(sizesOf(fpm('/etc/hidden.conf'))).toEqual(['php-fpm-www?2']);
  });
});

describe('Apache', () => {
  const apache = (name: string, threads: number, ...options: string[]): FakeProcess => {
    const args = [`/usr/sbin/${name}`, ...options];
    return { name, args, children: times(2, { name, args, threads }) };
  };

  it("reads Debian's layout", () => {
    const files = {
      '/etc/apache2/apache2.conf':
        'KeepAlive On\nIncludeOptional mods-enabled/*.load\nIncludeOptional mods-enabled/*.conf\nInclude ports.conf\n',
      '/etc/apache2/ports.conf': 'Listen 80\n<IfModule ssl_module>\n\tListen 443\n</IfModule>\n',
      '/etc/apache2/mods-enabled/mpm_prefork.load':
        'LoadModule mpm_prefork_module /usr/lib/mod_mpm_prefork.so\n',
      '/etc/apache2/mods-enabled/mpm_prefork.conf': '-> ../mods-available/mpm_prefork.conf',
      '/etc/apache2/mods-available/mpm_prefork.conf':
        '<IfModule mpm_prefork_module>\n maxrequestworkers 150\n</IfModule>\n',
    };
    expect(poolsOf(apache('apache2', 1, '-k', 'start'), files)).toMatchObject([
      { size: 150, entrances: [80], connections: 'holds-worker' },
    ]);
  });

  it.each([
    ['', 1, 256],
    ['', 27, 400],
    ['MaxClients 1000', 1, 256],
    ['ServerLimit 1000\nMaxRequestWorkers \\\n 1000', 1, 1000],
    ['ThreadsPerChild 100\nMaxRequestWorkers 200', 66, 192],
    [
      '<IfModule prefork.c>\nMaxClients 9\n</IfModule>\n<IfModule !prefork.c>\nMaxClients 50\n</IfModule>',
      1,
      9,
    ],
    ['Define MOST 30\n<IfDefine BIG>\nMaxRequestWorkers ${MOST}\n</IfDefine>', 1, 30],
  ])("reads %j in Red Hat's layout, with %i threads a process", (text, threads, size) => {
    expect(sizesOf(apache('httpd', threads, '-DBIG'), { '/etc/httpd/conf/httpd.conf': text })).toEqual([
      `apache=${size}`,
    ]);
  });

  it('knows no size from a missing file, an unknown variable or an endless include', () => {
    expect(sizesOf(apache('httpd', 27))).toEqual(['apache?50']);
    for (const text of ['MaxRequestWorkers ${MOST}', 'Include conf/httpd.conf\n'.repeat(3)]) {
      expect(sizesOf(apache('httpd', 1), { '/etc/httpd/conf/httpd.conf': text })).toEqual(['apache?2']);
    }
  });
});

describe('Puma', () => {
  const threads = ['puma srv tp 001', 'puma srv tp 002', 'puma srv thread', 'puma reactor'];
  const puma = (more: Partial<FakeProcess>): FakeProcess => ({
    name: 'bundle',
    args: 'puma 6.4.2 (tcp://0.0.0.0:3000) [shop]',
    threads,
    ...more,
  });
  const children = times(4, { name: 'bundle', args: 'puma: cluster worker 0: 100 [shop]', threads });
  const rails = {
    '/app/config/puma.rb':
      'threads_count = ENV.fetch("RAILS_MAX_THREADS") { 5 }\nthreads threads_count, threads_count\n',
  };

  it("reads Rails's config file with the environment, and multiplies by the workers", () => {
    expect(sizesOf(puma({ cwd: '/app', env: [] }), rails)).toEqual(['puma=5']);
    expect(sizesOf(puma({ cwd: '/app', env: ['RAILS_MAX_THREADS=8'], children }), rails)).toEqual([
      'puma=32',
    ]);
    expect(
      sizesOf(puma({ cwd: '/app', env: [] }), { '/app/config/puma.rb': 'threads(1, 16) # most' }),
    ).toEqual(['puma=16']);
  });

  it('reads its unit, unless a file of variables may override it', () => {
    const master = puma({ cgroup: '/system.slice/shop.service' });
    const unit = (lines: string) => ({
      ...rails,
      '/etc/systemd/system/shop.service': `[Service]\nWorkingDirectory=/app\n${lines}`,
    });
    expect(sizesOf(master, unit("ExecStart=/bin/bash -lc 'bundle exec puma -t 2:12'"))).toEqual(['puma=12']);
    expect(sizesOf(master, unit('ExecStart=/bin/puma\nEnvironment=A=b RAILS_MAX_THREADS=7'))).toEqual([
      'puma=7',
    ]);
    expect(sizesOf(master, unit('ExecStart=/bin/puma\nEnvironmentFile=/etc/shop'))).toEqual(['puma?2']);
  });

  it('does not take the default, since the command line is gone', () => {
    expect(sizesOf(puma({ cwd: '/app', env: [], children }))).toEqual(['puma?8']);
  });
});

describe('Tomcat', () => {
  const threads = [...Array(10).fill('http-nio-8080-e'), 'http-nio-8080-P', 'http-nio-8080-A'];
  const tomcat: FakeProcess = {
    name: 'java',
    args: ['java', '-Dmost=30', '-Dcatalina.base=/srv', 'org.apache.catalina.startup.Bootstrap', 'start'],
    threads,
  };

  it.each([
    ['<Connector port="8080"/><!-- <Connector port="1"/> -->', ['http=200']],
    [
      '<Connector port="80" maxThreads="${most}"/><Connector port="8009" protocol="AJP/1.3"/>',
      ['http=30', 'ajp=200'],
    ],
    [
      '<Connector port="80" maxThreads="5"/><Connector port="443" maxThreads="6"/>',
      ['http-80=5', 'http-443=6'],
    ],
    [
      '<Executor name="all" maxThreads="150"/><Connector executor="all" port="80" maxThreads="5"/><Connector executor="all" port="443"/>',
      ['http=150'],
    ],
    ['<Connector port="80" useVirtualThreads="true"/>', []],
  ])('reads %s', (xml, sizes) => {
    expect(sizesOf(tomcat, { '/srv/conf/server.xml': `<Server><Service>${xml}</Service></Server>` })).toEqual(
      sizes,
    );
  });

  it('counts its threads when server.xml is hidden or it is embedded', () => {
    expect(sizesOf(tomcat)).toEqual(['http?10']);
    const boot = { name: 'java', threads, args: ['java', '-jar', 'a.jar', '--server.tomcat.threads.max=50'] };
    expect(poolsOf(boot)).toMatchObject([
      { size: 50, entrances: [8080], setting: 'server.tomcat.threads.max' },
    ]);
    expect(sizesOf({ name: 'java', threads: 30 })).toEqual([]);
  });
});

describe('the forked workers of an unknown program', () => {
  const net = { tcp: tcpRow(9000, { uid: 33 }) };
  const forked = (worker: Partial<FakeProcess>, master: Partial<FakeProcess> = {}): FakeProcess => ({
    name: 'app',
    uid: 33,
    sleeps: 5,
    children: times(4, { name: master.name ?? 'app', uid: 33, ...worker }),
    ...master,
  });

  it('are a pool, by assumption', () => {
    expect(poolsOf(forked({}), {}, net)).toMatchObject([
      { name: 'workers', seen: 4, isAssumed: true, entrances: [9000] },
    ]);
  });

  it("are Unicorn's for sure, although they wait in epoll", () => {
    const unicorn = forked({ wchan: 'ep_poll' }, { name: 'ruby', args: 'unicorn master -c unicorn.rb' });
    expect(poolsOf(unicorn, {}, net)).toMatchObject([{ seen: 4, isAssumed: false }]);
  });

  it.each([
    ['have many threads, as in a Node.js cluster', forked({ threads: 11 }), net],
    ['wait in epoll', forked({ wchan: 'do_epoll_wait' }), net],
    ["are uvicorn's", forked({}, { name: 'python3', args: ['python3', '-m', 'uvicorn'] }), net],
    ['only help a parent that takes the requests', forked({}, { sleeps: 4000 }), net],
    ['listen nowhere', forked({}), { tcp: tcpRow(22) }],
    ["are nginx's", forked({}, { name: 'nginx', args: 'nginx: master process nginx' }), net],
    ["are PostgreSQL's", forked({}, { name: 'postgres' }), net],
  ])('are no pool when they %s', (_, master, tables) => expect(poolsOf(master, {}, tables)).toEqual([]));
});
