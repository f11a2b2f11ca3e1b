// Each message goes on from the page's name: "refuses connections. Check…".
import { formatBytes, formatSeconds } from '../../../shared/format.js';

const NETWORK_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'refuses connections. Check that the application is running, and the port',
  ENOTFOUND: 'has a host name that is not known. Check its spelling',
};

export function closedError(): Error {
  return new Error('closed the connection before the end of the page. Check that the application is healthy');
}

export function timeoutError(seconds: number): Error {
  return new Error(
    `did not send its page within ${formatSeconds(seconds)}. Check that the application is healthy`,
  );
}

export function sizeError(limitBytes: number): Error {
  return new Error(`sends more than the limit of ${formatBytes(limitBytes)}. Use a page with fewer series`);
}

export function protocolError(cause: string): Error {
  return new Error(`does not speak HTTP (${cause}). Check the port`);
}

export function statusError(status: number): Error {
  let advice = 'Check the path, and that the application is healthy';
  if (status === 401 || status === 403) advice = 'Allow this host, or put USER:PASSWORD@ in the URL';
  if (status >= 300 && status < 400)
    advice = 'Redirects are not followed, so give the address that it leads to';
  return new Error(`answers with status ${status}. ${advice}`);
}

export function networkError({ code = 'no reason given' }: NodeJS.ErrnoException): Error {
  if (/CERT|SELF_SIGNED|VERIFY/.test(code)) {
    return new Error(
      `has a certificate that is not trusted (${code}). Name its authority in NODE_EXTRA_CA_CERTS`,
    );
  }
  if (/EPROTO|WRONG_VERSION|LENGTH_TOO_LONG/.test(code)) return new Error('does not speak TLS. Try http://');
  if (code === 'ECONNRESET' || code === 'EPIPE') return closedError();
  return new Error(NETWORK_FAULTS[code] ?? `cannot be reached (${code}). Check the address`);
}
