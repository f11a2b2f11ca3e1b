// On a bare socket, since node:http and undici each spend more on a poll than all of the collectors do.
import { connect, isIP, type OnReadOpts, type Socket } from 'node:net';
import { VERSION } from '../../../platform/version.js';
import type { Endpoint } from './endpoint.js';
import { closedError, networkError, protocolError, sizeError, statusError, timeoutError } from './faults.js';
import { FramingError, ResponseReader } from './response-reader.js';

/** Some 200,000 series. */
const MAX_PAGE_BYTES = 16_000_000;
const READ_BYTES = 65_536;

type Dial = (onread: OnReadOpts) => Socket;

async function dialerFor(url: URL): Promise<Dial> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (url.protocol === 'http:') return (onread) => connect({ host, port: Number(url.port || 80), onread });
  const tls = await import('node:tls');
  const address = { host, port: Number(url.port || 443), servername: isIP(host) ? undefined : host };
  return (onread) => tls.connect(Object.assign({ onread }, address));
}

function requestFor({ url, authorization }: Endpoint): Buffer {
  const lines = [
    `GET ${url.pathname}${url.search} HTTP/1.1`,
    `Host: ${url.host}`,
    'Accept: text/plain;version=0.0.4, application/openmetrics-text;version=1.0.0;q=0.5, */*;q=0.1',
    `User-Agent: kneepoint/${VERSION}`,
    'Connection: keep-alive',
    ...(authorization ? [`Authorization: ${authorization}`] : []),
  ];
  return Buffer.from(`${lines.join('\r\n')}\r\n\r\n`);
}

function pageReader(take: (piece: Buffer) => void): ResponseReader {
  let bytes = 0;
  return new ResponseReader({
    head(status, bodyBytes) {
      if (status !== 200) throw statusError(status);
      if ((bodyBytes ?? 0) > MAX_PAGE_BYTES) throw sizeError(MAX_PAGE_BYTES);
    },
    body(piece) {
      if ((bytes += piece.length) > MAX_PAGE_BYTES) throw sizeError(MAX_PAGE_BYTES);
      take(piece);
    },
  });
}

interface Exchange {
  response: ResponseReader;
  /** The server may close an idle connection just as we use it again. */
  mayRetry: boolean;
  timer: NodeJS.Timeout;
  resolve(): void;
  reject(error: unknown): void;
}

/** Fetches one page again and again, one fetch at a time, over a connection that is kept open. */
export class PageClient {
  private readonly buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  private socket: Socket | undefined;
  private exchange: Exchange | undefined;

  static async open(endpoint: Endpoint, timeoutSeconds: number): Promise<PageClient> {
    return new PageClient(await dialerFor(endpoint.url), requestFor(endpoint), timeoutSeconds);
  }

  private constructor(
    private readonly dial: Dial,
    private readonly request: Buffer,
    private readonly timeoutSeconds: number,
  ) {}

  /** Hands the body to `take`, and gives up when that throws. Each piece is overwritten by the next. */
  fetch(take: (piece: Buffer) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      // One limit for the whole exchange: a limit on silence would let a trickle go on for ever.
      const timer = setTimeout(
        () => this.fail(timeoutError(this.timeoutSeconds)),
        this.timeoutSeconds * 1000,
      );
      this.exchange = { response: pageReader(take), mayRetry: !!this.socket, timer, resolve, reject };
      this.send();
    });
  }

  /** Ends a fetch that is under way, too. */
  close(): void {
    this.fail(closedError());
  }

  private send(): void {
    (this.socket ??= this.connect()).write(this.request);
  }

  private connect(): Socket {
    const callback = (length: number): boolean => {
      if (socket === this.socket) this.receive(length);
      return true;
    };
    const socket: Socket = this.dial({ buffer: this.buffer, callback })
      .on('error', (error) => socket === this.socket && this.lose(networkError(error)))
      .on('end', () => socket === this.socket && this.lose());
    // A fetch's timer keeps the process alive; an idle connection must not.
    return socket.unref();
  }

  private receive(length: number): void {
    const { exchange } = this;
    // Unasked, such as a 408 before an idle connection is closed.
    if (!exchange) return this.hangUp();
    exchange.mayRetry = false;
    try {
      exchange.response.take(this.buffer, length);
    } catch (error) {
      return this.fail(error instanceof FramingError ? protocolError(error.message) : error);
    }
    if (!exchange.response.isWhole) return;
    if (!exchange.response.keepsAlive) this.hangUp();
    this.finish()?.resolve();
  }

  private lose(error?: Error): void {
    const { exchange } = this;
    this.hangUp();
    if (exchange?.mayRetry) {
      exchange.mayRetry = false;
      this.send();
    } else if (!error && exchange?.response.endsWithConnection) {
      this.finish()?.resolve();
    } else {
      this.fail(error ?? closedError());
    }
  }

  private fail(error: unknown): void {
    this.hangUp();
    this.finish()?.reject(error);
  }

  private finish(): Exchange | undefined {
    const { exchange } = this;
    this.exchange = undefined;
    clearTimeout(exchange?.timer);
    return exchange;
  }

  private hangUp(): void {
    this.socket?.destroy();
    this.socket = undefined;
  }
}
