import { questionFromParameters } from '../../../shared/question-parameters.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { parseBody } from './body.js';

/** From a query string or a JSON body. */
export function parseQuestion(question: string | Uint8Array): WhatIfQuestion {
  return typeof question === 'string'
    ? validate(whatIfQuestionSchema, questionFromParameters(new URLSearchParams(question)), 'query')
    : validate(whatIfQuestionSchema, parseBody(question), 'body');
}
