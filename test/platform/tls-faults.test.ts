import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { HttpClient } from '../../platform/http-client.js';
import { describeTlsFault } from '../../platform/tls-faults.js';
import { makeCertificate } from '../support/certificates.js';
import { scratchFolder } from '../support/command.js';
import { describeWith } from '../support/programs.js';

const folder = scratchFolder();

describeWith(['openssl'], 'a failed handshake', () => {
  let ca: string;
  let good: { cert: string; key: string };
  beforeAll(() => {
    ca = makeCertificate(folder.path, 'ca').cert;
    good = makeCertificate(folder.path, 'good', { issuer: 'ca', names: 'IP:127.0.0.1' });
  });

  function expired() {
    execFileSync('openssl', 'x509 -in good.crt -key good.key -days -1 -out old.crt'.split(' '), {
      cwd: folder.path,
      stdio: 'pipe',
    });
    return { ...good, cert: readFileSync(`${folder.path}/old.crt`) };
  }

  it.each<[RegExp, () => ServerOptions]>([
    [/not trusted.*--ca-file/, () => makeCertificate(folder.path, 'self')],
    [/another name/, () => makeCertificate(folder.path, 'other', { issuer: 'ca', names: 'DNS:other.test' })],
    [/expired/, expired],
    [/client certificate/, () => ({ ...good, ca, requestCert: true })],
    [
      /no TLS version or cipher/,
      () => ({ ...good, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' }),
    ],
  ])('is told as %s', async (advice, options) => {
    const server = createServer(options(), (_, response) => response.end()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const client = new HttpClient({ tls: { ca }, limitBytes: 100 });
    const error = await client
      .send(new URL(`https://127.0.0.1:${(server.address() as AddressInfo).port}`))
      .catch((error) => error);
    expect(describeTlsFault(error, '--ca-file')).toMatch(advice);
  });
});
