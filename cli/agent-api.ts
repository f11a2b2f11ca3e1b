import { basicAuthorization, credentialsOf, HttpClient, parseWebAddress } from '../platform/http-client.js';
import { describeTlsFault } from '../platform/tls-faults.js';
import { InputError, messageOf, quote } from '../shared/errors.js';

const TIMEOUT_SECONDS = 60;
const MAX_ANSWER_BYTES = 128_000_000;

/** Calls a running agent's API. */
export interface AgentApi {
  /** Without credentials. */
  readonly address: string;
  /** A GET, or with a body a POST, of a route such as `analysis`. */
  call<Answer>(route: string, query?: Record<string, string | undefined>, body?: unknown): Promise<Answer>;
}

function parseAnswer(text: string): { error?: { message?: string } } | null {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** @param text A URL, with `user:password@` where the agent asks for them. */
export function agentApi(text: string): AgentApi {
  const given = parseWebAddress(text);
  // The text may hold a password, and is not repeated.
  if (!given) throw new InputError('--agent: give a URL such as http://127.0.0.1:10117');
  const address = given.origin + given.pathname.replace(/\/+$/, '');
  const credentials = credentialsOf(given);
  const client = new HttpClient({
    headers: credentials ? { authorization: basicAuthorization(credentials) } : {},
    timeoutSeconds: TIMEOUT_SECONDS,
    limitBytes: MAX_ANSWER_BYTES,
  });

  async function exchange(url: URL, json: unknown) {
    const body = json === undefined ? undefined : { type: 'application/json', text: JSON.stringify(json) };
    const response = await client.send(url, { body });
    return { ...response, answer: parseAnswer(await response.text()) };
  }

  return {
    address,
    async call<Answer>(route: string, query = {}, body?: unknown): Promise<Answer> {
      const url = new URL(`${address}/api/v1/${route}`);
      for (const [name, value] of Object.entries<string | undefined>(query))
        if (value !== undefined) url.searchParams.set(name, value);
      const { status, statusText, answer } = await exchange(url, body).catch(
        (error: NodeJS.ErrnoException) => {
          const tlsFault = describeTlsFault(error, 'NODE_EXTRA_CA_CERTS');
          if (tlsFault) throw new InputError(`--agent: ${address} ${tlsFault}`);
          throw new InputError(
            `--agent: no answer from ${address} (${messageOf(error) || error.code}). Is "kneepoint serve" running there${given.protocol === 'http:' ? ', and without TLS' : ''}?`,
          );
        },
      );
      if (status === 200 && answer) return answer as Answer;
      if (answer?.error?.message) throw new InputError(answer.error.message);
      throw new InputError(
        `--agent: ${address} is no kneepoint agent: it answered ${status} ${quote(statusText)} with no result`,
      );
    },
  };
}
