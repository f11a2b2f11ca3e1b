// Each text continues a sentence that starts with the source's address: "… refuses connections. Check…".
import { TIMED_OUT, TOO_LARGE } from '../../platform/http-client.js';
import { messageOf } from '../../shared/errors.js';
import { formatBytes, formatSeconds } from '../../shared/format.js';

/** Some 200,000 series. */
export const MAX_PAGE_BYTES = 16_000_000;

/** By Node.js's error code. */
const FAULTS: [code: RegExp, text: string][] = [
  [/^ECONNREFUSED$/, 'refuses connections. Check that the application is running, and the port'],
  [/^ENOTFOUND$/, 'has a host name that is not known. Check its spelling'],
  [
    /^(?:ECONNRESET|ECONNABORTED|EPIPE)$/,
    'closed the connection before the end of the page. Check that the application is healthy',
  ],
  [
    /CERT|SELF_SIGNED|VERIFY/,
    'has a certificate that is not trusted (CODE). Name its authority in NODE_EXTRA_CA_CERTS',
  ],
  [/EPROTO|WRONG_VERSION|LENGTH_TOO_LONG/, 'does not speak TLS. Try http://'],
  [/^HPE_/, 'does not speak HTTP (CODE). Check the port'],
  [/^Z_/, 'sends a damaged gzip stream (CODE). Check that the application is healthy'],
  [
    new RegExp(TOO_LARGE),
    `sends more than the limit of ${formatBytes(MAX_PAGE_BYTES)}. Use a page with fewer series`,
  ],
];

/** Why a poll failed, and what to do. An error with no code is one of ours, and says so itself. */
export function describeFault(error: unknown, timeoutSeconds: number): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === undefined) return messageOf(error);
  if (code === TIMED_OUT)
    return `did not send its page within ${formatSeconds(timeoutSeconds)}. Check that the application is healthy`;
  const text = FAULTS.find(([pattern]) => pattern.test(code))?.[1];
  return (text ?? 'cannot be reached (CODE). Check the address').replace('CODE', code);
}

export function statusError(status: number): Error {
  let advice = 'Check the path, and that the application is healthy';
  if (status === 401 || status === 403) advice = 'Allow this host, or put USER:PASSWORD@ in the URL';
  if (status >= 300 && status < 400)
    advice = 'Redirects are not followed, so give the address that it leads to';
  return new Error(`answers with status ${status}. ${advice}`);
}
