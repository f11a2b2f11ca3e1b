import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMMAND } from './command.js';
import { procfsWithoutProcesses } from './procfs.js';
import { startProgram, waitFor } from './programs.js';

/** The samples of an exposition, by the series as written: `kneepoint_collector_up{collector="cpu"}`. */
export function parseMetrics(text: string) {
  const lines = text.split('\n').filter((line) => line && !line.startsWith('#'));
  const split = (line: string, at: number) => [line.slice(0, at), Number(line.slice(at))] as const;
  return new Map(lines.map((line) => split(line, line.lastIndexOf(' '))));
}

export interface ServeOptions {
  /** Runs Node.js through another program, such as `['setpriv', '--reuid=65534']`. */
  launcher?: string[];
  command?: string;
  env?: NodeJS.ProcessEnv;
}

/**
 * Starts the built `kneepoint serve` and waits until it listens; the test must `stop` it. Unless `args`
 * say otherwise, it takes a free port and a data directory of its own, which goes when it stops.
 */
export async function startServe(args: string[] = [], options: ServeOptions = {}) {
  const { launcher = [], command = COMMAND, env = process.env } = options;
  const has = (flag: string) => args.some((arg) => arg.split('=')[0] === flag);
  const scratch = has('--data-dir') ? null : mkdtempSync(join(tmpdir(), 'kneepoint-data-'));
  // A daemon that is told nothing lists the servers among the processes, and must not see this host's.
  const isTold = ['--completions', '--service', '--config', '--path.procfs'].some(has);
  const procfs = isTold ? null : procfsWithoutProcesses();
  const [name, ...words] = [
    ...[...launcher, process.execPath, command, 'serve'],
    ...(has('--web.listen-address') ? [] : ['--web.listen-address', '127.0.0.1:0']),
    ...(scratch ? ['--data-dir', scratch] : []),
    ...(procfs ? ['--path.procfs', procfs.path] : []),
    ...args,
  ];
  const program = startProgram(name!, words, { env });
  let hasExited = false;
  void program.exited.then(() => {
    hasExited = true;
    procfs?.remove();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  });

  const findUrl = () => /Listening on (https?:[^\s"]+)/.exec(program.output())?.[1];
  await waitFor(() => hasExited || findUrl()).catch(() => program.stop('SIGKILL'));
  const url = findUrl();
  if (!url) throw new Error(`serve did not start: ${program.output()}`);

  async function get(path: string) {
    const response = await fetch(url + path);
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response;
  }
  return {
    ...program,
    url,
    json: async (path: string): Promise<any> => (await get(path)).json(),
    text: async (path: string) => (await get(path)).text(),
    metrics: async () => parseMetrics(await (await get('/metrics')).text()),
  };
}

export type Served = Awaited<ReturnType<typeof startServe>>;
