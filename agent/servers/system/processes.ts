import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';

/** The result of a read that may be refused, or whose file may be gone. */
export function orNull<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch {
    return null;
  }
}

const INTERPRETER = /^(?:python|pypy|ruby|perl)[\d.]*$/;
const SLEEPS = /^voluntary_ctxt_switches:\s+(\d+)/m;
/** A thread that works has slept this often, and this share as often as the busiest. */
const WORKING = { sleeps: 20, share: 0.01 };
/** A server opens its listeners and logs first, and may have a million connections after them. */
const MAX_DESCRIPTORS = 2000;

/** A process as procfs shows it (proc(5)). Its command line may hold secrets, so none of it is ever stored. */
export class HostProcess {
  readonly name: string;
  readonly parentPid: number;
  /** The user that its sockets belong to. */
  readonly uid: number;
  readonly threadCount: number;
  /** Resident memory that no file backs. Pages shared with its parent since the fork are part of it. */
  readonly anonymousBytes: number;
  /** How often its main thread has gone to sleep. */
  readonly sleeps: number;
  readonly children: HostProcess[] = [];
  private words: string[] | undefined;

  constructor(
    readonly procfs: string,
    readonly pid: number,
    status: string,
  ) {
    const numberOf = (field: RegExp): number => Number(field.exec(status)?.[1] ?? 0);
    this.name = /^Name:\t(.*)/m.exec(status)?.[1] ?? '';
    this.parentPid = numberOf(/^PPid:\s+(\d+)/m);
    this.uid = numberOf(/^Uid:\s+\d+\s+(\d+)/m);
    this.threadCount = numberOf(/^Threads:\s+(\d+)/m);
    this.anonymousBytes = 1024 * numberOf(/^RssAnon:\s+(\d+)/m);
    this.sleeps = numberOf(SLEEPS);
  }

  read(file: string): string | null {
    return orNull(() => readFileSync(`${this.procfs}/${this.pid}/${file}`, 'utf8'));
  }

  /** Null for another user's process, unless we may trace it. */
  readLink(file: string): string | null {
    return orNull(() => readlinkSync(`${this.procfs}/${this.pid}/${file}`));
  }

  /** A server that sets its title overwrites these, often with one word that holds spaces. */
  get args(): string[] {
    return (this.words ??= (this.read('cmdline') ?? '').replace(/\0+$/, '').split('\0'));
  }

  get title(): string {
    return this.args.join(' ').trim();
  }

  /** The program and its arguments, without the interpreter that runs it: `python3 -m gunicorn` is `gunicorn`. */
  get command(): string[] {
    const { args } = this;
    if (!INTERPRETER.test(basename(args[0] ?? ''))) return args;
    const isScript = (word: string, index: number): boolean =>
      index > 0 && !word.startsWith('-') && !/^-[WXIr]$/.test(args[index - 1] ?? '');
    return args.slice(Math.max(0, args.findIndex(isScript)));
  }

  get program(): string {
    return basename(this.command[0] ?? '');
  }

  private readThreads(file: string): string[] {
    const ids = orNull(() => readdirSync(`${this.procfs}/${this.pid}/task`)) ?? [];
    return ids.flatMap((id) => this.read(`task/${id}/${file}`) ?? []);
  }

  threadNames(): string[] {
    return this.readThreads('comm').map((name) => name.trimEnd());
  }

  /** Leaves out the threads that a library started and that never run, such as those of NumPy's BLAS. */
  workingThreadCount(): number {
    const sleeps = this.readThreads('status').map((status) => Number(SLEEPS.exec(status)?.[1] ?? 0));
    const least = Math.max(WORKING.sleeps, WORKING.share * sleeps.reduce((a, b) => Math.max(a, b), 0));
    return sleeps.filter((count) => count >= least).length;
  }

  /** What its descriptors lead to, such as a path or `socket:[INODE]`. Null when we may not look. */
  openFiles(): string[] | null {
    const descriptors = orNull(() => readdirSync(`${this.procfs}/${this.pid}/fd`));
    const targets = descriptors?.slice(0, MAX_DESCRIPTORS).flatMap((fd) => this.readLink(`fd/${fd}`) ?? []);
    return targets?.length ? targets : null;
  }

  /** Its cgroup in the hierarchy that systemd manages. */
  cgroupPath(): string | undefined {
    const text = this.read('cgroup') ?? '';
    const paths = [/^0::(.*)/m, /^\d+:name=systemd:(.*)/m, /^\d+:(?:cpu,)?cpuacct\b[^:]*:(.*)/m];
    return paths.map((line) => line.exec(text)?.[1]).find((path) => path !== undefined && path !== '/');
  }

  /** Itself and its descendants. */
  family(): HostProcess[] {
    return [this, ...this.children.flatMap((child) => child.family())];
  }
}

/** The live processes among `pids`, each with its children. Returns those whose parent is not among them. */
export function readProcessTrees(procfs: string, pids: readonly number[] = allPids(procfs)): HostProcess[] {
  const processes = new Map<number, HostProcess>();
  for (const pid of pids) {
    const status = orNull(() => readFileSync(`${procfs}/${pid}/status`, 'utf8'));
    // Kernel threads and zombies have no memory.
    if (status?.includes('\nVmRSS:')) processes.set(pid, new HostProcess(procfs, pid, status));
  }
  return [...processes.values()].filter((child) => !processes.get(child.parentPid)?.children.push(child));
}

function allPids(procfs: string): number[] {
  const names = orNull(() => readdirSync(procfs)) ?? [];
  return names
    .map(Number)
    .filter(Number.isInteger)
    .sort((a, b) => a - b);
}
