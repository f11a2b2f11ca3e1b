import { HttpClient, TOO_LARGE, type HttpResponse } from '../../platform/http-client.js';
import { describeTlsFault } from '../../platform/tls-faults.js';
import { InputError } from '../../shared/errors.js';
import { formatBytes } from '../../shared/format.js';
import type { Access } from './access.js';
import { isLoopback } from './proxy.js';

const MAX_BODY_BYTES = 128_000_000;
const MAX_REDIRECTS = 5;
/** Proxies refuse longer request lines. Short queries go by GET, which read-only proxies allow too. */
const MAX_GET_LENGTH = 4000;

export interface Reply {
  status: number;
  body: string;
  retryAfter?: string;
}

/** One client per server, so that its queries share connections. */
const clients = new WeakMap<Access, HttpClient>();

function clientFor(access: Access): HttpClient {
  const headers = {
    accept: 'application/json',
    // On loopback, compressing costs the server more time than sending does.
    ...(isLoopback(access.url) && { 'accept-encoding': 'identity' }),
    ...access.headers,
  };
  const client =
    clients.get(access) ??
    new HttpClient({ headers, tls: { ca: access.ca }, proxy: access.proxy, limitBytes: MAX_BODY_BYTES });
  clients.set(access, client);
  return client;
}

function send(access: Access, endpoint: URL, form: string, signal: AbortSignal): Promise<HttpResponse> {
  const url = new URL(endpoint);
  const isGet = url.href.length + form.length < MAX_GET_LENGTH;
  if (isGet) url.search = [url.search, form].filter(Boolean).join('&');
  const body = isGet ? undefined : { type: 'application/x-www-form-urlencoded', text: form };
  return clientFor(access).send(url, { body, signal });
}

/** The faults that no retry mends, and that need their own advice. */
function explainFault(error: NodeJS.ErrnoException, { name, proxy }: Access): Error {
  if (error.code === TOO_LARGE) {
    const advice = 'narrow the selector or the range, or use a longer --step';
    return new InputError(
      `${name} sent an answer of over ${formatBytes(MAX_BODY_BYTES)}: ${advice}`,
      'too-large',
    );
  }
  const tlsFault = describeTlsFault(error, '--ca-file');
  if (tlsFault) return new InputError(`${name} ${tlsFault}`, 'prometheus');
  if (!proxy || !/^(?:ECONNREFUSED|ENOTFOUND|E(?:HOST|NET)UNREACH)$/.test(error.code ?? '')) return error;
  return new InputError(
    `cannot query ${name}: the proxy ${proxy.origin} cannot be reached (${error.code}); check HTTPS_PROXY or HTTP_PROXY, or put the server in NO_PROXY`,
    'prometheus',
  );
}

function redirectTarget(location: string, from: URL, access: Access): URL {
  const target = URL.canParse(location, from.href) ? new URL(location, from) : null;
  if (target?.origin !== access.url.origin) {
    throw new InputError(
      `${access.name} redirects to ${target?.origin ?? 'an unreadable address'}, another origin, where neither queries nor credentials are sent; if that is the server, give it as --prometheus`,
    );
  }
  return new URL(target.origin + target.pathname + access.url.search);
}

/** One query and its answer, following redirects within the server's origin. */
export async function exchange(access: Access, form: URLSearchParams, signal: AbortSignal): Promise<Reply> {
  const fail = (error: Error): Promise<never> => Promise.reject(explainFault(error, access));
  let endpoint = access.url;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await send(access, endpoint, String(form), signal).catch(fail);
    const { status, headers } = response;
    if (status === 407) {
      response.discard();
      throw new InputError(
        `the proxy before ${access.name} wants a login: put USER:PASSWORD@ in HTTPS_PROXY or HTTP_PROXY, or the server in NO_PROXY`,
      );
    }
    if (status < 300 || status >= 400 || headers.location === undefined) {
      return { status, body: await response.text().catch(fail), retryAfter: headers['retry-after'] };
    }
    response.discard();
    endpoint = redirectTarget(headers.location, endpoint, access);
  }
  throw new InputError(`${access.name} redirects in a circle: check the path in --prometheus`);
}
