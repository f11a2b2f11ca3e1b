import { connect, isIP, type Socket } from 'node:net';
import { TOO_LARGE } from '../../../platform/http-client.js';
import { PageError, type PageFormat, type ParsedPage } from '../formats/format.js';
import { haproxyFormat } from '../formats/haproxy.js';
import { PageReader } from '../formats/page-reader.js';
import { UWSGI } from '../formats/uwsgi.js';
import type { Endpoint } from './endpoint.js';
import { MAX_PAGE_BYTES, type OpenClient } from './protocol.js';

export function addressOf({
  host,
  port,
  socketPath,
}: Endpoint): { path: string } | { host: string; port: number } {
  return socketPath === undefined ? { host, port } : { path: socketPath };
}

/** TLS takes a name to ask for, but no address (RFC 6066, section 3). */
export function serverNameOf({ host }: Endpoint): string | undefined {
  return isIP(host) ? undefined : host;
}

/** For servers that answer one request per connection. */
export class SocketClient {
  private socket: Socket | undefined;

  constructor(private readonly endpoint: Endpoint) {}

  /** What the server sends until it closes the connection, or until `isWhole` says so. */
  async ask(request: Buffer | string, isWhole?: (answer: Buffer) => boolean): Promise<Buffer> {
    const { endpoint } = this;
    const tls = endpoint.tls && (await import('node:tls'));
    const address = addressOf(endpoint);
    const socket = tls
      ? tls.connect({ ...address, ...endpoint.tls, servername: serverNameOf(endpoint) })
      : connect(address);
    this.socket = socket;
    if (request.length > 0) socket.write(request);
    const pieces: Buffer[] = [];
    for await (const piece of socket as AsyncIterable<Buffer>) {
      pieces.push(piece);
      if (socket.bytesRead > MAX_PAGE_BYTES) throw Object.assign(new Error(), { code: TOO_LARGE });
      if (isWhole?.(Buffer.concat(pieces))) break;
    }
    return Buffer.concat(pieces);
  }

  close(): void {
    this.socket?.destroy();
  }
}

export function parseAs(format: PageFormat, expected: string, bytes: Buffer): ParsedPage {
  if (!format.recognizes(bytes.toString('utf8', 0, 4096).trimStart()))
    throw new PageError(`does not answer with ${expected}`);
  const reader = new PageReader([format]);
  reader.take(bytes);
  return reader.finish();
}

function statisticsSocket(request: string, format: PageFormat, expected: string): OpenClient {
  return (endpoint) => {
    const client = new SocketClient(endpoint);
    return {
      read: async () => parseAs(format, expected, await client.ask(request)),
      close: () => client.close(),
    };
  };
}

export const openHaproxy = statisticsSocket(
  'show stat\n',
  haproxyFormat({ countsPolls: false }),
  "HAProxy's statistics. Name its stats socket",
);
export const openUwsgi = statisticsSocket('', UWSGI, "uWSGI's statistics. Name its --stats socket");
