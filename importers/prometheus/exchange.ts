import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../shared/errors.js';
import { formatBytes } from '../../shared/format.js';
import { VERSION } from '../../platform/version.js';
import type { Access } from './access.js';

const MAX_BODY_BYTES = 128_000_000;
const MAX_REDIRECTS = 5;
/** Proxies refuse longer request lines. Short queries go by GET, which read-only proxies allow too. */
const MAX_GET_LENGTH = 4000;
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

export interface Reply {
  status: number;
  body: string;
  retryAfter?: string;
}

// node:http rather than fetch, which takes no certificate authority on Node.js 20.
function send(access: Access, endpoint: URL, form: string, signal: AbortSignal): Promise<IncomingMessage> {
  const url = new URL(endpoint);
  const isGet = url.href.length + form.length < MAX_GET_LENGTH;
  if (isGet) url.search = [url.search, form].filter(Boolean).join('&');
  const headers = {
    accept: 'application/json',
    // On loopback, compressing costs the server more time than sending does.
    'accept-encoding': LOOPBACK.test(url.hostname) ? 'identity' : 'gzip',
    'user-agent': `kneepoint/${VERSION}`,
    ...(!isGet && { 'content-type': 'application/x-www-form-urlencoded' }),
    ...access.headers,
  };
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) => {
    request(url, { method: isGet ? 'GET' : 'POST', headers, ca: access.ca, signal }, resolve)
      .on('error', reject)
      .end(isGet ? undefined : form);
  });
}

async function readBody(response: IncomingMessage, access: Access): Promise<string> {
  const isGzipped = response.headers['content-encoding'] === 'gzip';
  // The loop below meets any error of the pipeline.
  const body = isGzipped ? pipeline(response, createGunzip(), () => {}) : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_BYTES) {
      throw new InputError(
        `${access.name} sent an answer of over ${formatBytes(MAX_BODY_BYTES)}: narrow the selector or the range, or use a longer --step`,
        'too-large',
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, bytes).toString();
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
  let endpoint = access.url;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await send(access, endpoint, String(form), signal);
    const { statusCode: status = 0, headers } = response;
    if (status < 300 || status >= 400 || headers.location === undefined) {
      return { status, body: await readBody(response, access), retryAfter: headers['retry-after'] };
    }
    response.destroy();
    endpoint = redirectTarget(headers.location, endpoint, access);
  }
  throw new InputError(`${access.name} redirects in a circle: check the path in --prometheus`);
}
