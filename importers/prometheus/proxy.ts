import { BlockList, isIP } from 'node:net';
import { parseWebAddress } from '../../platform/http-client.js';
import { InputError } from '../../shared/errors.js';

export type Environment = Record<string, string | undefined>;

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127\.[\d.]+|\[::1\])$/.test(hostname);
}

/**
 * The proxy for a server, by the rules of Go's net/http/httpproxy, so that one environment serves promtool,
 * kubectl and us. The libraries on npm know neither subdomains nor address ranges in NO_PROXY.
 */
export function proxyFor(url: URL, environment: Environment): URL | undefined {
  const setting = (name: string): string =>
    (environment[name] || environment[name.toLowerCase()] || '').trim();
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = setting(name);
  const exceptions = setting('NO_PROXY')
    .toLowerCase()
    .split(/[,\s]+/);
  if (given === '' || isLoopback(url) || exceptions.some((exception) => covers(exception, url)))
    return undefined;
  const proxy = parseWebAddress(given);
  // Not quoted, since it may hold a password.
  if (!proxy) throw new InputError(`${name}: not an http or https address such as http://proxy:3128`);
  return proxy;
}

/** An exception is `*`, a domain with its subdomains, an address or a range of them; perhaps with a port. */
function covers(exception: string, url: URL): boolean {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const [, bracketed, plain = bracketed ?? exception, port] =
    /^(?:\[(.*)\]|([^:]*))(?::(\d+))?$/.exec(exception) ?? [];
  if (port !== undefined && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const [network = '', bits] = plain.split('/');
  const version = isIP(network);
  if (version === 0) {
    const domain = plain.replace(/^\*?\./, '');
    return plain === '*' || (domain !== '' && (host.endsWith(`.${domain}`) || host === plain));
  }
  const [family, allBits] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const prefix = Number(bits ?? allBits);
  if (isIP(host) !== version || !Number.isInteger(prefix) || prefix < 0 || prefix > allBits) return false;
  const range = new BlockList();
  range.addSubnet(network, prefix, family);
  return range.check(host, family);
}
