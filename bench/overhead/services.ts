// Real servers on loopback, each under a light load, as entries of a config file's `services`.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { startNginx, startRequests } from '../../test/support/nginx.js';
import { freePort, startProgram, waitFor } from '../../test/support/programs.js';
import { WSGI_APP } from '../../test/support/real-servers.js';
import { wave } from '../../test/support/simulated-host.js';

export interface Entry {
  service: string;
  completions: string;
}

const LOAD = wave(5, 25, 120);

/** Everything that is started here ends with `stop`. */
export class Rig {
  private readonly running: { stop(): unknown }[] = [];

  constructor(readonly folder: string) {
    chmodSync(folder, 0o755);
  }

  keep<Program extends { stop(): unknown }>(program: Program): Program {
    this.running.push(program);
    return program;
  }

  newFolder(name: string): string {
    mkdirSync(join(this.folder, name));
    return join(this.folder, name);
  }

  async listening(port: number, name: string, args: string[], options = {}): Promise<number> {
    const { pid } = this.keep(startProgram(name, args, options));
    await waitFor(async () => {
      const socket = connect(port, '127.0.0.1');
      return once(socket, 'connect').finally(() => socket.destroy());
    });
    return pid;
  }

  /** Writes one command of a text protocol 15 times per second. */
  repeat(port: number, command: string): void {
    const socket = connect(port, '127.0.0.1').resume();
    const timer = setInterval(() => socket.write(command), 1000 / 15);
    this.keep({ stop: () => [clearInterval(timer), socket.destroy()] });
  }

  async stop(): Promise<void> {
    for (const program of this.running.reverse()) await program.stop();
  }
}

export async function nginx(rig: Rig, name: string): Promise<Entry> {
  const { pid, url } = rig.keep(await startNginx(rig.newFolder(name)));
  rig.keep(startRequests(url, LOAD));
  return { service: `pid:${pid}`, completions: `${url}/status` };
}

/** Four workers that each request holds for 20 ms, behind an nginx whose log has the times. */
export async function gunicorn(rig: Rig): Promise<Entry> {
  const [folder, back, front] = [rig.newFolder('gunicorn'), await freePort(), await freePort()];
  writeFileSync(join(folder, 'app.py'), WSGI_APP);
  const pid = await rig.listening(back, 'gunicorn', ['-w', '4', '-b', `127.0.0.1:${back}`, 'app'], {
    cwd: folder,
  });
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http { ${temporary.join(' ')}
      log_format timed '$remote_addr - - [$time_local] "$request" $status $body_bytes_sent "-" "-" rt=$request_time urt=$upstream_response_time';
      access_log access.log timed;
      server { listen 127.0.0.1:${front}; location / { proxy_pass http://127.0.0.1:${back}; } } }`,
  );
  await rig.listening(front, 'nginx', ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf']);
  rig.keep(startRequests(`http://127.0.0.1:${front}/?0.02`, LOAD));
  return { service: `pid:${pid}`, completions: `log:${join(folder, 'access.log')}` };
}

export async function redis(rig: Rig): Promise<Entry> {
  const port = await freePort();
  const pid = await rig.listening(port, 'redis-server', [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
  ]);
  rig.repeat(port, 'INCR hits\r\n');
  return { service: `pid:${pid}`, completions: `redis://127.0.0.1:${port}` };
}

export async function memcached(rig: Rig): Promise<Entry> {
  const port = await freePort();
  const pid = await rig.listening(port, 'memcached', ['-u', 'nobody', '-l', '127.0.0.1', '-p', `${port}`]);
  rig.repeat(port, 'get hits\r\n');
  return { service: `pid:${pid}`, completions: `memcached://127.0.0.1:${port}` };
}

export async function postgres(rig: Rig, seconds: number): Promise<Entry> {
  const [folder, port] = [rig.newFolder('postgres'), await freePort()];
  chmodSync(folder, 0o777);
  const bin = `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql')[0]}/bin`;
  // It refuses to run as root.
  const options = { cwd: folder, ...(process.getuid?.() === 0 && { uid: 65534, gid: 65534 }) };
  execFileSync(`${bin}/initdb`, ['-A', 'trust', '-U', 'postgres', '-N', 'data'], options);
  const pid = await rig.listening(
    port,
    `${bin}/postgres`,
    ['-F', '-D', 'data', '-p', `${port}`, '-k', folder],
    options,
  );
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  await waitFor(() => execFileSync(`${bin}/pg_isready`, ['-d', url]));
  writeFileSync(join(folder, 'query.sql'), 'SELECT count(*) FROM pg_class;\n');
  const load = ['-n', '-R', '15', '-T', `${seconds}`, '-f', 'query.sql', url];
  rig.keep(startProgram(`${bin}/pgbench`, load, { cwd: folder }));
  return { service: `pid:${pid}`, completions: url };
}
