import { X509Certificate } from 'node:crypto';
import { InputError } from '../../shared/errors.js';
import { readText } from '../../platform/files/read-text.js';
import { basicAuthorization, credentialsOf, parseWebAddress } from '../../platform/http-client.js';
import { proxyFor, type Environment } from './proxy.js';

const MAX_FILE_BYTES = 4_000_000;
/** What people paste along with the server's address. */
const PASTED_ENDING = /(\/api\/v1(\/query(_range)?)?|\/graph|\/vmui)?\/*$/;
const PAGE_PARAMETER = /^(g\d+\.|(query|start|end|step|time)$)/;

/** The flags that say where the server is and how to get in. */
export interface AccessOptions {
  prometheus: string;
  bearerToken?: string;
  bearerTokenFile?: string;
  basicAuth?: string;
  passwordFile?: string;
  caFile?: string;
  tenant?: string;
  tenantHeader?: string;
}

export interface Access {
  /** The range query's endpoint, without credentials. */
  url: URL;
  /** The server as messages name it. */
  name: string;
  headers: Record<string, string>;
  ca?: string;
  proxy?: URL;
  /** Texts to remove from the server's messages before they are shown. */
  secrets: string[];
}

// No message here quotes the address, since it may hold a password.
function parseAddress(text: string): URL {
  const url = parseWebAddress(text);
  // An @ past the host is the end of a password that held a slash.
  if (!url || `${url.pathname}${url.search}${url.hash}`.includes('@')) {
    throw new InputError(
      '--prometheus: not an http or https address such as http://localhost:9090 (percent-encode a password in it)',
    );
  }
  return url;
}

async function readSecret(path: string | undefined, flag: string): Promise<string | undefined> {
  if (path === undefined) return undefined;
  const secret = (await readText(path, { limitBytes: MAX_FILE_BYTES })).trim();
  if (!secret) throw new InputError(`${flag}: ${path} is empty`);
  return secret;
}

async function readCertificates(path: string): Promise<string> {
  const pem = await readText(path, { limitBytes: MAX_FILE_BYTES });
  try {
    new X509Certificate(pem);
  } catch {
    throw new InputError(`--ca-file: ${path} holds no certificate in PEM form`);
  }
  return pem;
}

function headerValue(text: string, place: string): string {
  if (/^[ -~]+$/.test(text)) return text;
  throw new InputError(`${place}: must be one line of printable ASCII, as it travels in an HTTP header`);
}

async function authorization(options: AccessOptions, url: URL, environment: Environment) {
  const inUrl = credentialsOf(url);
  const [user, ...rest] = options.basicAuth?.split(':') ?? [inUrl?.user, inUrl?.password];
  if (user === undefined && options.passwordFile)
    throw new InputError('--password-file: give the user too, with --basic-auth');
  const fromFile = await readSecret(options.passwordFile, '--password-file');
  const given = options.bearerToken ?? (await readSecret(options.bearerTokenFile, '--bearer-token-file'));
  if (user !== undefined) {
    if (given !== undefined) throw new InputError('give a bearer token or basic auth, not both');
    const password = fromFile ?? (rest.join(':') || environment.KNEEPOINT_PROMETHEUS_PASSWORD || '');
    const header = basicAuthorization({ user, password });
    return { header, secrets: [header.replace('Basic ', ''), password] };
  }
  const token = (given ?? (environment.KNEEPOINT_PROMETHEUS_TOKEN || undefined))?.trim();
  if (token === undefined) return null;
  const bare = headerValue(token, 'the bearer token').replace(/^bearer +/i, '');
  return { header: `Bearer ${bare}`, secrets: [bare] };
}

function tenantHeaders({ tenant, tenantHeader = 'X-Scope-OrgID' }: AccessOptions): Record<string, string> {
  if (tenant === undefined) return {};
  if (!/^[a-z][\w-]*$/i.test(tenantHeader)) {
    throw new InputError("--tenant-header: give a header's name alone, such as THANOS-TENANT");
  }
  return { [tenantHeader]: headerValue(tenant, '--tenant') };
}

export async function resolveAccess(options: AccessOptions, environment: Environment): Promise<Access> {
  const given = parseAddress(options.prometheus);
  const credentials = await authorization(options, given, environment);
  const name = given.origin + given.pathname.replace(PASTED_ENDING, '');
  const url = new URL(`${name}/api/v1/query_range`);
  // Other parameters are the server's own, such as extra_label or partial_response.
  const kept = [...given.searchParams].filter(([key]) => !PAGE_PARAMETER.test(key));
  url.search = String(new URLSearchParams(kept));
  const keys = kept.filter(([key]) => /key|token|secret|pass|auth/i.test(key)).map(([, value]) => value);
  const proxy = proxyFor(url, environment);
  return {
    url,
    proxy,
    name,
    headers: { ...tenantHeaders(options), ...(credentials && { authorization: credentials.header }) },
    ca: options.caFile === undefined ? undefined : await readCertificates(options.caFile),
    secrets: [
      ...(credentials?.secrets ?? []),
      ...keys,
      (proxy && credentialsOf(proxy)?.password) ?? '',
    ].filter(Boolean),
  };
}

export function redact(text: string, { secrets }: Pick<Access, 'secrets'>): string {
  return secrets
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)])
    .reduce((clean, secret) => clean.replaceAll(secret, '[secret]'), text);
}
