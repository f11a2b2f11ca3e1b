import { solveNetwork } from '../../../analyzer/models/networks/index.js';
import { solveQueue } from '../../../analyzer/models/queues/index.js';
import { networkModelSchema } from '../../../shared/schemas/network.js';
import { queueRequestSchema } from '../../../shared/schemas/queue.js';
import { validate } from '../../../shared/schemas/validate.js';
import { parseBody } from './body.js';

export function solveModel(route: 'queue' | 'solve', body: Uint8Array): unknown {
  return route === 'queue'
    ? solveQueue(validate(queueRequestSchema, parseBody(body), 'body'))
    : solveNetwork(validate(networkModelSchema, parseBody(body), 'body'));
}
