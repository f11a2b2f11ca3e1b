import type { X509Certificate } from 'node:crypto';
import { createServer, type Server, type ServerOptions } from 'node:https';
import { isIP } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { ClientPolicy, TlsConfig } from '../config/tls-config.js';
import { LIMITS } from './requests/limits.js';

function holdsName(certificate: X509Certificate, name: string): boolean {
  if (isIP(name) && certificate.checkIP(name)) return true;
  // Node.js escapes a comma inside a name, so none can pose as two.
  const names = certificate.subjectAltName?.split(', ') ?? [];
  return ['DNS', 'email', 'URI'].some((kind) => names.includes(`${kind}:${name}`));
}

function admits({ required, verified, allowedNames }: ClientPolicy, socket: TLSSocket): boolean {
  const certificate = socket.getPeerX509Certificate();
  if (!certificate) return !required;
  if (verified && !socket.authorized) return false;
  return allowedNames?.some((name) => holdsName(certificate, name)) ?? true;
}

export function createTlsServer({ context, clients }: TlsConfig, options: ServerOptions): Server {
  const server = createServer({
    ...options,
    ...context,
    requestCert: clients.requested,
    rejectUnauthorized: clients.required && clients.verified,
    handshakeTimeout: LIMITS.requestSeconds * 1000,
  });
  // Ahead of the listener that reads requests.
  return server.prependListener('secureConnection', (socket: TLSSocket) => {
    if (!admits(clients, socket)) socket.destroy();
  });
}
