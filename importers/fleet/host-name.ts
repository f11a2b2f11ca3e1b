import { isIP, isIPv6 } from 'node:net';

const LOOPBACK = ['127.0.0.1', '::1', 'localhost.localdomain'];

/** One spelling for each IPv6 address. */
function canonicalIPv6(text: string): string {
  const address = text.replace(/%.*/, '');
  return URL.canParse(`http://[${address}]`) ? new URL(`http://[${address}]`).hostname.slice(1, -1) : text;
}

/** The host in an `instance`: no scheme, credentials, port, path or brackets. Other text stays as it is. */
export function hostOf(instance: string): string {
  const authority = /^[a-z][\w+.-]*:\/\/(?:[^/]*@)?([^/?#]*)/i.exec(instance)?.[1] ?? instance;
  const bare = isIPv6(authority) ? authority : authority.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  return (isIPv6(bare) ? canonicalIPv6(bare) : bare) || instance;
}

/** Equal for two spellings of one host. */
export function hostKey(instance: string): string {
  const host = hostOf(instance).toLowerCase().replace(/\.$/, '');
  return LOOPBACK.includes(host) ? 'localhost' : host;
}

/** `web1` for `web1.example.com`; null for an address or a name with no domain. */
export function shortName(key: string): string | null {
  return isIP(key) || !key.includes('.') ? null : key.slice(0, key.indexOf('.'));
}
