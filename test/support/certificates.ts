import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Writes NAME.crt and NAME.key with openssl: a CA, or with `issuer` a certificate that it signs. */
export function makeCertificate(folder: string, name: string, issued?: { issuer: string; names: string }) {
  const signing = issued
    ? `-CA ${issued.issuer}.crt -CAkey ${issued.issuer}.key -addext basicConstraints=CA:FALSE -addext subjectAltName=${issued.names}`
    : '';
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt ${signing}`;
  execFileSync('openssl', words.trim().split(' '), { cwd: folder, stdio: 'pipe' });
  const read = (ending: string) => readFileSync(join(folder, name + ending), 'utf8');
  return { cert: read('.crt'), key: read('.key') };
}
