import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { it } from 'vitest';
import { COMMAND } from './command.js';
import { describeWith, waitFor } from './programs.js';

const UNSHARE = ['--pid', '--net', '--fork', '--kill-child', '--mount-proc'];
/** Whatever happens to the test, its servers end by then. */
const LIFETIME_SECONDS = 300;
export const AS_NOBODY = 'setpriv --reuid=65534 --regid=65534 --clear-groups';

/** A suite that needs these programs and the right to make namespaces, which root has. */
export function describeIsolated(programs: string[], name: string, suite: () => void) {
  if (spawnSync('unshare', [...UNSHARE, 'true']).status === 0) {
    return describeWith([...programs, 'nsenter', 'ip', 'setpriv'], name, suite);
  }
  console.warn(`Skipped "${name}": it needs root, for namespaces of its own`);
  return it.skip(`${name} (needs root)`);
}

/** A host with no processes or sockets but those that the test starts. All end with `close`. */
export async function openNamespace() {
  const folder = mkdtempSync(join(tmpdir(), 'kneepoint-host-'));
  chmodSync(folder, 0o777);
  const init = `ip link set lo up; echo ready; sleep ${LIFETIME_SECONDS} & wait`;
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', init], { stdio: ['ignore', 'pipe', 'inherit'] });
  await once(holder.stdout, 'data');
  const spaces = `/proc/${holder.pid}/ns`;
  const enter = [`--pid=${spaces}/pid_for_children`, `--net=${spaces}/net`, `--mount=${spaces}/mnt`];
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, HOME: folder, LANG: 'C.UTF-8' };

  /** Runs a shell command there, in the folder, and gives its output. */
  async function run(command: string) {
    const args = [...enter, 'sh', '-c', `cd ${folder} && ${command}`];
    return (await promisify(execFile)('nsenter', args, { env, maxBuffer: 1 << 26 })).stdout;
  }

  function listens(at: number | string) {
    const table = (name: string) => readFileSync(`/proc/${holder.pid}/net/${name}`, 'utf8');
    if (typeof at === 'string') return table('unix').includes(at);
    const port = at.toString(16).toUpperCase().padStart(4, '0');
    return new RegExp(`:${port} \\S+ 0A `).test(table('tcp') + table('tcp6'));
  }

  let started = 0;
  return {
    folder,
    run,
    write(name: string, text: string | Buffer) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    },
    /** Starts a server, waits until it listens at a port or path, and gives its process id there. */
    async start(command: string, at: number | string) {
      const output = join(folder, `output-${++started}.txt`);
      const pid = Number(await run(`{ ${command} >${output} 2>&1 & echo $!; }`));
      await waitFor(() => listens(at)).catch(() => {
        throw new Error(`${command} did not start: ${readFileSync(output, 'utf8')}`);
      });
      return pid;
    },
    kneepoint: (args: string, user = '') => run(`${user} ${process.execPath} ${COMMAND} ${args}`),
    async close() {
      holder.kill('SIGKILL');
      await once(holder, 'exit');
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

export type Namespace = Awaited<ReturnType<typeof openNamespace>>;
