import { z } from 'zod';
import { networkModelSchema } from '../../../shared/schemas/network.js';
import { queueRequestSchema } from '../../../shared/schemas/queue.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import { VERSION } from '../../../platform/version.js';
import {
  ANALYSIS_PARAMETERS,
  COMPARE_PARAMETERS,
  HISTORY_PARAMETERS,
  OUTLOOK_PARAMETERS,
  WHAT_IF_PARAMETERS,
} from '../requests/parameters.js';
import { networkResultSchema, queueResultSchema } from './model-responses.js';
import {
  analysisSchema,
  comparisonSchema,
  errorSchema,
  historySchema,
  outlookSchema,
  servicesSchema,
  whatIfAnswerSchema,
} from './responses.js';

const SCHEMAS = {
  WhatIfQuestion: whatIfQuestionSchema,
  QueueRequest: queueRequestSchema,
  NetworkModel: networkModelSchema,
  Analysis: analysisSchema,
  Services: servicesSchema,
  WhatIfAnswer: whatIfAnswerSchema,
  History: historySchema,
  Outlook: outlookSchema,
  Comparison: comparisonSchema,
  QueueResult: queueResultSchema,
  NetworkResult: networkResultSchema,
  Error: errorSchema,
};

const json = (name: keyof typeof SCHEMAS): object => ({
  'application/json': { schema: { $ref: `#/components/schemas/${name}` } },
});
const text = (type: string): object => ({ [type]: { schema: { type: 'string' } } });

interface Takes {
  query?: Record<string, string>;
  body?: keyof typeof SCHEMAS;
}

function operation(
  operationId: string,
  summary: string,
  content: object,
  { query = {}, body }: Takes = {},
): object {
  return {
    operationId,
    summary,
    parameters: Object.entries(query).map(([name, description]) => ({
      name,
      in: 'query',
      description,
      schema: description.endsWith('repeatable')
        ? { type: 'array', items: { type: 'string' } }
        : { type: 'string' },
    })),
    requestBody: body && { required: true, content: json(body) },
    responses: {
      200: { description: summary, content },
      default: { description: 'A refusal, with its cause and place', content: json('Error') },
    },
  };
}

const PATHS = {
  '/api/v1/services': {
    get: operation('getServices', 'Every service, least headroom first', json('Services')),
  },
  '/api/v1/analysis': {
    get: operation('getAnalysis', 'The bottleneck and the saturation throughput', json('Analysis'), {
      query: ANALYSIS_PARAMETERS,
    }),
  },
  '/api/v1/what-if': {
    get: operation('getWhatIf', 'A forecast for another load or other hardware', json('WhatIfAnswer'), {
      query: WHAT_IF_PARAMETERS,
    }),
    post: operation('postWhatIf', 'A forecast for another load or other hardware', json('WhatIfAnswer'), {
      query: ANALYSIS_PARAMETERS,
      body: 'WhatIfQuestion',
    }),
  },
  '/api/v1/history': {
    get: operation(
      'getHistory',
      'Throughput and utilizations over time; the last hour by default',
      { ...json('History'), ...text('text/csv') },
      { query: HISTORY_PARAMETERS },
    ),
  },
  '/api/v1/outlook': {
    get: operation('getOutlook', 'When the daily peak meets saturation', json('Outlook'), {
      query: OUTLOOK_PARAMETERS,
    }),
  },
  '/api/v1/compare': {
    get: operation('getComparison', 'Whether a release changed the capacity', json('Comparison'), {
      query: COMPARE_PARAMETERS,
    }),
  },
  '/api/v1/queue': {
    post: operation('solveQueue', "One queue in Kendall's notation", json('QueueResult'), {
      body: 'QueueRequest',
    }),
  },
  '/api/v1/solve': {
    post: operation('solveNetwork', 'A queueing network', json('NetworkResult'), { body: 'NetworkModel' }),
  },
  '/api/v1/openapi.json': {
    get: operation('getOpenApi', 'This document', { 'application/json': { schema: { type: 'object' } } }),
  },
  '/metrics': { get: operation('getMetrics', 'Metrics for Prometheus', text('text/plain')) },
  '/-/healthy': { get: operation('getHealthy', 'The process answers', text('text/plain')) },
  '/-/ready': { get: operation('getReady', 'There is a recent sample; 503 if not', text('text/plain')) },
  '/': { get: operation('getPage', 'The page', text('text/html')) },
};

/** It lists only the routes that this daemon answers. */
export function openApiDocument(hasServices = true): object {
  const { '/api/v1/services': _services, ...withoutServices } = PATHS;
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => {
    // As input, a response's objects stay open to the fields that later releases add.
    const { $schema, ...described } = z.toJSONSchema(schema, { io: 'input' });
    return [name, described] as const;
  });
  return {
    openapi: '3.1.0',
    info: {
      title: 'kneepoint',
      version: VERSION,
      description:
        'Times are seconds, rates are per second, and ratios run from 0 to 1. An unknown or unbounded value is null. No route changes anything.',
    },
    paths: hasServices ? PATHS : withoutServices,
    security: [{}, { basicAuth: [] }],
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { basicAuth: { type: 'http', scheme: 'basic' } },
    },
  };
}
