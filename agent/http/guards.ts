import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { InputError, quote } from '../../shared/errors.js';
import { systemClock } from '../clock.js';
import type { RateLimit } from '../config/web-config.js';

/** Stands before every route, and turns a request away by throwing an InputError. */
export type Guard = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

/**
 * A web page can point its own name at 127.0.0.1 and so read a loopback port through the browser.
 * Its requests still carry that name, which gives them away. An address, as probes and scrapers send, cannot
 * be pointed elsewhere.
 */
export function checkHost(allowedNames: readonly string[]): Guard {
  return (request) => {
    const { host } = request.headers;
    // No browser leaves the header out; load balancers' health checks do.
    if (host === undefined) return;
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
  };
}

/** One token bucket for all clients, as in node_exporter. */
export function limitRate({ intervalSeconds, burst }: RateLimit): Guard {
  let tokens = burst;
  let filledAt = systemClock.monotonic();
  return () => {
    const now = systemClock.monotonic();
    tokens = Math.min(burst, tokens + (now - filledAt) / intervalSeconds);
    filledAt = now;
    if (tokens < 1) throw new InputError("More requests than the web config's rate_limit", 'rate-limited');
    tokens--;
  };
}
