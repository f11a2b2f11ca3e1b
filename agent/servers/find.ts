import { apache } from './programs/apache.js';
import { caddy } from './programs/caddy.js';
import { mariadb, memcached, mysql, postgres, redis, valkey } from './programs/databases.js';
import { gunicorn } from './programs/gunicorn.js';
import { haproxy } from './programs/haproxy.js';
import { nginx } from './programs/nginx.js';
import { phpFpm } from './programs/php-fpm.js';
import type { ServerProgram } from './programs/program.js';
import { puma } from './programs/puma.js';
import { tomcat } from './programs/tomcat.js';
import { uwsgi } from './programs/uwsgi.js';
import type { HostProcess } from './system/processes.js';

/** Every server that is recognized, for its pools and for discovery. */
const SERVER_PROGRAMS: readonly ServerProgram[] = [
  nginx,
  apache,
  haproxy,
  caddy,
  phpFpm,
  gunicorn,
  uwsgi,
  puma,
  tomcat,
  redis,
  valkey,
  postgres,
  mysql,
  mariadb,
  memcached,
];

export interface FoundServer {
  program: ServerProgram;
  master: HostProcess;
}

/** The servers in these trees of processes, and the processes that belong to none of them. */
export function findServers(trees: readonly HostProcess[]): {
  servers: FoundServer[];
  others: HostProcess[];
} {
  const servers: FoundServer[] = [];
  const others: HostProcess[] = [];
  const pending = [...trees];
  for (const master of pending) {
    const program = SERVER_PROGRAMS.find(({ isMaster }) => isMaster(master));
    if (program) {
      servers.push({ program, master });
    } else {
      others.push(master);
      for (const child of master.children) pending.push(child);
    }
  }
  return { servers, others };
}
