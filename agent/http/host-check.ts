import { isIP, isIPv4 } from 'node:net';
import { InputError, quote } from '../../shared/errors.js';
import type { Guard } from './guard.js';

export function isLoopback(address: string): boolean {
  const ipv4 = address.replace(/^::ffff:/, '');
  return address === '::1' || (isIPv4(ipv4) && ipv4.startsWith('127.'));
}

/**
 * A web page can point its own name at 127.0.0.1 and so read a loopback port through the browser.
 * Its requests still carry that name, which gives them away. An address, as probes and scrapers send, cannot
 * be pointed elsewhere.
 */
export function checkHost(allowedNames: readonly string[]): Guard {
  let lastAllowed: string | undefined;
  return (request) => {
    const { host } = request.headers;
    // No browser leaves the header out; load balancers' health checks do.
    if (host === undefined || host === lastAllowed) return;
    const name = host
      .toLowerCase()
      .replace(/:\d*$/, '')
      .replace(/^\[(.*)\]$|\.$/, '$1');
    if (name !== 'localhost' && !isIP(name) && !allowedNames.includes(name)) {
      throw new InputError(
        `Host header: ${quote(host)} is not a name of this agent; allow it with --web.allowed-host`,
        'forbidden-host',
      );
    }
    lastAllowed = host;
  };
}
