import type { RequestListener } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../shared/errors.js';
import type { WebConfig } from '../config/web-config.js';
import type { Log } from '../log.js';
import { exposition, EXPOSITION_TYPE } from '../metrics/exposition.js';
import type { DaemonQueries } from './queries.js';
import { requirePassword } from './basic-auth.js';
import { answerError, refuseMethod } from './errors.js';
import { checkHost, limitRate, type Guard } from './guards.js';
import type { WorkerClient } from './worker/worker-client.js';
import type { ApiJob } from './worker/jobs.js';
import type { PasswordJob } from './worker/password-thread.js';

/** Two, so that a scraper's password never waits behind a solver. */
export interface Workers {
  api: WorkerClient<ApiJob, Uint8Array>;
  passwords: WorkerClient<PasswordJob, boolean>;
}

export interface HandlerOptions {
  daemon: DaemonQueries;
  config: WebConfig;
  /** What the Host header may hold beside localhost and addresses; null for anything. */
  hostNames: string[] | null;
  workers: Workers;
  log: Log;
}

const TEXT = 'text/plain; charset=utf-8';

function readiness(daemon: DaemonQueries): string {
  if (daemon.isReady()) return 'Ready.\n';
  throw new InputError('There is no recent sample', 'not-ready');
}

const PROBES = new Map<string, { type: string; text(daemon: DaemonQueries): string | Promise<string> }>([
  ['/metrics', { type: EXPOSITION_TYPE, text: (daemon) => exposition(daemon.snapshot()) }],
  ['/-/healthy', { type: TEXT, text: () => 'Healthy.\n' }],
  ['/-/ready', { type: TEXT, text: readiness }],
]);

function guardsOf({ config, hostNames, workers }: HandlerOptions): Guard[] {
  return [
    hostNames && checkHost(hostNames),
    config.rateLimit && limitRate(config.rateLimit),
    config.users.size > 0 && requirePassword(config.users, workers.passwords),
  ].filter((guard) => !!guard);
}

/** Most agents only ever hear from scrapers and probes, so Express (7 MB) loads at the first other request. */
export function createHandler(options: HandlerOptions): RequestListener {
  const { daemon, config, workers, log } = options;
  const guards = guardsOf(options);
  const headers = Object.entries({
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...config.headers,
  });
  let app: Promise<RequestListener> | undefined;
  let turn = Promise.resolve();

  return async (request, response) => {
    for (const [name, value] of headers) response.setHeader(name, value);
    try {
      for (const guard of guards) await guard(request, response);
      const path = request.url?.replace(/\/?(\?.*)?$/, '') ?? '';
      const probe = PROBES.get(path);
      if (!probe) {
        app ??= import('./app.js').then(({ createApp }) => createApp(daemon, workers.api, log));
        const route = await app;
        // One such request per turn of the event loop, so that a scrape never queues behind a crowd of them.
        await (turn = turn.then(() => nextTurn()));
        return route(request, response);
      }
      if (request.method !== 'GET' && request.method !== 'HEAD') refuseMethod(response, path, 'GET, HEAD');
      const text = await probe.text(daemon);
      response.setHeader('Content-Type', probe.type).setHeader('Content-Length', Buffer.byteLength(text));
      response.end(text);
    } catch (error) {
      answerError(error, response, log);
    }
  };
}
