import { unescape } from 'node:querystring';
import { InputError, messageOf, quote } from '../shared/errors.js';

const TIMEOUT_SECONDS = 60;

/** Calls a running agent's API. */
export interface AgentApi {
  /** Without credentials. */
  readonly address: string;
  /** A GET, or with a body a POST, of a route such as `analysis`. */
  call<Answer>(route: string, query?: Record<string, string | undefined>, body?: unknown): Promise<Answer>;
}

function parseAddress(text: string): URL {
  const withScheme = /^[a-z]+:\/\//i.test(text) ? text : `http://${text}`;
  const url = URL.canParse(withScheme) ? new URL(withScheme) : null;
  // The text may hold a password, and is not repeated.
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError('--agent: give a URL such as http://127.0.0.1:10117');
  return url;
}

/** @param text A URL, with `user:password@` where the agent asks for them. */
export function agentApi(text: string): AgentApi {
  const { origin, pathname, username, password } = parseAddress(text);
  const address = origin + pathname.replace(/\/+$/, '');
  const credentials = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
  const headers = {
    'content-type': 'application/json',
    ...(username && { authorization: `Basic ${credentials}` }),
  };

  return {
    address,
    async call<Answer>(route: string, query = {}, body?: unknown): Promise<Answer> {
      const given = Object.entries<string | undefined>(query).filter(([, value]) => value !== undefined);
      const url = `${address}/api/v1/${route}?${new URLSearchParams(given as [string, string][])}`;
      const request = body === undefined ? {} : { method: 'POST', body: JSON.stringify(body) };
      const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
      const response = await fetch(url, { ...request, headers, signal }).catch((error: Error) => {
        throw new InputError(
          `--agent: no answer from ${address} (${messageOf(error.cause ?? error)}). Is "kneepoint serve" running there?`,
        );
      });
      const answer = (await response.json().catch(() => null)) as { error?: { message?: string } } | null;
      if (response.ok && answer) return answer as Answer;
      if (answer?.error?.message) throw new InputError(answer.error.message);
      throw new InputError(
        `--agent: ${address} is no kneepoint agent: it answered ${response.status} ${quote(response.statusText)} with no result`,
      );
    },
  };
}
