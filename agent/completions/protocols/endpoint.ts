import { unescape } from 'node:querystring';
import { readText } from '../../../platform/files/read-text.js';
import { credentialsOf } from '../../../platform/http-client.js';
import { InputError } from '../../../shared/errors.js';

const MAX_FILE_BYTES = 1_000_000;

/** Our parameters, with the names that libpq, MySQL's clients and Redis's give them. A web address has only the first. */
const PARAMETERS = {
  socket: ['socket', 'unix_socket', 'socketpath', 'host'],
  passwordFile: ['password-file'],
  caFile: ['ca-file', 'sslrootcert', 'ssl-ca', 'ssl_ca_certs'],
  certFile: ['cert-file', 'sslcert', 'ssl-cert', 'ssl_certfile'],
  keyFile: ['key-file', 'sslkey', 'ssl-key', 'ssl_keyfile'],
  tls: ['tls', 'ssl', 'sslmode', 'ssl-mode'],
  user: ['user', 'username'],
  password: ['password'],
  port: ['port'],
};
type Parameter = keyof typeof PARAMETERS;
type Parameters = Partial<Record<Parameter, string>>;
const WEB_PARAMETERS = ['socket', 'password-file', 'ca-file', 'cert-file', 'key-file'];

const NO_TLS = /^(?:false|0|no|off|disabled?|allow|prefer(?:red)?)$/i;
const UNVERIFIED_TLS = /^(?:required?|no-verify|skip-verify)$/i;
const VERIFIED_TLS = /^(?:|true|1|yes|on|verify[-_](?:ca|full|identity))$/i;

export interface TlsSettings {
  ca?: string;
  cert?: string;
  key?: string;
  rejectUnauthorized: boolean;
  checkServerIdentity?: () => undefined;
}

/** What a URL's scheme implies. */
export interface SchemeDefaults {
  port: number;
  isTls?: boolean;
  /** Its query is the server's own, and is sent on. */
  isWeb?: boolean;
  /** Its path names a page. Otherwise a path of several parts is a Unix socket, and one of one part a database. */
  hasPath?: boolean;
}

export interface Endpoint {
  /** Without the credentials and our parameters. */
  url: URL;
  host: string;
  port: number;
  /** In place of the host and the port. */
  socketPath: string | undefined;
  user: string | undefined;
  password: string | undefined;
  tls: TlsSettings | undefined;
  /** For people: without the user name, the password or the query, which may hold a token. */
  description: string;
}

// No message here quotes the text, since it may hold a password.
export async function parseEndpoint(text: string, scheme: SchemeDefaults): Promise<Endpoint> {
  const url = parseUrl(text, scheme);
  const credentials = credentialsOf(url);
  url.username = url.password = '';
  const given = takeParameters(url, scheme);
  const host = unescape(url.hostname).replace(/^\[|\]$/g, '');
  const isPathSocket = !scheme.hasPath && host === 'localhost' && /^\/.+\/./.test(url.pathname);
  const socketPath =
    given.socket ?? (host.startsWith('/') ? host : isPathSocket ? unescape(url.pathname) : undefined);
  if (socketPath?.startsWith('/') === false) {
    throw new InputError(
      "--completions: a socket's path must start with /; a host goes before the path, as in postgres://HOST/",
    );
  }
  if (isPathSocket) url.pathname = '';
  const port = Number(url.port || given.port || scheme.port);
  if (!socketPath && !(Number.isInteger(port) && port > 0 && port < 65_536)) {
    throw new InputError(`--completions: give ${url.protocol}//HOST:PORT, or ${url.protocol}//?socket=PATH`);
  }
  const filePassword = (await readFile(given.passwordFile))?.replace(/[\r\n]+$/, '');
  return {
    url,
    host,
    port,
    socketPath,
    user: credentials?.user || given.user,
    password: filePassword ?? (credentials?.password || given.password),
    tls: await tlsOf(given, scheme),
    description: describe(url, socketPath, scheme),
  };
}

