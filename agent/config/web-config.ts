import { InputError, quote } from '../../shared/errors.js';
import { parseNumber, parseSeconds } from '../../shared/units.js';
import { readTlsConfig, type TlsConfig } from './tls-config.js';
import { oneOf, parseBoolean } from './values.js';
import { entriesOf, givenOf, readYamlFile, sectionOf, type Entry } from '../../platform/yaml-file.js';

export interface RateLimit {
  intervalSeconds: number;
  burst: number;
}

/** The file of `--web.config.file`, in the format of Prometheus's exporter toolkit. */
export interface WebConfig {
  tls?: TlsConfig;
  /** Bcrypt hashes by user name; empty when no password is asked for. */
  users: Map<string, string>;
  headers: Record<string, string>;
  rateLimit?: RateLimit;
  /** All that was read, to notice a change. */
  files: string[];
}

const BCRYPT_HASH = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;
/** A check at this cost takes a minute or two, and each step doubles it. */
const MAX_BCRYPT_COST = 20;

/** Each header with its allowed values, where the format limits them. */
const HEADERS: Record<string, string[] | null> = {
  'Content-Security-Policy': null,
  'Strict-Transport-Security': null,
  'X-Content-Type-Options': ['nosniff'],
  'X-Frame-Options': ['deny', 'sameorigin'],
  'X-XSS-Protection': null,
};

function readUsers(section: Entry | undefined): Map<string, string> {
  const users = new Map<string, string>();
  for (const { key, value, place } of section ? entriesOf(section) : []) {
    const cost = typeof value === 'string' ? BCRYPT_HASH.exec(value)?.[1] : undefined;
    if (!cost) throw new InputError(`${place}: not a bcrypt hash; make one with htpasswd -nBC 10 USER`);
    if (Number(cost) > MAX_BCRYPT_COST) {
      throw new InputError(`${place}: a bcrypt cost above ${MAX_BCRYPT_COST} takes too long to check`);
    }
    users.set(key, value as string);
  }
  return users;
}

function readHeaders(server: Entry | undefined): Record<string, string> {
  const { http2, headers } = sectionOf(server, ['http2', 'headers']);
  // Either way clients settle on HTTP/1.1, which costs them no protection.
  if (http2) parseBoolean(givenOf(http2));
  const entries = Object.entries(sectionOf(headers, Object.keys(HEADERS)) as Record<string, Entry>).map(
    ([name, entry]) => {
      const given = givenOf(entry);
      const text = given.text.replace(/\s+/g, ' ');
      if (/[^ -~]/.test(text)) throw new InputError(`${given.place}: must be ASCII`);
      return [name, HEADERS[name] ? oneOf(given, HEADERS[name]) : text];
    },
  );
  return Object.fromEntries(entries) as Record<string, string>;
}

function readRateLimit(section: Entry | undefined): RateLimit | undefined {
  const { interval, burst } = sectionOf(section, ['interval', 'burst']);
  const intervalSeconds = interval ? parseSeconds(givenOf(interval).text, interval.place) : 0;
  if (!section || intervalSeconds === 0) return undefined;
  if (!burst) throw new InputError(`${section.place}: needs a burst, or it would refuse every request`);
  const { text, place } = givenOf(burst);
  const requests = parseNumber(text, place);
  if (requests < 1) throw new InputError(`${place}: ${quote(text)} would refuse every request`);
  return { intervalSeconds, burst: requests };
}

/** A key that is not supported is refused: to ignore it would leave the port more open than was meant. */
export async function readWebConfig(path: string): Promise<WebConfig> {
  const file = sectionOf(await readYamlFile(path), [
    'tls_server_config',
    'http_server_config',
    'basic_auth_users',
    'rate_limit',
  ]);
  const files = [path];
  return {
    tls: file.tls_server_config && (await readTlsConfig(file.tls_server_config, files)),
    users: readUsers(file.basic_auth_users),
    headers: readHeaders(file.http_server_config),
    rateLimit: readRateLimit(file.rate_limit),
    files,
  };
}
