import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { replayCapture } from '../../../../agent/sampling/replay.js';
import { AS_NOBODY, describeIsolated, openNamespace, type Namespace } from '../../../support/namespace.js';
import { waitFor } from '../../../support/programs.js';
import * as real from '../../../support/real-servers.js';

const SECRET = 'hunter2-do-not-store';
const PREFORK = `import os, socket, sys
server = socket.create_server(("127.0.0.1", int(sys.argv[1])))
for _ in range(3):
    if os.fork() == 0:
        while True:
            with server.accept()[0] as client:
                client.recv(999)
                client.send(b"HTTP/1.0 200 OK\\r\\n\\r\\n")
os.wait()
`;
/** Keeps connections open: `busy` requests that take a minute, and `idle` ones that have had their answer. */
const CLIENT = `import http.client, socket, sys, time
port, busy, idle, ready = map(int, sys.argv[1:])
clients = [http.client.HTTPConnection("127.0.0.1", port) for _ in range(idle + busy)]
for index, client in enumerate(clients):
    client.request("GET", "/?0" if index < idle else "/?60")
    if index < idle: client.getresponse().read()
mark = socket.create_server(("127.0.0.1", ready))
time.sleep(60)
`;

describeIsolated(real.SERVER_PROGRAMS, "real servers' pools, as the user nobody", () => {
  let host: Namespace;
  let capture: string;
  const seen = new Map<string, any>();
  const poolsOf = (name: string): Record<string, any> =>
    Object.fromEntries(Object.entries(seen.get(name).resources).filter(([id]) => id.startsWith('pool:')));
  const sizesOf = (name: string) =>
    Object.entries(poolsOf(name)).map(([id, { servers }]) => `${id}=${servers}`);

  beforeAll(async () => {
    host = await openNamespace();
    const fpm = (port: number, ...lines: string[]) => [`listen = 127.0.0.1:${port}`, ...lines];
    const starts = {
      sync: real.startGunicorn(host, 7001, `-w 2 -e PASSWORD=${SECRET}`),
      gthread: real.startGunicorn(host, 7002, '-w 1 --threads 5 --keep-alive 60'),
      gthreadClosing: real.startGunicorn(host, 7003, '-w 1 --threads 3'),
      uwsgi: real.startUwsgi(host, 7004, ['master = true', 'processes = 5', 'cheaper = 1', 'threads = 2']),
      php: real.startPhpFpm(host, 7005, {
        www: fpm(
          7005,
          'pm = dynamic',
          'pm.max_children = 9',
          'pm.min_spare_servers = 1',
          'pm.max_spare_servers = 2',
        ),
        jobs: fpm(7006, 'pm = ondemand', 'pm.max_children = 4', `env[PASSWORD] = ${SECRET}`),
        admin: fpm(7007, 'pm = static', 'pm.max_children = 2'),
      }),
      prefork: real.startApache(host, 7008, 'prefork', [
        'ServerLimit 7',
        'MaxRequestWorkers 30',
        'StartServers 1',
      ]),
      event: real.startApache(host, 7009, 'event', [
        'ThreadsPerChild 6',
        'MaxRequestWorkers 20',
        'StartServers 1',
      ]),
      worker: real.startApache(host, 7010, 'worker', ['ServerLimit 2', 'StartServers 1']),
      puma: real.startPuma(host, 7011, ['threads 3, 3']),
      tomcat: real.startTomcat(host, 7012, 17),
      unknown: host.start(`python3 ${host.write('prefork.py', PREFORK)} 7013`, 7013),
      nginx: real.startNginx(host, 7014, 'access_log off;'),
      haproxy: real.startHaproxy(host, 7015),
    };
    const pids = await Promise.all(Object.values(starts));
    const client = host.write('client.py', CLIENT);
    await host.run('curl -s "http://127.0.0.1:7013/[1-300]" http://127.0.0.1:7011/ http://127.0.0.1:7001/');
    await Promise.all(
      ['7001 5 0 7101', '7002 1 6 7102', '7003 2 0 7103'].map((args) =>
        host.start(`python3 ${client} ${args}`, Number(args.slice(-4))),
      ),
    );
    // Both sync workers have taken a connection once three are left in the queue.
    await waitFor(async () => /LISTEN\s+3\s/.test(await host.run('ss -ltn sport = 7001')));
    const names = Object.keys(starts);
    const services = names.map((name, index) => [
      name,
      { service: `pid:${pids[index]}`, completions: 'tcp' },
    ]);
    const config = host.write('config.json', JSON.stringify({ services: Object.fromEntries(services) }));
    capture = join(host.folder, 'capture.jsonl');
    await host.kneepoint(`measure 1s --interval 0.25s --config ${config} --out ${capture} --json`, AS_NOBODY);
    for (const { name, intervals, warnings } of (await replayCapture(capture)).services ?? []) {
      seen.set(name, { ...intervals.at(-1), codes: warnings.map(({ code }) => code) });
    }
  }, 120_000);
  afterAll(() => host?.close());

  it.each([
    ['sync', ['pool:gunicorn=2']],
    ['gthread', ['pool:gunicorn=5']],
    ['uwsgi', ['pool:uwsgi=10']],
    ['php', ['pool:php-fpm-admin=2', 'pool:php-fpm-jobs=4', 'pool:php-fpm-www=9']],
    ['prefork', ['pool:apache=7']],
    ['event', ['pool:apache=18']],
    ['worker', ['pool:apache=50']],
    ['puma', ['pool:puma=3']],
    ['tomcat', ['pool:http=17']],
    ['unknown', ['pool:workers=3']],
    ['nginx', []],
    ['haproxy', []],
  ])('gives the most that %s may reach', (name, sizes) => expect(sizesOf(name)).toEqual(sizes));

  it('says what it could not read, and what it assumed', () => {
    const all = [...seen.keys()].flatMap((name) =>
      Object.values(poolsOf(name)).map(({ pool }) => ({ name, ...pool })),
    );
    expect(all.filter(({ isSizeUnknown }) => isSizeUnknown).map(({ name }) => name)).toEqual(['puma']);
    expect([...seen].filter(([, { codes }]) => codes.includes('pool-assumed')).map(([name]) => name)).toEqual(
      ['unknown'],
    );
  });

  it('counts busy workers, and requests that wait for one', () => {
    const { seconds, signals } = seen.get('sync');
    expect(poolsOf('sync')['pool:gunicorn'].busySeconds / seconds).toBeCloseTo(2);
    expect(signals.inFlightSeconds / seconds).toBeCloseTo(5);
    expect(seen.get('gthreadClosing').signals.inFlightSeconds / seconds).toBeCloseTo(2);
  });

  it('does not take idle keep-alive connections for requests', () => {
    expect(poolsOf('gthread')['pool:gunicorn'].busySeconds).toBeNull();
    expect(seen.get('gthread').signals?.inFlightSeconds).toBeUndefined();
  });

  it("measures a worker's memory", () => {
    const { workerBytes, spareMemoryBytes } = poolsOf('sync')['pool:gunicorn'].pool;
    expect(workerBytes).toBeGreaterThan(1e6);
    expect(workerBytes).toBeLessThan(5e7);
    expect(spareMemoryBytes).toBeGreaterThan(0);
  });

  it('keeps command lines and config files out of the capture', () => {
    const text = readFileSync(capture, 'utf8');
    expect(text).toContain('pm.max_children');
    expect(text).not.toContain(SECRET);
  });
});
