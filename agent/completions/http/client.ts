import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import { urlToHttpOptions } from 'node:url';
import { formatBytes, formatSeconds } from '../../../shared/format.js';
import { VERSION } from '../../version.js';
import type { Endpoint } from './endpoint.js';

/** Some 200,000 series. */
const MAX_PAGE_BYTES = 16_000_000;

const NETWORK_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'refuses connections. Check that the application is running, and the port',
  ECONNRESET: 'closed the connection before the end of the page. Check that the application is healthy',
  ENOTFOUND: 'has a host name that is not known. Check its spelling',
  EPROTO: 'does not speak TLS. Try http://',
};

type Transport = Pick<typeof import('node:http'), 'Agent' | 'request'>;

/** Fetches one page again and again over a connection that is kept open. */
export class PageClient {
  private readonly agent: Agent;
  private readonly options: RequestOptions;
  private isClosed = false;

  static async open(endpoint: Endpoint, timeoutSeconds: number): Promise<PageClient> {
    const transport = await (endpoint.url.protocol === 'https:' ? import('node:https') : import('node:http'));
    return new PageClient(transport as Transport, endpoint, timeoutSeconds);
  }

  private constructor(
    private readonly transport: Transport,
    { url, authorization }: Endpoint,
    private readonly timeoutSeconds: number,
  ) {
    this.agent = new transport.Agent({ keepAlive: true });
    const headers = {
      accept: 'text/plain;version=0.0.4, application/openmetrics-text;version=1.0.0;q=0.5, */*;q=0.1',
      'user-agent': `kneepoint/${VERSION}`,
      ...(authorization && { authorization }),
    };
    this.options = { ...urlToHttpOptions(url), agent: this.agent, headers };
  }

  /**
   * Hands the body to `take` piece by piece, and gives up when that throws.
   * An error's message goes on from the page's name: "refuses connections. Check…".
   */
  fetch(take: (chunk: Buffer) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      let request: ClientRequest;
      let isSettled = false;
      const settle = (error?: unknown): void => {
        if (isSettled) return;
        isSettled = true;
        clearTimeout(timer);
        if (error === undefined) return resolve();
        request.destroy();
        reject(error);
      };
      // One limit for the whole exchange: a limit on silence would let a trickle go on for ever.
      const timer = setTimeout(() => settle(this.timeoutError()), this.timeoutSeconds * 1000);
      const send = (): void => {
        let isAnswered = false;
        request = this.transport.request(this.options, (response) => {
          isAnswered = true;
          receive(response, take, settle);
        });
        request.on('error', (error: NodeJS.ErrnoException) => {
          // The server may close an idle connection just as we use it again.
          const wasStale =
            request.reusedSocket && !isAnswered && /^(?:ECONNRESET|EPIPE)$/.test(error.code ?? '');
          if (wasStale && !isSettled && !this.isClosed) send();
          else settle(networkError(error));
        });
        request.end();
      };
      send();
    });
  }

  /** Ends a fetch that is under way, too. */
  close(): void {
    this.isClosed = true;
    this.agent.destroy();
  }

  private timeoutError(): Error {
    return new Error(
      `did not send its page within ${formatSeconds(this.timeoutSeconds)}. Check that the application is healthy`,
    );
  }
}

function receive(
  response: IncomingMessage,
  take: (chunk: Buffer) => void,
  settle: (error?: unknown) => void,
): void {
  response.on('error', (error) => settle(networkError(error)));
  if (response.statusCode !== 200) return settle(statusError(response.statusCode ?? 0));
  if (Number(response.headers['content-length']) > MAX_PAGE_BYTES) return settle(sizeError());
  let bytes = 0;
  response.on('data', (chunk: Buffer) => {
    try {
      if ((bytes += chunk.length) > MAX_PAGE_BYTES) throw sizeError();
      take(chunk);
    } catch (error) {
      settle(error);
    }
  });
  response.on('end', () => settle());
}

function sizeError(): Error {
  return new Error(
    `sends more than the limit of ${formatBytes(MAX_PAGE_BYTES)}. Use a page with fewer series`,
  );
}

function statusError(status: number): Error {
  let advice = 'Check the path, and that the application is healthy';
  if (status === 401 || status === 403) advice = 'Allow this host, or put USER:PASSWORD@ in the URL';
  if (status >= 300 && status < 400)
    advice = 'Redirects are not followed, so give the address that it leads to';
  return new Error(`answers with status ${status}. ${advice}`);
}

function networkError({ code = 'no reason given' }: NodeJS.ErrnoException): Error {
  if (/CERT|SELF_SIGNED|VERIFY/.test(code)) {
    return new Error(
      `has a certificate that is not trusted (${code}). Name its authority in NODE_EXTRA_CA_CERTS`,
    );
  }
  if (code.startsWith('HPE_')) return new Error(`does not speak HTTP (${code}). Check the port`);
  return new Error(NETWORK_FAULTS[code] ?? `cannot be reached (${code}). Check the address`);
}
