import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findServers } from '../../../agent/servers/find.js';
import { surveyPools } from '../../../agent/servers/pool-survey.js';
import { formatAddress } from '../../../agent/servers/system/addresses.js';
import { readProcessTrees } from '../../../agent/servers/system/processes.js';
import { ServerProcess } from '../../../agent/servers/system/server-process.js';

export interface FakeProcess {
  name: string;
  /** An array is a command line, and a string a title. */
  args?: string | string[];
  uid?: number;
  /** A number of threads, or the names of those beside the first. One named `idle` never runs. */
  threads?: number | string[];
  megabytes?: number;
  sleeps?: number;
  cgroup?: string;
  /** Hidden unless given, as from another user. */
  cwd?: string;
  env?: string[];
  openFiles?: string[];
  wchan?: string;
  children?: FakeProcess[];
}

export const times = (count: number, child: FakeProcess) => Array.from({ length: count }, () => child);

const hex = (port: number) => port.toString(16).toUpperCase().padStart(4, '0');

export const unixRow = (path: string) => `00000000: 00000002 00000000 00010000 0001 01 55 ${path}\n`;

export function tcpRow(
  port: number,
  { state = '0A', peer = 0, uid = 0, inode = port, ack = 0, host = '0100007F' } = {},
) {
  return `   0: ${host}:${hex(port)} ${host}:${hex(peer)} ${state} 00000000:00000000 00:00000000 00000000 ${uid} 0 ${inode} 1 0000000000000000 20 ${ack} 0 10 -1\n`;
}

/** Processes in a container whose files are `files`, so that a test can lay out /etc. `-> PATH` makes a link. */
export function fakeProcfs(
  parent: string,
  processes: FakeProcess[],
  files: Record<string, string> = {},
  net: Record<string, string> = {},
) {
  const procfs = mkdtempSync(join(parent, 'proc-'));
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(procfs, path)), { recursive: true });
    if (text.startsWith('-> ')) symlinkSync(text.slice(3), join(procfs, path));
    else writeFileSync(join(procfs, path), text);
  };
  for (const [path, text] of Object.entries(files)) write(`container${path}`, text);
  const pids: number[] = [];

  function add(task: FakeProcess, parentPid: number) {
    const { name, args = [name], uid = 0, threads = 1, megabytes = 10, sleeps = 1000 } = task;
    const pid = 100 + pids.length;
    pids.push(pid);
    const names = typeof threads === 'number' ? Array(threads - 1).fill(name) : threads;
    const own = {
      status: `Name:\t${name}\nPPid:\t${parentPid}\nUid:\t${uid}\t${uid}\t${uid}\t${uid}\nVmRSS:\t1 kB\nRssAnon:\t${megabytes * 1024} kB\nThreads:\t${names.length + 1}\nvoluntary_ctxt_switches:\t${sleeps}\n`,
      cmdline: `${[args].flat().join('\0')}\0`,
      mountinfo: '1 0 0:9999 / / rw - overlay overlay rw\n',
      root: `-> ${procfs}/container`,
      cgroup: `0::${task.cgroup ?? '/'}\n`,
      wchan: task.wchan ?? '0',
      cwd: task.cwd && `-> ${task.cwd}`,
      environ: task.env && `${['PATH=/bin', ...task.env].join('\0')}\0`,
      ...Object.fromEntries([name, ...names].map((text, index) => [`task/${index + 1}/comm`, `${text}\n`])),
      ...Object.fromEntries(
        [name, ...names].map((text, index) => [
          `task/${index + 1}/status`,
          `voluntary_ctxt_switches:\t${text === 'idle' ? 1 : sleeps}\n`,
        ]),
      ),
      ...Object.fromEntries((task.openFiles ?? []).map((target, index) => [`fd/${index}`, `-> ${target}`])),
      ...Object.fromEntries(Object.entries(net).map(([table, text]) => [`net/${table}`, text])),
    };
    for (const [path, text] of Object.entries(own)) if (text) write(`${pid}/${path}`, text);
    for (const child of task.children ?? []) add(child, pid);
  }
  for (const task of processes) add(task, 1);

  return {
    procfs,
    pools: () => surveyPools(procfs, pids).pools,
    /** What the table says of the first server, in short. */
    described() {
      const [{ program, master }] = findServers(readProcessTrees(procfs)).servers;
      const { addresses, statistics = [], logs = [] } = program.describe(new ServerProcess(master));
      return {
        addresses: addresses.map(formatAddress),
        statistics: statistics.map(
          ({ scheme, address, path = '' }) => `${scheme} ${formatAddress(address)}${path}`,
        ),
        logs: logs.map(({ path, durationUnit }) => (durationUnit ? `${path} ${durationUnit}` : path)),
      };
    },
  };
}
