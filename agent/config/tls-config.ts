import { X509Certificate } from 'node:crypto';
import { createSecureContext, getCiphers, type SecureContextOptions, type SecureVersion } from 'node:tls';
import { InputError, messageOf, quote } from '../../shared/errors.js';
import { readText } from '../../platform/files/read-text.js';
import type { Given } from '../../platform/yaml-file.js';
import { oneOf, pathOf } from './values.js';
import { givenOf, itemsOf, sectionOf, type Entry } from '../../platform/yaml-file.js';

/** What is asked of a client's certificate. */
export interface ClientPolicy {
  requested: boolean;
  required: boolean;
  verified: boolean;
  /** When given, the certificate must hold one of these subject alternative names. */
  allowedNames?: string[];
}

export interface TlsConfig {
  context: SecureContextOptions;
  clients: ClientPolicy;
}

const KEYS = [
  'cert',
  'cert_file',
  'key',
  'key_file',
  'client_ca',
  'client_ca_file',
  'client_auth_type',
  'client_allowed_sans',
  'min_version',
  'max_version',
  'cipher_suites',
  'prefer_server_cipher_suites',
  'curve_preferences',
] as const;
type Section = Partial<Record<(typeof KEYS)[number], Entry>>;

// The format names these as Go's crypto/tls does.
const POLICIES = {
  NoClientCert: { requested: false, required: false, verified: false },
  RequestClientCert: { requested: true, required: false, verified: false },
  RequireAnyClientCert: { requested: true, required: true, verified: false },
  VerifyClientCertIfGiven: { requested: true, required: false, verified: true },
  RequireAndVerifyClientCert: { requested: true, required: true, verified: true },
};
const VERSIONS = { TLS12: 'TLSv1.2', TLS13: 'TLSv1.3' } satisfies Record<string, SecureVersion>;
const CURVES = { X25519: 'X25519', CurveP256: 'P-256', CurveP384: 'P-384', CurveP521: 'P-521' };
const PEM_LIMIT_BYTES = 1_000_000;

function lookUp<Key extends string, Value>(entry: Entry, table: Record<Key, Value>): Value {
  return table[oneOf(givenOf(entry), Object.keys(table) as Key[])];
}

/** `TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256` is OpenSSL's `ECDHE-RSA-AES128-GCM-SHA256`. */
function opensslCipher({ text, place }: Given): string {
  const name = text.includes('_WITH_')
    ? text
        .replace(/^TLS_(RSA_WITH_)?|WITH_|CBC_|(?<=POLY1305)_SHA256/g, '')
        .replace('AES_', 'AES')
        .replaceAll('_', '-')
    : text;
  if (text.startsWith('TLS_') && getCiphers().includes(name.toLowerCase())) return name;
  throw new InputError(`${place}: ${quote(text)} is not a supported cipher suite`);
}

async function pemOf(
  section: Section,
  name: 'cert' | 'key' | 'client_ca',
  files: string[],
): Promise<string | undefined> {
  const [inline, file] = [section[name], section[`${name}_file`]];
  if (inline && file) throw new InputError(`${file.place}: give ${name} or ${name}_file, not both`);
  if (!file) return inline && givenOf(inline).text;
  const { text, place } = givenOf(file);
  if (text.includes('-----BEGIN'))
    throw new InputError(`${place}: expected a path; PEM text goes in ${name}`);
  const path = pathOf(givenOf(file));
  files.push(path);
  return readText(path, { limitBytes: PEM_LIMIT_BYTES }).catch((error: unknown) => {
    throw new InputError(`${place}: ${messageOf(error)}`);
  });
}

function clientPolicy(section: Section, ca: string | undefined, place: string): ClientPolicy {
  const { client_auth_type: type, client_allowed_sans: names } = section;
  const policy = type ? lookUp(type, POLICIES) : POLICIES.NoClientCert;
  if (ca !== undefined && !policy.requested) {
    throw new InputError(`${place}: a client CA does nothing without client_auth_type`);
  }
  if (type && ca === undefined && policy.verified) {
    throw new InputError(`${type.place}: needs client_ca_file or client_ca to verify against`);
  }
  if (!names) return policy;
  if (!policy.required) {
    throw new InputError(`${names.place}: needs client_auth_type: RequireAndVerifyClientCert`);
  }
  return { ...policy, allowedNames: itemsOf(names).map((name) => givenOf(name).text) };
}

function protocolOptions(section: Section): SecureContextOptions {
  const list = (entry: Entry | undefined, read: (item: Entry) => string): string | undefined =>
    (entry && itemsOf(entry).map(read).join(':')) || undefined;
  const { min_version: least, max_version: most, prefer_server_cipher_suites: prefer } = section;
  const minVersion = least ? lookUp(least, VERSIONS) : VERSIONS.TLS12;
  const maxVersion = most ? lookUp(most, VERSIONS) : VERSIONS.TLS13;
  if (most && minVersion > maxVersion) throw new InputError(`${most.place}: is below min_version`);
  return {
    minVersion,
    maxVersion,
    ciphers: list(section.cipher_suites, (item) => opensslCipher(givenOf(item))),
    ecdhCurve: list(section.curve_preferences, (item) => lookUp(item, CURVES)),
    honorCipherOrder: prefer ? lookUp(prefer, { true: true, false: false }) : true,
  };
}

/** Reads `tls_server_config`, and adds the files that it names to `files`. */
export async function readTlsConfig(entry: Entry, files: string[]): Promise<TlsConfig> {
  const section = sectionOf(entry, KEYS);
  const cert = await pemOf(section, 'cert', files);
  const key = await pemOf(section, 'key', files);
  const ca = await pemOf(section, 'client_ca', files);
  if (!cert || !key) throw new InputError(`${entry.place}: needs both cert_file and key_file`);
  const clients = clientPolicy(section, ca, entry.place);
  const context = { cert, key, ca, ...protocolOptions(section) };
  try {
    createSecureContext(context);
    // A context takes a CA that is no certificate without a word.
    if (ca !== undefined) new X509Certificate(ca);
  } catch (error) {
    throw new InputError(`${entry.place}: a certificate or the key cannot be used (${messageOf(error)})`);
  }
  return { context, clients };
}
