import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Call {
  request: IncomingMessage;
  path: string;
  form: URLSearchParams;
}

export function matrixBody(result: unknown[] = [], rest = {}) {
  return JSON.stringify({ status: 'success', data: { resultType: 'matrix', result }, ...rest });
}

/** A server on loopback for the length of one test, which keeps what it was asked. */
export async function mockServer(
  answer: (response: ServerResponse, call: Call, count: number) => unknown,
  tls?: { cert: string; key: string },
) {
  const calls: Call[] = [];
  async function handle(request: IncomingMessage, response: ServerResponse) {
    const { pathname: path, search } = new URL(request.url!, 'http://127.0.0.1');
    const call = { request, path, form: new URLSearchParams(`${search}&${await text(request)}`) };
    answer(response, call, calls.push(call));
  }
  const server = (tls ? createTlsServer(tls, handle) : createServer(handle)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`, calls };
}
