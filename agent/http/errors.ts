import type { ServerResponse } from 'node:http';
import { InputError } from '../../shared/errors.js';
import { formatBytes } from '../../shared/format.js';
import type { Log } from '../log.js';
import { LIMITS } from './requests/limits.js';

/** By `error.code`. Any other code of an InputError is a 400. */
const STATUSES = new Map([
  ['unauthorized', 401],
  ['forbidden-host', 403],
  ['not-found', 404],
  ['unknown-service', 404],
  ['method-not-allowed', 405],
  ['too-large', 413],
  ['busy', 429],
  ['rate-limited', 429],
  ['internal', 500],
  ['not-ready', 503],
]);

/** Express and its body reader mark the client's faults with a 4xx `status`. */
function asInputError(error: unknown): InputError | null {
  if (error instanceof InputError) return error;
  const { status = 500, message = '' } = error as { status?: number; message?: string };
  if (status !== 413) return status < 500 ? new InputError(`request: ${message}`) : null;
  return new InputError(`body: larger than the limit of ${formatBytes(LIMITS.bodyBytes)}`, 'too-large');
}

export function answerError(error: unknown, response: ServerResponse, log: Log): void {
  const refusal = asInputError(error);
  if (!refusal) log.error({ err: error }, 'A request failed');
  const { code, message } = refusal ?? {
    code: 'internal',
    message: "A fault of ours; the agent's log has it",
  };
  response.statusCode = STATUSES.get(code) ?? 400;
  if (response.statusCode === 429) response.setHeader('Retry-After', '1');
  response.setHeader('Content-Type', 'application/json; charset=utf-8');
  response.end(JSON.stringify({ error: { code, message } }));
}

export function refuseMethod(response: ServerResponse, path: string, allowed: string): never {
  response.setHeader('Allow', allowed);
  throw new InputError(`${path} takes ${allowed}, not ${response.req.method}`, 'method-not-allowed');
}
