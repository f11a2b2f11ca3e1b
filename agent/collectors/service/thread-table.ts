import type { Pass } from '../collector.js';
import { readRunSeconds, readTaskStat, taskIds, type TaskStat } from '../kernel/task-stat.js';
import { RecentLoad } from './recent-load.js';

/** How long an old thread's name is trusted. */
const NAME_SECONDS = 600;

/** One of the service's threads. */
export class Thread {
  readonly load = new RecentLoad();
  /** Its CPU time in the interval that ended when it was last read; undefined with nothing to subtract. */
  busySeconds: number | undefined;
  readAt = -Infinity;
  private cpuSeconds: number | undefined;
  private stat: TaskStat | null = null;
  private statAt = -Infinity;
  private hasFallen = false;
  private askedAt: number | undefined;

  /** @param absentAt When it was last known not to be in the service, if ever. */
  constructor(
    readonly pid: number,
    readonly tid: number,
    private readonly directory: string,
    absentAt: number | undefined,
  ) {
    if (absentAt !== undefined) [this.readAt, this.cpuSeconds] = [absentAt, 0];
  }

  /**
   * Returns whether it still exists. Time used since an older reading is spread evenly, unless the thread
   * `mayHaveWoken`: then all beyond its usual load falls in the last interval.
   */
  read(pass: Pass, mayHaveWoken: boolean, serviceSeconds = Infinity): boolean {
    const cpuSeconds = readRunSeconds(pass.files, this.directory) ?? this.readTickSeconds(pass);
    if (cpuSeconds === null) return false;
    const seconds = pass.monotonic - this.readAt;
    const used = cpuSeconds - (this.cpuSeconds ?? NaN);
    // No thread uses more than a CPU, nor more than its service, whose time is read at another moment and in ticks.
    const maxSeconds = 1.5 * (Math.min(pass.seconds, serviceSeconds) + seconds - pass.seconds) + 0.1;
    // Otherwise its id was reused, it ran before it joined the service, or a reading was bad.
    const isSound = used >= 0 && used <= maxSeconds && !this.hasFallen && pass.seconds > 0;
    this.hasFallen = used < 0;
    const spread = (used * pass.seconds) / seconds;
    const sudden = Math.min(pass.seconds, used - this.load.average * (seconds - pass.seconds));
    this.busySeconds = isSound ? Math.max(spread, mayHaveWoken ? sudden : 0) : undefined;
    if (isSound) this.load.add(used, seconds);
    this.cpuSeconds = cpuSeconds;
    this.readAt = pass.monotonic;
    return true;
  }

  /** Its name and its process's parent, read only when asked for. */
  identity(pass: Pass): TaskStat | null {
    this.askedAt ??= pass.monotonic;
    // A new thread is often renamed, so at first its name is trusted only briefly.
    const age = pass.monotonic - this.statAt;
    if (age > 0 && age >= Math.min(NAME_SECONDS, this.statAt - this.askedAt)) {
      const stat = readTaskStat(pass.files, this.directory);
      this.stat = stat ?? (this.tid === this.pid ? readTaskStat(pass.files, `proc/${this.pid}`) : null);
      this.statAt = pass.monotonic;
    }
    return this.stat;
  }

  private readTickSeconds(pass: Pass): number | null {
    const stat = readTaskStat(pass.files, this.directory);
    return stat && stat.cpuTicks / pass.ticksPerSecond;
  }
}

interface Process {
  threads: Map<number, Thread>;
  listedAt: number | undefined;
}

/** The threads of a changing set of processes. */
export class ThreadTable {
  private readonly processes = new Map<number, Process>();
  private updatedAt: number | undefined;

  /** Lists the threads of new processes, and of those last listed `maxAgeSeconds` ago or more. */
  update(pass: Pass, pids: readonly number[], maxAgeSeconds: number): Thread[] {
    const current = new Set(pids);
    for (const pid of this.processes.keys()) if (!current.has(pid)) this.processes.delete(pid);
    const threads: Thread[] = [];
    for (const pid of current) {
      const known = this.processes.get(pid);
      const process = known ?? { threads: new Map<number, Thread>(), listedAt: this.updatedAt };
      const age = pass.monotonic - (process.listedAt ?? -Infinity);
      if (!known || (age > 0 && age >= maxAgeSeconds)) relist(pass, pid, process);
      this.processes.set(pid, process);
      process.threads.forEach((thread) => threads.push(thread));
    }
    this.updatedAt = pass.monotonic;
    return threads;
  }

  remove(thread: Thread): void {
    this.processes.get(thread.pid)?.threads.delete(thread.tid);
  }
}

function relist(pass: Pass, pid: number, process: Process): void {
  const tids = taskIds(pass.files.list(`proc/${pid}/task`));
  // Without a task directory, a process of one thread is that thread.
  const isAlone = tids.length === 0 && readTaskStat(pass.files, `proc/${pid}`)?.threads === 1;
  const threads = new Map<number, Thread>();
  for (const tid of isAlone ? [pid] : tids) {
    const directory = isAlone ? `proc/${pid}` : `proc/${pid}/task/${tid}`;
    threads.set(tid, process.threads.get(tid) ?? new Thread(pid, tid, directory, process.listedAt));
  }
  process.threads = threads;
  process.listedAt = pass.monotonic;
}
