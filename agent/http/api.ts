import express, { type Request, type RequestHandler, type Response } from 'express';
import { systemClock } from '../clock.js';
import type { DaemonQueries } from './queries.js';
import { LIMITS } from './requests/limits.js';
import {
  ANALYSIS_PARAMETERS,
  compareQuery,
  historyQuery,
  refuseOthers,
  safeShareOf,
  takeRangeQuery,
  takeService,
  WHAT_IF_PARAMETERS,
} from './requests/parameters.js';
import type { WorkerClient } from './worker/worker-client.js';
import type { ApiJob, Basis } from './worker/jobs.js';

export type Routes = Record<string, { get?: RequestHandler; post?: RequestHandler[] }>;

function queryOf(request: Request): URLSearchParams {
  const start = request.url.indexOf('?');
  return new URLSearchParams(start < 0 ? '' : request.url.slice(start));
}

const bodyOf = (request: Request): Uint8Array => (request.body as Buffer | undefined) ?? new Uint8Array();

/** Whatever takes more than a look at the current analysis goes to the worker. */
export function apiRoutes(daemon: DaemonQueries, worker: WorkerClient<ApiJob, Uint8Array>): Routes {
  const readBody = express.raw({ type: () => true, limit: LIMITS.bodyBytes });

  async function delegate(job: ApiJob, response: Response, type = 'json'): Promise<void> {
    const reply = await worker.run(job, () => !response.req.socket.destroyed);
    response.type(type).set('Content-Length', String(reply.length)).end(reply);
  }

  function basisOf(query: URLSearchParams): Basis {
    const agent = daemon.service(takeService(query));
    const asked = takeRangeQuery(query, systemClock.wall());
    return asked ? { history: agent.historyAccess(), query: asked } : { analysis: agent.analysis() };
  }

  const analysis: RequestHandler = (request, response) => {
    const query = queryOf(request);
    const basis = basisOf(query);
    refuseOthers(query, ANALYSIS_PARAMETERS);
    return 'analysis' in basis
      ? response.json(basis.analysis)
      : delegate({ route: 'analysis', basis }, response);
  };

  const whatIf: RequestHandler = (request, response) => {
    const query = queryOf(request);
    const basis = basisOf(query);
    const isPost = request.method === 'POST';
    refuseOthers(query, isPost ? ANALYSIS_PARAMETERS : WHAT_IF_PARAMETERS);
    const question = isPost ? bodyOf(request) : query.toString();
    return delegate({ route: 'what-if', basis, question }, response);
  };

  const history: RequestHandler = (request, response) => {
    const parameters = queryOf(request);
    const agent = daemon.service(takeService(parameters));
    const query = historyQuery(parameters, systemClock.wall());
    return delegate({ route: 'history', history: agent.historyAccess(), query }, response, query.format);
  };

  const outlook: RequestHandler = (request, response) => {
    const query = queryOf(request);
    const agent = daemon.service(takeService(query));
    const safeShare = safeShareOf(query);
    const current = agent.outlook();
    if (safeShare === undefined || safeShare === current.safeShare) return response.json(current);
    const { saturationThroughput: saturation, bottleneck } = agent.analysis();
    const time = systemClock.wall();
    return delegate(
      {
        route: 'outlook',
        history: agent.historyAccess(),
        saturation,
        safeShare,
        time,
        bottleneckId: bottleneck?.id,
      },
      response,
    );
  };

  const compare: RequestHandler = (request, response) => {
    const parameters = queryOf(request);
    const agent = daemon.service(takeService(parameters));
    const query = compareQuery(parameters, systemClock.wall());
    return delegate({ route: 'compare', history: agent.historyAccess(), query }, response);
  };

  const services: RequestHandler = (request, response) => {
    refuseOthers(queryOf(request), {});
    return response.json(daemon.report());
  };

  const solver =
    (route: 'queue' | 'solve'): RequestHandler =>
    (request, response) => {
      refuseOthers(queryOf(request), {});
      return delegate({ route, body: bodyOf(request) }, response);
    };

  return {
    '/api/v1/services': { get: services },
    '/api/v1/analysis': { get: analysis },
    '/api/v1/what-if': { get: whatIf, post: [readBody, whatIf] },
    '/api/v1/history': { get: history },
    '/api/v1/outlook': { get: outlook },
    '/api/v1/compare': { get: compare },
    '/api/v1/queue': { post: [readBody, solver('queue')] },
    '/api/v1/solve': { post: [readBody, solver('solve')] },
    '/api/v1/openapi.json': {
      get: (_request, response) => delegate({ route: 'openapi', hasServices: daemon.isNamed() }, response),
    },
  };
}
