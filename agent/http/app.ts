import express, { type Express, type RequestHandler } from 'express';
import { InputError, quote } from '../../shared/errors.js';
import type { WebConfig } from '../config/web-config.js';
import type { Log } from '../daemon/log.js';
import { exposition, EXPOSITION_TYPE } from '../metrics/exposition.js';
import type { Answers } from './answers.js';
import { apiRoutes, type Routes } from './api.js';
import { requirePassword } from './basic-auth.js';
import { answerErrors } from './errors.js';
import { checkHost } from './host-check.js';
import { servePage } from './page.js';
import { limitRate } from './rate-limit.js';
import type { Background } from './worker/background.js';
import type { ApiJob } from './worker/jobs.js';
import type { PasswordJob } from './worker/password-thread.js';

/** Two, so that a scraper's password never waits behind a solver. */
export interface Workers {
  api: Background<ApiJob, Uint8Array>;
  passwords: Background<PasswordJob, boolean>;
}

export interface AppOptions {
  answers: Answers;
  config: WebConfig;
  /** What the Host header may hold beside loopback's names; null for anything. */
  hostNames: string[] | null;
  workers: Workers;
  log: Log;
}

function agentRoutes(answers: Answers): Routes {
  const metrics: RequestHandler = async (_request, response) => {
    const text = await exposition(answers.snapshot());
    response.setHeader('Content-Type', EXPOSITION_TYPE).end(text);
  };
  const ready: RequestHandler = (_request, response) => {
    if (answers.isReady()) response.type('text').send('Ready.\n');
    else response.status(503).json({ error: { code: 'not-ready', message: 'There is no recent sample' } });
  };
  return {
    '/metrics': { get: metrics },
    '/-/healthy': { get: (_request, response) => response.type('text').send('Healthy.\n') },
    '/-/ready': { get: ready },
    '/': { get: servePage() },
  };
}

function mount(app: Express, routes: Routes): void {
  for (const [path, { get, post }] of Object.entries(routes)) {
    const route = app.route(path);
    if (get) route.get(get);
    if (post) route.post(post);
    const allowed = [get && 'GET, HEAD', post && 'POST'].filter(Boolean).join(', ');
    route.all((request, response) => {
      response.set('Allow', allowed);
      throw new InputError(`${path} takes ${allowed}, not ${request.method}`, 'method-not-allowed');
    });
  }
}

export function createApp({ answers, config, hostNames, workers, log }: AppOptions): Express {
  const app = express().disable('x-powered-by').disable('etag');
  const headers = Object.entries({
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...config.headers,
  });
  app.use((_request, response, next) => {
    for (const [name, value] of headers) response.setHeader(name, value);
    next();
  });
  if (hostNames) app.use(checkHost(hostNames));
  if (config.rateLimit) app.use(limitRate(config.rateLimit));
  if (config.users.size > 0) app.use(requirePassword(config.users, workers.passwords));
  mount(app, { ...agentRoutes(answers), ...apiRoutes(answers, workers.api) });
  app.use((request) => {
    throw new InputError(`${quote(request.path)} is no route; /api/v1/openapi.json lists them`, 'not-found');
  });
  return app.use(answerErrors(log));
}
