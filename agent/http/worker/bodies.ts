import { decoderFor } from '../../../platform/files/decode.js';
import { InputError, messageOf } from '../../../shared/errors.js';
import { questionFromParameters } from '../../../shared/question-parameters.js';
import { networkModelSchema } from '../../../shared/schemas/network.js';
import { queueRequestSchema } from '../../../shared/schemas/queue.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';

/** JSON in any encoding that a file may have, whatever the Content-Type says. An empty body is `{}`. */
function parseBody(body: Uint8Array): unknown {
  const bytes = Buffer.from(body);
  const decode = decoderFor(bytes, 'body', () => {});
  const text = (decode(bytes) + decode(null)).trim();
  try {
    return JSON.parse(text || '{}');
  } catch (error) {
    throw new InputError(`body: not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
  }
}

/** From a query string or a JSON body. */
export function parseQuestion(question: string | Uint8Array): WhatIfQuestion {
  return typeof question === 'string'
    ? validate(whatIfQuestionSchema, questionFromParameters(new URLSearchParams(question)), 'query')
    : validate(whatIfQuestionSchema, parseBody(question), 'body');
}

export async function solveModel(route: 'queue' | 'solve', body: Uint8Array): Promise<unknown> {
  if (route === 'queue') {
    const { solveQueue } = await import('../../../analyzer/models/queues/index.js');
    return solveQueue(validate(queueRequestSchema, parseBody(body), 'body'));
  }
  const { solveNetwork } = await import('../../../analyzer/models/networks/index.js');
  return solveNetwork(validate(networkModelSchema, parseBody(body), 'body'));
}
