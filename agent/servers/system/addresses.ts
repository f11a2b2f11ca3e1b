import { isIP } from 'node:net';

export interface TcpAddress {
  /** An IP address or a name. `0.0.0.0` and `::` are every address. */
  host: string;
  port: number;
}

/** A Unix socket. The path of an abstract one starts with `@`. */
export interface UnixAddress {
  path: string;
}

export type Address = TcpAddress | UnixAddress;

export const EVERY_HOST = '0.0.0.0';

/** Reads `80`, `:80`, `*:80`, `host:80`, `[::1]:80`, `tcp://host:80`, `unix:/path`, `/path` and `app.sock`. */
export function parseAddress(text: string | undefined, defaultPort?: number): Address[] {
  // A descriptor that it inherits has no address here.
  if (!text || /^(?:fd|sockpair|abns)(?::\/\/|@)/.test(text)) return [];
  const path =
    /^unix(?::\/\/|[:@/])(.+)/.exec(text)?.[1] ?? /^(?:[/@]|\.\.?\/|[^:]*\.sock\w*$).*/.exec(text)?.[0];
  if (path !== undefined) return [{ path }];
  const bare = text.replace(/^\w+(?::\/\/|@)/, '').replace(/[/?].*/, '');
  const [, host = bare, digits] = /^(?:(.*):)?(\d{1,5})$/.exec(/^\d+$/.test(bare) ? `:${bare}` : bare) ?? [];
  const port = digits === undefined ? defaultPort : Number(digits);
  return port ? [{ host: host.replace(/^\[|\]$/g, '').replace(/^\*?$/, EVERY_HOST), port }] : [];
}

export function isEveryHost(host: string): boolean {
  return host === EVERY_HOST || host === '::';
}

export function isLoopback(host: string): boolean {
  return host === '::1' || host.startsWith('127.');
}

/** Whether a socket that is bound to `bound` is the one that a config file means by `named`. Names are not looked up. */
export function isSameAddress(bound: Address, named: Address): boolean {
  if ('path' in bound || 'path' in named) {
    const plain = (path: string): string => path.replace(/^\/var\/run\//, '/run/').replace(/^\.\//, '');
    return 'path' in bound && 'path' in named && plain(bound.path) === plain(named.path);
  }
  if (bound.port !== named.port) return false;
  if (isEveryHost(named.host)) return isEveryHost(bound.host);
  if (isEveryHost(bound.host) || bound.host === named.host) return true;
  return named.host === 'localhost' ? ['127.0.0.1', '::1'].includes(bound.host) : !isIP(named.host);
}

export function formatAddress(address: Address): string {
  if ('path' in address) return address.path;
  return `${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}
