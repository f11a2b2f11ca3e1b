import * as http from 'node:http';
import { unescape } from 'node:querystring';
import { pipeline, type Readable } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import { createGunzip } from 'node:zlib';
import { VERSION } from './version.js';

/** The `code` of the error for a body past its size limit. */
export const TOO_LARGE = 'BODY_TOO_LARGE';

export interface HttpClientOptions {
  headers?: http.OutgoingHttpHeaders;
  /** For a whole exchange: a limit on silence would let a trickle go on for ever. */
  timeoutSeconds?: number;
  /** Of a body, once unpacked. */
  limitBytes: number;
  /** Certificates, and how the server's is checked. */
  tls?: ConnectionOptions;
  /** A Unix socket to use in place of the URL's host and port. */
  socketPath?: string;
  proxy?: URL;
}

export interface HttpRequest {
  /** With a body the request is a POST. */
  body?: { type: string; text: string };
  signal?: AbortSignal;
}

/** The caller must call one of its methods. */
export interface HttpResponse {
  status: number;
  statusText: string;
  headers: http.IncomingHttpHeaders;
  /** Hands over the body piece by piece, and gives up when `take` throws. */
  read(take: (piece: Buffer) => void): Promise<void>;
  text(): Promise<string>;
  discard(): void;
}

/**
 * Requests to one server, with gzip, over connections that are kept open. It follows no redirect.
 * Not `fetch`, which on Node.js 20 takes no certificate authority.
 */
export class HttpClient {
  private agent: http.Agent | undefined;
  private readonly underWay = new Set<http.ClientRequest>();

  constructor(private readonly options: HttpClientOptions) {}

  async send(url: URL, { body, signal }: HttpRequest = {}): Promise<HttpResponse> {
    const { headers, timeoutSeconds, limitBytes, tls, socketPath, proxy } = this.options;
    const transport = url.protocol === 'https:' ? await import('node:https') : http;
    this.agent ??= proxy ? await proxyAgent(proxy, url) : new transport.Agent({ keepAlive: true });
    const request = transport.request(url, {
      agent: this.agent,
      method: body ? 'POST' : 'GET',
      headers: {
        'accept-encoding': 'gzip',
        'user-agent': `kneepoint/${VERSION}`,
        ...(body && { 'content-type': body.type }),
        ...headers,
      },
      ...tls,
      socketPath,
      signal,
    });
    let response: http.IncomingMessage | undefined;
    const timer =
      timeoutSeconds &&
      setTimeout(
        () => (response ?? request).destroy(codedError('EXCHANGE_TIMED_OUT')),
        timeoutSeconds * 1000,
      );
    this.underWay.add(request);
    request.on('close', () => {
      clearTimeout(timer);
      this.underWay.delete(request);
    });
    return new Promise((resolve, reject) => {
      request.on('response', (message) => resolve(responseOf((response = message), limitBytes)));
      request.on('error', (error: NodeJS.ErrnoException) => {
        // The server may close an idle connection just as we use it again (RFC 9112, section 9.3.1).
        const wasStale = request.reusedSocket && /^(?:ECONNRESET|EPIPE)$/.test(error.code ?? '');
        if (wasStale && !response) resolve(this.send(url, { body, signal }));
        else reject(error);
      });
      request.end(body?.text);
    });
  }

  /** Ends the exchanges under way too. A later request opens a new connection. */
  close(): void {
    for (const request of this.underWay) request.destroy(codedError('ECONNABORTED'));
    this.agent?.destroy();
    this.agent = undefined;
  }
}

/** An http or https address, whose scheme may be left out; null for anything else. */
export function parseWebAddress(text: string): URL | null {
  const address = text.includes('://') ? text.trim() : `http://${text.trim()}`;
  return /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : null;
}

/** The user name and password of a URL, decoded; null when it has neither. */
export function credentialsOf(url: URL): { user: string; password: string } | null {
  return url.username || url.password
    ? { user: unescape(url.username), password: unescape(url.password) }
    : null;
}

/** RFC 7617's Authorization header. */
export function basicAuthorization({ user, password }: { user: string; password: string }): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** TLS passes through a tunnel (CONNECT), and a plain request is forwarded. */
async function proxyAgent(proxy: URL, { protocol }: URL): Promise<http.Agent> {
  return protocol === 'https:'
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { keepAlive: true })
    : new (await import('http-proxy-agent')).HttpProxyAgent(proxy);
}

function responseOf(message: http.IncomingMessage, limitBytes: number): HttpResponse {
  const { statusCode: status = 0, statusMessage: statusText = '', headers } = message;
  const read = (take: (piece: Buffer) => void): Promise<void> => readBody(message, limitBytes, take);
  return {
    status,
    statusText,
    headers,
    read,
    async text() {
      const pieces: Buffer[] = [];
      await read((piece) => pieces.push(piece));
      return Buffer.concat(pieces).toString();
    },
    discard: () => void message.destroy(),
  };
}

/** With events, which cost a small poll less than iterating over the stream. */
function readBody(
  message: http.IncomingMessage,
  limitBytes: number,
  take: (piece: Buffer) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => {
      reject(error as Error);
      message.destroy();
    };
    if (message.errored) return fail(message.errored);
    if (Number(message.headers['content-length']) > limitBytes) return fail(codedError(TOO_LARGE));
    const isGzipped = message.headers['content-encoding']?.toLowerCase() === 'gzip';
    const body: Readable = isGzipped ? pipeline(message, createGunzip(), () => {}) : message;
    let bytes = 0;
    body.on('error', fail).on('end', resolve);
    body.on('data', (piece: Buffer) => {
      try {
        bytes += piece.length;
        if (bytes > limitBytes) throw codedError(TOO_LARGE);
        take(piece);
      } catch (error) {
        fail(error);
        body.destroy();
      }
    });
  });
}

function codedError(code: string): Error {
  return Object.assign(new Error(code.toLowerCase().replaceAll('_', ' ')), { code });
}
