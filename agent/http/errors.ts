import type { ErrorRequestHandler } from 'express';
import { InputError } from '../../shared/errors.js';
import { formatBytes } from '../../shared/format.js';
import type { Log } from '../daemon/log.js';
import { LIMITS } from './limits.js';

/** By `error.code`. Any other code of an InputError is a 400. */
const STATUSES = new Map([
  ['unauthorized', 401],
  ['forbidden-host', 403],
  ['not-found', 404],
  ['method-not-allowed', 405],
  ['too-large', 413],
  ['busy', 429],
  ['rate-limited', 429],
]);

/** Express and its body reader mark the client's faults with a 4xx `status`. */
function asInputError(error: unknown): InputError | null {
  if (error instanceof InputError) return error;
  const { status = 500, message = '' } = error as { status?: number; message?: string };
  if (status !== 413) return status < 500 ? new InputError(`request: ${message}`) : null;
  return new InputError(`body: larger than the limit of ${formatBytes(LIMITS.bodyBytes)}`, 'too-large');
}

export function answerErrors(log: Log): ErrorRequestHandler {
  return (error: unknown, request, response, _next) => {
    const refusal = asInputError(error);
    if (!refusal) log.error({ err: error, path: request.path }, 'A request failed');
    const status = refusal ? (STATUSES.get(refusal.code) ?? 400) : 500;
    if (status === 429) response.set('Retry-After', '1');
    const { code, message } = refusal ?? {
      code: 'internal',
      message: "A fault of ours; the agent's log has it",
    };
    response.status(status).json({ error: { code, message } });
  };
}
