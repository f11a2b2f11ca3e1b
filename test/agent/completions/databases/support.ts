import { execFile } from 'node:child_process';
import { chmodSync, chownSync, existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { makeCertificate } from '../../../support/certificates.js';
import { scratchFolder } from '../../../support/command.js';
import { waitFor } from '../../../support/programs.js';
import { openSource } from '../servers.js';

export const folder = scratchFolder();
chmodSync(folder.path, 0o777);
export const at = (name: string) => `${folder.path}/${name}`;
export const run = promisify(execFile);
export const PASSWORD = 's3cr/et';
export const LOGIN = `kneepoint:${encodeURIComponent(PASSWORD)}`;
export const NOBODY = 65_534;

export function makeCertificates() {
  if (existsSync(at('ca.crt'))) return;
  makeCertificate(folder.path, 'ca');
  makeCertificate(folder.path, 'server', { issuer: 'ca', names: 'IP:127.0.0.1,DNS:localhost' });
  if (userInfo().uid === 0) chownSync(at('server.key'), NOBODY, NOBODY);
}

export async function answering(address: string, settings = {}) {
  const source = await openSource(address, settings);
  await waitFor(() => source.poll());
  return source;
}

export async function expectFault(address: string, advice: RegExp) {
  const source = await openSource(address);
  const error = await source.poll().catch((error) => error);
  expect(error.message).toMatch(advice);
  expect(`${error.stack} ${error.cause} ${source.description}`).not.toMatch(/s3cr/);
}

/** A server that stops answering costs a poll its time limit, and is read again when it goes on. */
export async function expectToSurviveHang(address: string, pids: () => number[] | Promise<number[]>) {
  const source = await answering(address, { timeoutSeconds: 0.5 });
  const stopped = await pids();
  const signal = (name: string) => stopped.forEach((pid) => process.kill(pid, name));
  signal('SIGSTOP');
  try {
    await expect(source.poll()).rejects.toThrow(/did not answer within 500 ms/);
  } finally {
    signal('SIGCONT');
  }
  await waitFor(() => source.poll());
}
