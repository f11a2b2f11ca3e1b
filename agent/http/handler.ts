import type { RequestListener, ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../shared/errors.js';
import type { WebConfig } from '../config/web-config.js';
import type { Log } from '../daemon/log.js';
import { exposition, EXPOSITION_TYPE } from '../metrics/exposition.js';
import type { Answers } from './answers.js';
import { requirePassword } from './basic-auth.js';
import { answerError, refuseMethod } from './errors.js';
import type { Guard } from './guard.js';
import { checkHost } from './host-check.js';
import { limitRate } from './rate-limit.js';
import type { Background } from './worker/background.js';
import type { ApiJob } from './worker/jobs.js';
import type { PasswordJob } from './worker/password-thread.js';

/** Two, so that a scraper's password never waits behind a solver. */
export interface Workers {
  api: Background<ApiJob, Uint8Array>;
  passwords: Background<PasswordJob, boolean>;
}

export interface HandlerOptions {
  answers: Answers;
  config: WebConfig;
  /** What the Host header may hold beside loopback's names; null for anything. */
  hostNames: string[] | null;
  workers: Workers;
  log: Log;
}

const TEXT = 'text/plain; charset=utf-8';

function readiness(answers: Answers): string {
  if (answers.isReady()) return 'Ready.\n';
  throw new InputError('There is no recent sample', 'not-ready');
}

const PROBES = new Map<string, { type: string; text(answers: Answers): string }>([
  ['/metrics', { type: EXPOSITION_TYPE, text: (answers) => exposition(answers.snapshot()) }],
  ['/-/healthy', { type: TEXT, text: () => 'Healthy.\n' }],
  ['/-/ready', { type: TEXT, text: readiness }],
]);

/** @param headers Names and values in turn, which is Node.js's shortest path. */
function sendText(response: ServerResponse, text: string, headers: string[]): void {
  // Left to Node.js, the date is cached, and the daemon is woken a second later to drop it.
  headers.push('Date', new Date().toUTCString(), 'Content-Length', String(Buffer.byteLength(text)));
  response.writeHead(200, headers).end(text);
}

function guardsOf({ config, hostNames, workers }: HandlerOptions): Guard[] {
  return [
    hostNames && checkHost(hostNames),
    config.rateLimit && limitRate(config.rateLimit),
    config.users.size > 0 && requirePassword(config.users, workers.passwords),
  ].filter((guard) => !!guard);
}

/** Most agents only ever hear from scrapers and probes, so Express and its megabytes wait for a visitor. */
export function createHandler(options: HandlerOptions): RequestListener {
  const { answers, config, workers, log } = options;
  const guards = guardsOf(options);
  const headers = Object.entries({
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...config.headers,
  });
  const probeHeaders = headers.flat();
  const addHeaders = (response: ServerResponse): void =>
    headers.forEach(([name, value]) => response.setHeader(name, value));
  let app: Promise<RequestListener> | undefined;
  let turn = Promise.resolve();

  return async (request, response) => {
    try {
      for (const guard of guards) await guard(request, response);
      const path = request.url!.split('?', 1)[0]!.replace(/\/$/, '');
      const probe = PROBES.get(path);
      if (!probe) {
        addHeaders(response);
        app ??= import('./app.js').then(({ createApp }) => createApp(answers, workers.api, log));
        const visit = await app;
        // One visitor for each turn of the event loop, so that a scrape never queues behind a crowd of them.
        await (turn = turn.then(() => nextTurn()));
        return visit(request, response);
      }
      if (request.method !== 'GET' && request.method !== 'HEAD') refuseMethod(response, path, 'GET, HEAD');
      sendText(response, probe.text(answers), [...probeHeaders, 'Content-Type', probe.type]);
    } catch (error) {
      addHeaders(response);
      answerError(error, response, log);
    }
  };
}
