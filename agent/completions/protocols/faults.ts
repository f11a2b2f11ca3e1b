// Each text continues a sentence that starts with the source's address: "… refuses connections. Check…".
import { TOO_LARGE } from '../../../platform/http-client.js';
import { describeTlsFault } from '../../../platform/tls-faults.js';
import { formatBytes } from '../../../shared/format.js';
import { PageError } from '../formats/format.js';
import { MAX_PAGE_BYTES, type Fault } from './protocol.js';

export const CLOSED =
  'closed the connection before the end of its answer. Check that it is healthy, and whether it wants TLS';

const NETWORK_FAULTS: Fault[] = [
  [/^ECONNREFUSED/, 'refuses connections. Check that the application is running, and the port'],
  [/^ENOTFOUND/, 'has a host name that is not known. Check its spelling'],
  [/^ENOENT/, 'has no socket at that path. Check that the application is running, and the path'],
  [/^EACCES/, "may not be opened by the agent's user. Add that user to the socket's group"],
  [/^(?:ECONNRESET|ECONNABORTED|EPIPE)/, CLOSED],
  [/^HPE_/, 'does not speak HTTP. Check the port, and whether it wants https://'],
  [/^Z_/, 'sends a damaged gzip stream. Check that the application is healthy'],
  [
    new RegExp(`^${TOO_LARGE}`),
    `sends more than the limit of ${formatBytes(MAX_PAGE_BYTES)}. Use a page with fewer series`,
  ],
];

/** Why a poll failed, and what to do. A server's own words are never passed on, since some repeat the password. */
export function describeFault(error: unknown, ownFaults: readonly Fault[] = []): string {
  if (error instanceof PageError) return error.message;
  const { code = '', message = '' } = error as NodeJS.ErrnoException;
  const known = [...ownFaults, ...NETWORK_FAULTS].find(([pattern]) =>
    pattern.test(`${code} ${message}`.trim()),
  );
  const tlsFault = describeTlsFault(error, '?ca-file=PATH or NODE_EXTRA_CA_CERTS');
  if (tlsFault?.includes('client certificate'))
    return `${tlsFault}. Give it as ?cert-file=PATH&key-file=PATH`;
  const reason = /^\w+$/.test(code) ? ` (${code})` : '';
  return (
    tlsFault ??
    known?.[1] ??
    `cannot be read${reason}. Check the address, and that the scheme names the right kind of server`
  );
}
