import { InputError, messageOf } from '../../shared/errors.js';
import { redact, type Access } from './access.js';
import type { Reply } from './exchange.js';

const MAX_MESSAGE_LENGTH = 400;
/** How Prometheus, VictoriaMetrics, Thanos and Mimir say that a shorter range would do. */
const PAST_A_LIMIT =
  /too many (samples|points|chunks)|maximum resolution|maxSamplesPerQuery|not enough memory|exceed(s|ed) (the |\w+ )?(limit|max)/i;
const PASSING_FAULTS = ['ECONNRESET', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN', 'ERR_STREAM_PREMATURE_CLOSE'];

/** What may still bring an answer: asking again, or asking for a shorter range. */
export type Remedy = 'retry' | 'split' | 'none';

export class QueryError extends InputError {
  constructor(
    message: string,
    readonly remedy: Remedy,
    readonly retryAfterSeconds = 0,
  ) {
    super(message, 'prometheus');
  }
}

interface Envelope {
  status?: unknown;
  data?: unknown;
  error?: unknown;
  message?: unknown;
  warnings?: unknown;
  isPartial?: unknown;
}

function parseEnvelope(body: string): Envelope {
  try {
    return (JSON.parse(body) as Envelope | null) ?? {};
  } catch {
    return {};
  }
}

/** The server's own words, fit for one line of ours. */
function serverText(text: string, access: Access): string {
  const line = redact(text, access).replace(/\s+/g, ' ').trim();
  if (line.length <= MAX_MESSAGE_LENGTH) return line;
  // VictoriaMetrics quotes the whole query first, and gives the cause last.
  return `${line.slice(0, MAX_MESSAGE_LENGTH / 4)} … ${line.slice(-0.75 * MAX_MESSAGE_LENGTH)}`;
}

function advice(status: number, access: Access): string {
  if (status === 401 || status === 403) {
    return access.headers.authorization
      ? '; check the credentials and --tenant'
      : '; give --bearer-token-file, --basic-auth or --tenant';
  }
  return status === 404 || status === 200
    ? '; --prometheus is the address before /api/v1, with any prefix (Mimir: /prometheus, a VictoriaMetrics cluster: /select/0/prometheus)'
    : '';
}

/** Retry-After holds seconds or a date. */
function secondsToWait(retryAfter = ''): number {
  const seconds = /^[\d.]+$/.test(retryAfter)
    ? Number(retryAfter)
    : (Date.parse(retryAfter) - Date.now()) / 1000;
  return seconds > 0 ? seconds : 0;
}

/** Some releases of Prometheus put hints on style among the warnings, such as for a counter with no `_total`. */
function isWarning(said: unknown): said is string {
  return typeof said === 'string' && !said.startsWith('PromQL info:');
}

export function notAnAnswer(access: Access): QueryError {
  return new QueryError(`${access.name} did not answer as the query API does${advice(200, access)}`, 'none');
}

/** The data and warnings of a good answer; a QueryError for any other. */
export function readAnswer(reply: Reply, access: Access): { data: unknown; warnings: string[] } {
  const { status, body } = reply;
  const envelope = parseEnvelope(body);
  if (status === 200 && envelope.status === 'success') {
    const said = Array.isArray(envelope.warnings) ? envelope.warnings.filter(isWarning) : [];
    if (envelope.isPartial === true) said.push('the answer is partial, as some storage nodes did not reply');
    return { data: envelope.data, warnings: said.map((text) => serverText(text, access)) };
  }
  if (status === 200 && envelope.status !== 'error') throw notAnAnswer(access);
  const stated = [envelope.error, envelope.message].find((text) => typeof text === 'string');
  const cause = serverText(stated ?? (body.trimStart().startsWith('<') ? '' : body), access);
  const mayPass = status === 429 || (status >= 500 && status !== 501);
  const remedy = status !== 429 && PAST_A_LIMIT.test(cause) ? 'split' : mayPass ? 'retry' : 'none';
  const hint = status === 200 ? '' : advice(status, access);
  const message = `${access.name} answered ${status}${cause && `: ${cause}`}${hint}`;
  throw new QueryError(message, remedy, secondsToWait(reply.retryAfter));
}

/** A failure below HTTP. */
export function connectionError(error: unknown, access: Access): QueryError {
  const code = String((error as NodeJS.ErrnoException).code ?? '');
  const cause = serverText(messageOf(error) || code, access);
  const remedy = PASSING_FAULTS.includes(code) ? 'retry' : 'none';
  return new QueryError(`cannot query ${access.name}: ${cause}`, remedy);
}

/** For an extra question, which a server may refuse without harm to the answer. */
export async function orNull<Value>(question: Promise<Value>): Promise<Value | null> {
  try {
    return await question;
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
