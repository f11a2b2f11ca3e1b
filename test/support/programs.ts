import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, it } from 'vitest';

/** Outside the checkout, which the user that a server runs as may be unable to read. */
const CONDA_FOLDER = '/opt/kneepoint-test-servers';

/** A server that Debian 12 lacks. `.ci/run` takes it from conda-forge where micromamba is installed. */
export const condaProgram = (pack: string, name: string) => `${CONDA_FOLDER}/${pack}/bin/${name}`;

export function findProgram(name: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => resolve(folder, name)).find((path) => existsSync(path));
}

/** A suite that needs outside programs: skipped aloud without them, and failed under CI. */
export function describeWith(programs: string[], name: string, suite: () => void) {
  const missing = programs.filter((program) => !findProgram(program)).join(', ');
  if (!missing) return describe(name, suite);
  const isOptional = missing.startsWith(CONDA_FOLDER) && !findProgram('micromamba');
  if (process.env.CI === 'true' && !isOptional) {
    return it(name, () => {
      throw new Error(`not installed: ${missing}`);
    });
  }
  console.warn(`Skipped "${name}": not installed: ${missing}`);
  return it.skip(`${name} (not installed: ${missing})`);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Starts a program that the test must `stop`. */
export function startProgram(name: string, args: string[], options = {}) {
  const child = spawn(findProgram(name) ?? name, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'exit');
  return {
    pid: child.pid!,
    exited,
    output: () => output,
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      const [code] = await exited;
      return code as number | null;
    },
  };
}

/** Repeats `probe` until it returns something truthy without throwing. */
export async function waitFor<T>(probe: () => T | Promise<T>, timeoutSeconds = 45) {
  const deadline = Date.now() + timeoutSeconds * 1000;
  let cause: unknown;
  while (Date.now() < deadline) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    await sleep(100);
  }
  throw new Error(`never came true: ${probe}`, { cause });
}
