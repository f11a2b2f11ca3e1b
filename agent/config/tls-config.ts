import { createPrivateKey, X509Certificate } from 'node:crypto';
import {
  createSecureContext,
  DEFAULT_CIPHERS,
  getCiphers,
  type SecureContextOptions,
  type SecureVersion,
} from 'node:tls';
import { InputError, messageOf, quote } from '../../shared/errors.js';
import { readText } from '../../platform/files/read-text.js';
import { oneOf, parseBoolean, pathOf } from './values.js';
import { givenOf, itemsOf, sectionOf, type Entry, type Given } from '../../platform/yaml-file.js';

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
  RequireClientCert: { requested: true, required: true, verified: false },
  VerifyClientCertIfGiven: { requested: true, required: false, verified: true },
  RequireAndVerifyClientCert: { requested: true, required: true, verified: true },
};
const VERSIONS = { TLS10: 'TLSv1', TLS11: 'TLSv1.1', TLS12: 'TLSv1.2', TLS13: 'TLSv1.3' } satisfies Record<
  string,
  SecureVersion
>;
const CURVES = { X25519: 'X25519', CurveP256: 'P-256', CurveP384: 'P-384', CurveP521: 'P-521' };
const CONVERT_TO_PEM = 'a DER or PKCS #12 file must first be converted to PEM, as with openssl';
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

/** As in the toolkit, a file wins over inline text. */
async function pemOf(
  section: Section,
  name: 'cert' | 'key' | 'client_ca',
  files: string[],
): Promise<Given | undefined> {
  const [inline, file] = [section[name], section[`${name}_file`]];
  if (!file) return inline && givenOf(inline);
  const { text, place } = givenOf(file);
  if (text.includes('-----BEGIN'))
    throw new InputError(`${place}: expected a path; PEM text goes in ${name}`);
  const path = pathOf(givenOf(file));
  files.push(path);
  try {
    return { text: await readText(path, { limitBytes: PEM_LIMIT_BYTES }), place };
  } catch (error) {
    const hint = messageOf(error).includes('not a text file') ? `; ${CONVERT_TO_PEM}` : '';
    throw new InputError(`${place}: ${messageOf(error)}${hint}`);
  }
}

function clientPolicy(section: Section, ca: Given | undefined): ClientPolicy {
  const { client_auth_type: type, client_allowed_sans: names } = section;
  const policy = type ? lookUp(type, POLICIES) : POLICIES.NoClientCert;
  if (ca && !policy.requested) throw new InputError(`${ca.place}: does nothing without client_auth_type`);
  if (!names) return policy;
  if (!policy.required) {
    throw new InputError(
      `${names.place}: needs client_auth_type: RequireAndVerifyClientCert or RequireAnyClientCert`,
    );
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
  const ciphers = list(section.cipher_suites, (item) => opensslCipher(givenOf(item)));
  return {
    minVersion,
    maxVersion,
    // OpenSSL 3 speaks the versions before 1.2 only at security level 0.
    ciphers: minVersion < VERSIONS.TLS12 ? `${ciphers ?? DEFAULT_CIPHERS}:@SECLEVEL=0` : ciphers,
    ecdhCurve: list(section.curve_preferences, (item) => lookUp(item, CURVES)),
    honorCipherOrder: !prefer || parseBoolean(givenOf(prefer)),
  };
}

function certificateIn({ text, place }: Given): X509Certificate {
  try {
    return new X509Certificate(text);
  } catch {
    const label = /-----BEGIN ([A-Z ]+)-----/.exec(text)?.[1];
    if (!label) throw new InputError(`${place}: holds no PEM certificate; ${CONVERT_TO_PEM}`);
    const cause = label === 'CERTIFICATE' ? 'is cut short or damaged' : `holds a ${label}, not a certificate`;
    throw new InputError(`${place}: ${cause}`);
  }
}

function checkKey({ text, place }: Given, certificate: X509Certificate): void {
  if (text.includes('ENCRYPTED')) {
    throw new InputError(`${place}: the key has a passphrase; remove it with openssl pkey`);
  }
  if (!text.includes('PRIVATE KEY-----')) {
    const hint = text.includes('-----BEGIN') ? '' : `; ${CONVERT_TO_PEM}`;
    throw new InputError(`${place}: holds no PEM private key${hint}`);
  }
  let isPair: boolean;
  try {
    isPair = certificate.checkPrivateKey(createPrivateKey(text));
  } catch {
    throw new InputError(`${place}: is cut short or damaged`);
  }
  if (isPair) return;
  throw new InputError(
    `${place}: is not the key of the first certificate; a chain must start with the server's own`,
  );
}

/** Reads `tls_server_config`, and adds the files that it names to `files`. */
export async function readTlsConfig(entry: Entry, files: string[]): Promise<TlsConfig | undefined> {
  const section = sectionOf(entry, KEYS);
  const protocol = protocolOptions(section);
  const cert = await pemOf(section, 'cert', files);
  const key = await pemOf(section, 'key', files);
  const ca = await pemOf(section, 'client_ca', files);
  // As in the toolkit, versions and suites alone do not turn TLS on.
  if (!cert && !key && !ca && !section.client_auth_type && !section.client_allowed_sans) return undefined;
  if (!cert || !key) throw new InputError(`${entry.place}: needs both cert_file and key_file`);
  const clients = clientPolicy(section, ca);
  checkKey(key, certificateIn(cert));
  // A context takes a CA that is no certificate without a word.
  if (ca) certificateIn(ca);
  const context = { cert: cert.text, key: key.text, ca: ca?.text, ...protocol };
  try {
    createSecureContext(context);
  } catch (error) {
    const isWeak = /too (small|weak)/.test(messageOf(error));
    const advice = isWeak ? '; get one with a key of 2048 bits or more, signed with SHA-256' : '';
    throw new InputError(`${entry.place}: OpenSSL refuses the certificate (${messageOf(error)})${advice}`);
  }
  return { context, clients };
}
