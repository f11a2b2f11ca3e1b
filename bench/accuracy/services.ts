import { writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { loopbackClient, type Send } from '../../cli/demo/load.js';

export interface Client {
  send: Send;
  close(): void;
}

export interface Service {
  /** The limit that the set-up imposes. */
  bottleneckKinds: string[];
  quotaCpus?: number;
  /** Writes its configuration, and gives a shell command that runs it in the foreground. It may use port + 1 too. */
  prepare(folder: string, port: number): string;
  connect(port: number): Client;
}

const REDIS_CONNECTIONS = 32;

/** Each reply must be one short line. */
function redisClient(port: number, command: string): Client {
  const sockets = Array.from({ length: REDIS_CONNECTIONS }, () =>
    connect({ port, host: '127.0.0.1', noDelay: true }),
  );
  const waiting = new Map<Socket, ((served: boolean) => void)[]>(sockets.map((socket) => [socket, []]));
  for (const [socket, replies] of waiting) {
    socket.on('data', (data) => {
      for (const line of data.toString().split('\r\n').slice(0, -1)) replies.shift()?.(!line.startsWith('-'));
    });
  }
  let turn = 0;
  return {
    send: () =>
      new Promise((resolve) => {
        const socket = sockets[turn++ % sockets.length]!;
        waiting.get(socket)!.push(resolve);
        socket.write(`${command}\r\n`);
      }),
    close: () => sockets.forEach((socket) => socket.destroy()),
  };
}

function redis(loops: number, limit: Pick<Service, 'bottleneckKinds' | 'quotaCpus'>): Service {
  return {
    ...limit,
    prepare: (_, port) => `exec redis-server --port ${port} --bind 127.0.0.1 --save ''`,
    connect: (port) => redisClient(port, `EVAL "local s=0 for i=1,${loops} do s=s+i%7 end return s" 0`),
  };
}

function writePage(folder: string, words: number): void {
  const text = Array.from(
    { length: words },
    (_, i) => `w${((i * 7919) % 3001).toString(36)}${(i * 31) % 17}`,
  );
  writeFileSync(join(folder, 'page.html'), text.join(' '));
}

function apache(workers: 'event' | 'prefork', words: number): Service {
  return {
    bottleneckKinds: ['cpu'],
    prepare(folder, port) {
      writePage(folder, words);
      const modules = [`mpm_${workers}`, 'authz_core', 'filter', 'deflate'];
      const lines = [
        ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
        ...['ServerName localhost', `Listen 127.0.0.1:${port}`, 'User nobody', 'Group nogroup'],
        ...[`PidFile ${folder}/apache.pid`, `ErrorLog ${folder}/apache.log`, `DocumentRoot ${folder}`],
        ...['MaxKeepAliveRequests 0', 'KeepAliveTimeout 60', 'SetOutputFilter DEFLATE'],
        ...(workers === 'prefork' ? ['StartServers 40', 'MaxSpareServers 50'] : []),
      ];
      writeFileSync(join(folder, 'apache.conf'), `${lines.join('\n')}\n`);
      return `exec apache2 -f ${folder}/apache.conf -DFOREGROUND`;
    },
    connect: (port) => loopbackClient(port, '/page.html'),
  };
}

/** HAProxy compresses a page that nginx serves. */
function haproxy(threads: number, words: number): Service {
  return {
    bottleneckKinds: [threads > 1 ? 'cpu' : 'thread'],
    prepare(folder, port) {
      writePage(folder, words);
      const server = `server { listen 127.0.0.1:${port + 1}; root ${folder}; }`;
      const nginx = `daemon off; pid ${folder}/nginx.pid; error_log ${folder}/nginx.log; events {} http { access_log off; default_type text/html; keepalive_requests 1000000; ${server} }`;
      const lines = [
        ...[
          'global',
          `nbthread ${threads}`,
          'maxconn 1000',
          'listen front',
          'mode http',
          `bind 127.0.0.1:${port}`,
        ],
        ...['timeout client 60s', 'timeout server 60s', 'timeout connect 5s', 'compression algo gzip'],
        `server origin 127.0.0.1:${port + 1}`,
      ];
      writeFileSync(join(folder, 'nginx.conf'), nginx);
      writeFileSync(join(folder, 'haproxy.cfg'), `${lines.join('\n')}\n`);
      return `nginx -c ${folder}/nginx.conf & exec haproxy -f ${folder}/haproxy.cfg`;
    },
    connect: (port) => loopbackClient(port, '/page.html'),
  };
}

export const SERVICES: Record<string, Service> = {
  'redis-long-script': redis(100_000, { bottleneckKinds: ['thread'] }),
  'redis-short-script': redis(15_000, { bottleneckKinds: ['thread'] }),
  'redis-cpu-quota': redis(40_000, { bottleneckKinds: ['cpu-quota'], quotaCpus: 0.4 }),
  'apache-event': apache('event', 9000),
  'apache-prefork': apache('prefork', 2500),
  'haproxy-two-threads': haproxy(2, 40_000),
  'haproxy-one-thread': haproxy(1, 20_000),
};
