import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { InputError, messageOf } from '../../shared/errors.js';
import type { ListenAddress } from '../config/settings.js';
import type { TlsConfig } from '../config/tls-config.js';
import type { Log } from '../log.js';
import { LIMITS } from './requests/limits.js';

export interface Listener {
  url: string;
  port: number;
  isLoopback: boolean;
  isEverywhere: boolean;
  close(): Promise<void>;
}

export interface ListenOptions {
  address: ListenAddress;
  tls?: TlsConfig;
  handle: RequestListener;
  log: Log;
}

/** How long requests under way may take to finish at a stop. */
const GRACE_MILLISECONDS = 1000;

const CAUSES = new Map([
  ['EADDRINUSE', 'it is in use, perhaps by another agent'],
  ['EACCES', 'this user may not take that port'],
  ['EADDRNOTAVAIL', 'this host has no such address'],
  ['ENOTFOUND', 'the name is not known'],
]);

const joined = (host: string, port: number): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

function closerOf(server: Server): () => Promise<void> {
  // The server's own list leaves out those still in their TLS handshake.
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  return async () => {
    const timer = setTimeout(() => sockets.forEach((socket) => socket.destroy()), GRACE_MILLISECONDS);
    await new Promise((resolve) => server.close(resolve));
    clearTimeout(timer);
  };
}

export async function listen({ address, tls, handle, log }: ListenOptions): Promise<Listener> {
  // Each check of the time limits wakes the daemon, and a slow request holds no more than an idle connection does.
  const options = { connectionsCheckingInterval: LIMITS.idleConnectionSeconds * 1000 };
  const server = tls
    ? (await import('./tls-server.js')).createTlsServer(tls, options)
    : createServer(options);
  server.maxConnections = LIMITS.connections;
  server.headersTimeout = server.requestTimeout = LIMITS.requestSeconds * 1000;
  server.keepAliveTimeout = LIMITS.idleConnectionSeconds * 1000;
  const close = closerOf(server);
  try {
    await once(server.on('request', handle).listen(address.port, address.host || undefined), 'listening');
  } catch (error) {
    const cause = CAUSES.get((error as NodeJS.ErrnoException).code ?? '') ?? messageOf(error);
    throw new InputError(
      `--web.listen-address: cannot listen on ${joined(address.host, address.port)}: ${cause}`,
    );
  }
  server.on('error', (error) => log.error(`A connection could not be accepted: ${error.message}`));
  const { address: bound, port } = server.address() as AddressInfo;
  const isEverywhere = ['::', '0.0.0.0'].includes(bound);
  const url = `${tls ? 'https' : 'http'}://${joined(isEverywhere ? '127.0.0.1' : bound, port)}`;
  return { url, port, isLoopback: /^(::1$|(::ffff:)?127\.)/.test(bound), isEverywhere, close };
}
