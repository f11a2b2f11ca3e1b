import http, { type IncomingHttpHeaders } from 'node:http';
import https, { type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';

/** For what fetch does not allow: a Host header, certificates. Each call has a connection of its own. */
export function request(url: string, options: RequestOptions = {}) {
  return new Promise<{ status: number; headers: IncomingHttpHeaders; body: string }>((resolve, reject) => {
    const client = url.startsWith('https') ? https : http;
    const sent = client.request(url, { agent: false, ...options }, (response) => {
      const { statusCode, headers } = response;
      text(response).then((body) => resolve({ status: statusCode!, headers, body }), reject);
    });
    sent.on('error', reject).end();
  });
}