function parseUrl(text: string, { isWeb }: SchemeDefaults): URL {
  const whole = isWeb
    ? text
    : text.replace(/^([^:]+:\/\/(?:[^/?#]*@)?)(?=[/?:]|$)(?!:[^/?#]*@)/, '$1localhost');
  const url = URL.canParse(whole) ? new URL(whole) : null;
  // With an unescaped "/", "?" or "#" in the password, the parser takes the credentials for the host.
  const isAtInValue = url?.search.includes('=') && !(url.pathname + url.hash).includes('@');
  const hasStrayAt = url && !credentialsOf(url) && /^[^@]*\/\/[^@/]*:[^@]*@/.test(text) && !isAtInValue;
  const isCut = url && credentialsOf(url) && !isWeb && (url.pathname + url.hash).includes('@');
  if (!url || hasStrayAt || isCut) {
    throw new InputError(
      '--completions: not a valid URL; write special characters in a password as %XX, and "@" in a path as %40',
    );
  }
  return url;
}

/** Removes them from the URL. The rest of the query stays as it was written, such as `?stats;csv`. */
function takeParameters(url: URL, { isWeb }: SchemeDefaults): Parameters {
  const given: Parameters = {};
  const rest: string[] = [];
  for (const pair of url.search.slice(1).split('&').filter(Boolean)) {
    const [written = '', ...value] = pair.split('=');
    const name = written.toLowerCase();
    const parameter = (Object.keys(PARAMETERS) as Parameter[]).find((key) => PARAMETERS[key].includes(name));
    if (parameter && (!isWeb || WEB_PARAMETERS.includes(name))) given[parameter] = unescape(value.join('='));
    else rest.push(pair);
  }
  // Refused, since a misspelt `sslmode` would send the password in the clear.
  if (rest.length > 0 && !isWeb) {
    const names = Object.values(PARAMETERS).map(([name]) => name);
    throw new InputError(
      `--completions: an unknown parameter after "?"; the known ones are ${names.join(', ')}`,
    );
  }
  url.search = rest.join('&');
  return given;
}

async function tlsOf(given: Parameters, { isTls, isWeb }: SchemeDefaults): Promise<TlsSettings | undefined> {
  const hasFiles = Boolean(given.caFile ?? given.certFile ?? given.keyFile);
  if (isWeb && !isTls && hasFiles) throw new InputError('--completions: certificates need https://');
  const mode = given.tls ?? String(Boolean(isTls) || hasFiles);
  if (NO_TLS.test(mode) && !isTls) return undefined;
  if (!UNVERIFIED_TLS.test(mode) && !VERIFIED_TLS.test(mode)) {
    throw new InputError(
      '--completions: tls must be true, false, require, verify-ca or verify-full, and agree with the scheme',
    );
  }
  // As in libpq, `require` encrypts, and checks the authority only if one is given.
  const checksName = VERIFIED_TLS.test(mode) && !/ca$/i.test(mode);
  return {
    ca: await readFile(given.caFile),
    cert: await readFile(given.certFile),
    key: await readFile(given.keyFile ?? given.certFile),
    rejectUnauthorized: VERIFIED_TLS.test(mode) || given.caFile !== undefined,
    ...(!checksName && { checkServerIdentity: () => undefined }),
  };
}

async function readFile(path: string | undefined): Promise<string | undefined> {
  return path === undefined ? undefined : readText(path, { limitBytes: MAX_FILE_BYTES });
}

function describe(url: URL, socketPath: string | undefined, { hasPath }: SchemeDefaults): string {
  const path = hasPath ? url.pathname.replace(/;[^;/]*=[^;/]*/g, '') : '';
  // Apache's and HAProxy's switches are worth showing, and are no secret.
  const query = /^\?(?:auto|stats;csv)$/.test(url.search) ? url.search : '';
  if (socketPath === undefined) return `${url.protocol}//${url.host}${path}${query}`;
  return `${url.protocol}//${path}${query}${query ? '&' : '?'}socket=${socketPath}`;
}
