import express, { type ErrorRequestHandler, type Express } from 'express';
import { InputError, quote } from '../../shared/errors.js';
import type { Log } from '../log.js';
import type { DaemonQueries } from './queries.js';
import { apiRoutes, type Routes } from './api.js';
import { answerError, refuseMethod } from './errors.js';
import { servePage } from './page.js';
import type { WorkerClient } from './worker/worker-client.js';
import type { ApiJob } from './worker/jobs.js';

/** The page and the API. Requests reach it only past the handler's guards. */
export function createApp(
  daemon: DaemonQueries,
  worker: WorkerClient<ApiJob, Uint8Array>,
  log: Log,
): Express {
  const app = express().disable('x-powered-by').disable('etag');
  const routes: Routes = { '/': { get: servePage(() => daemon.isNamed()) }, ...apiRoutes(daemon, worker) };
  for (const [path, { get, post }] of Object.entries(routes)) {
    const route = app.route(path);
    if (get) route.get(get);
    if (post) route.post(post);
    const allowed = [get && 'GET, HEAD', post && 'POST'].filter(Boolean).join(', ');
    route.all((_request, response) => refuseMethod(response, path, allowed));
  }
  app.use((request) => {
    throw new InputError(`${quote(request.path)} is no route; /api/v1/openapi.json lists them`, 'not-found');
  });
  const onError: ErrorRequestHandler = (error, _request, response, _next) =>
    answerError(error, response, log);
  return app.use(onError);
}
