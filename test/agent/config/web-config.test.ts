import { createPrivateKey, X509Certificate } from 'node:crypto';
import { hashSync } from 'bcryptjs';
import { beforeAll, expect, it } from 'vitest';
import { readWebConfig } from '../../../agent/config/web-config.js';
import { InputError } from '../../../shared/errors.js';
import { makeCertificate } from '../../support/certificates.js';
import { scratchFolder } from '../../support/command.js';
import { describeWith } from '../../support/programs.js';

const folder = scratchFolder();
const read = (content: string) => readWebConfig(folder.write('web.yml', content));
const tls = (...lines: string[]) =>
  ['tls_server_config:', 'cert_file: server.crt', 'key_file: server.key', ...lines].join('\n  ');

describeWith(['openssl'], 'a web config', () => {
  let server: { cert: string; key: string };
  beforeAll(() => {
    makeCertificate(folder.path, 'ca');
    server = makeCertificate(folder.path, 'server', { issuer: 'ca', names: 'IP:127.0.0.1' });
    folder.write('server.der', new X509Certificate(server.cert).raw);
    folder.write('short.crt', server.cert.slice(0, 200));
    const locked = { type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'hunter2' } as const;
    folder.write('locked.key', createPrivateKey(server.key).export(locked));
    folder.write('both.pem', server.key + server.cert);
  });

  it("has Go's names for versions, suites and curves put into OpenSSL's", async () => {
    const { tls: found } = await read(
      tls(
        'max_version: TLS12',
        'cipher_suites: [TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256, TLS_RSA_WITH_AES_256_CBC_SHA]',
        'curve_preferences: [X25519, CurveP256]',
      ),
    );
    expect(found?.context).toMatchObject({
      minVersion: 'TLSv1.2',
      maxVersion: 'TLSv1.2',
      ciphers: 'ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-RSA-CHACHA20-POLY1305:AES256-SHA',
      ecdhCurve: 'X25519:P-256',
    });
  });

  it('may hold the certificate and key themselves', async () => {
    const { tls: found } = await read(JSON.stringify({ tls_server_config: server }));
    expect(found?.context.cert).toBe(server.cert.trim());
  });

  it('reads users, headers and a rate limit', async () => {
    const hash = hashSync('secret', 4);
    const content = `basic_auth_users:\n  __proto__: ${hash}\nhttp_server_config:\n  http2: true\n  headers:\n    x-frame-options: DENY\nrate_limit: {interval: 500ms, burst: 3}`;
    expect(await read(content)).toMatchObject({
      users: new Map([['__proto__', hash]]),
      headers: { 'X-Frame-Options': 'deny' },
      rateLimit: { intervalSeconds: 0.5, burst: 3 },
    });
  });

  it.each([
    [tls('client_auth_type: RequireClientCert'), { tls: { clients: { required: true, verified: false } } }],
    [tls('client_auth_type: RequireAndVerifyClientCert'), { tls: { clients: { verified: true } } }],
    [
      tls('client_auth_type: ""', 'client_ca_file: ""', 'cipher_suites: []'),
      { tls: { clients: { requested: false } } },
    ],
    [tls('min_version: TLS11'), { tls: { context: { minVersion: 'TLSv1.1' } } }],
    [tls('prefer_server_cipher_suites: no'), { tls: { context: { honorCipherOrder: false } } }],
    [tls('cipher_suites: [TLS_AES_128_GCM_SHA256, TLS_ECDHE_ECDSA_WITH_AES_256_CBC_SHA]'), { tls: {} }],
    [tls('cert: the file wins'), { tls: {} }],
    ['tls_server_config: {cert_file: both.pem, key_file: both.pem}', { tls: {} }],
    ['tls_server_config: {}', { tls: undefined }],
    ['tls_server_config:\n  min_version: TLS13', { tls: undefined }],
    [
      'http_server_config:\n  http2: off\n  headers:\n    X-Frame-Options: ""\n    Content-Security-Policy: |\n      a;\n      b',
      { headers: { 'Content-Security-Policy': 'a; b' } },
    ],
    [`basic_auth_users:\n  me: $2y$18$${'a'.repeat(53)}`, { users: expect.any(Map) }],
    ['rate_limit: {interval: 1m30s, burst: 1}', { rateLimit: { intervalSeconds: 90 } }],
    ['rate_limit: {interval: 0, burst: 0}', { rateLimit: undefined }],
  ])('is taken, as the exporter toolkit takes it, when it says %j', async (content, expected) => {
    expect(await read(content)).toMatchObject(expected);
  });

  it.each([
    ['basic_auth_user:\n  me: x', /line 1: basic_auth_user: not a known key/],
    ['basic_auth_users:\n  me: hunter2', /line 2: me: not a bcrypt hash/],
    ['basic_auth_users:\n  me:', /line 2: me: not a bcrypt hash/],
    ['basic_auth_users: me hunter2', /line 1: basic_auth_users: expected lines/],
    [`basic_auth_users:\n  me: $2y$21$${'a'.repeat(53)}`, /cost above 20/],
    ['tls_server_config:\n  cert_file: server.crt', /needs both cert_file and key_file/],
    [
      'tls_server_config:\n  cert_file: server.crt\n  key_file: ca.key',
      /line 3: key_file: is not the key of the first certificate/,
    ],
    [
      'tls_server_config:\n  cert_file: server.key\n  key_file: server.crt',
      /line 2: cert_file: holds a PRIVATE KEY/,
    ],
    [
      'tls_server_config:\n  cert_file: server.crt\n  key_file: server.crt',
      /line 3: key_file: holds no PEM private key$/,
    ],
    [
      'tls_server_config:\n  cert_file: server.der\n  key_file: server.key',
      /line 2: cert_file: .*converted to PEM/,
    ],
    ['tls_server_config:\n  cert_file: short.crt\n  key_file: server.key', /line 2: cert_file: is cut short/],
    [
      'tls_server_config:\n  cert_file: server.crt\n  key_file: locked.key',
      /line 3: key_file: the key has a passphrase/,
    ],
    ['tls_server_config:\n  cert_file: server.crt\n  key_file: gone.key', /line 3: key_file: .*gone.key/],
    [tls('ocsp_stapling: true'), /line 4: ocsp_stapling: not a known key/],
    [tls('min_version: SSL3'), /"SSL3" is not one of TLS10/],
    [tls('min_version: TLS13', 'max_version: TLS12'), /line 5: max_version: is below/],
    [tls('cipher_suites: [TLS_RSA_WITH_RC4_128_SHA]'), /not a supported cipher suite/],
    [tls('client_ca_file: ca.crt'), /does nothing without client_auth_type/],
    [
      tls('client_auth_type: RequireAndVerifyClientCert', 'client_ca_file: ca.key'),
      /line 5: client_ca_file: holds a PRIVATE KEY/,
    ],
    [tls('client_allowed_sans: [a]'), /needs client_auth_type/],
    ['http_server_config:\n  headers:\n    Server: x', /line 3: Server: not a known key/],
    ['rate_limit:\n  interval: 1s', /needs a burst/],
  ])('is refused when it says %j', async (content, message) => {
    const error = await read(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('hunter2');
  });
});
