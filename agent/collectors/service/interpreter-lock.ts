import { sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { PreviousReading, type Collector, type Pass } from '../collector.js';
import { readTaskStat, taskIds, type TaskStat } from '../kernel/task-stat.js';
import { interpreterOf, type Interpreter } from './interpreter.js';
import { busiestOf, RecentLoad } from './recent-load.js';
import type { Service } from './service.js';
import type { Thread } from './thread-table.js';
import type { ThreadCollector } from './threads.js';

/** A process is threaded when this share of its CPU time is not its busiest thread's. Timers and monitors take less. */
const MIN_SHARED_WORK = 0.2;
/** That is judged once it has used this many ticks, so that their rounding does not matter. */
const MIN_TICKS = 25;
/** Switches are in each thread's status file, which is costly to read. */
const MAX_STATUS_READS = 128;

/** A process of the service that has had several threads. */
interface Candidate {
  interpreter: Interpreter | undefined;
  load: RecentLoad;
  /** Since it was last judged: its CPU time, and that of each of its threads. */
  ticks: number;
  threadSeconds: Map<number, number>;
  isThreaded: boolean;
}

interface Reading {
  stats: Map<number, TaskStat>;
  /** By thread id; absent when some could not be read. */
  switches?: Map<number, number>;
}

/**
 * Python or Ruby processes whose threads share the work, each as one server. This is only a candidate: native code
 * may release the lock, and the analysis tells from response times and switches whether it binds.
 */
export class InterpreterLockCollector implements Collector {
  readonly name = 'interpreter-lock';
  private readonly candidates = new Map<number, Candidate>();
  private readonly previous = new PreviousReading<Reading>();
  private busiest: Candidate | undefined;
  /** Outlasts the process that showed it, since a master replaces its workers. */
  private job: { interpreter: Interpreter; name: string; pid: number; parentPid: number } | undefined;

  constructor(
    private readonly service: Service,
    private readonly threads: ThreadCollector,
  ) {}

  collect(pass: Pass): void {
    const pids = this.service.members?.pids ?? [];
    const threadsByPid = groupBy(this.threads.threads, (thread) => thread.pid);
    this.updateCandidates(pass, threadsByPid);
    if (!this.job && ![...this.candidates.values()].some(({ interpreter }) => interpreter)) return;

    const stats = pids.flatMap((pid) => readTaskStat(pass.files, `proc/${pid}`) ?? []);
    const now: Reading = { stats: new Map(stats.map((stat) => [stat.id, stat])) };
    const before = this.previous.swap(pass, now);
    // The process's own time includes threads that lived for one request.
    const ticksOf = (stat: TaskStat): number => stat.cpuTicks - (before?.stats.get(stat.id)?.cpuTicks ?? 0);
    if (before)
      this.chooseJob(
        pass,
        stats.filter(({ id }) => before.stats.has(id)),
        ticksOf,
        threadsByPid,
      );
    const { job } = this;
    if (!job) return;
    const hasMaster = now.stats.has(job.parentPid);
    const workers = stats.filter(({ id, name, parentPid }) =>
      hasMaster ? parentPid === job.parentPid && name === job.name : id === job.pid || this.isLike(id, name),
    );
    now.switches = readSwitches(pass, workers);
    if (!before || workers.length === 0 || workers.some((stat) => ticksOf(stat) < 0)) return;
    const usage: ResourceUsage = {
      kind: 'interpreter-lock',
      label: job.interpreter,
      servers: workers.length,
      busySeconds: sumOf(workers, ticksOf) / pass.ticksPerSecond,
    };
    const voluntarySwitches = switchesBetween(before.switches, now.switches);
    pass.resources['interpreter-lock'] =
      voluntarySwitches === undefined ? usage : { ...usage, voluntarySwitches };
  }

  /** With no master to tell them by, other workers are the threaded processes of the same name. */
  private isLike(pid: number, name: string): boolean {
    return name === this.job?.name && (this.candidates.get(pid)?.isThreaded ?? false);
  }

  private updateCandidates(pass: Pass, threadsByPid: Map<number, Thread[]>): void {
    this.candidates.forEach((_, pid) => threadsByPid.has(pid) || this.candidates.delete(pid));
    threadsByPid.forEach((threads, pid) => {
      const stat = threads.length > 1 && !this.candidates.has(pid) && readTaskStat(pass.files, `proc/${pid}`);
      if (!stat) return;
      const interpreter = interpreterOf(pass.files, stat);
      this.candidates.set(pid, {
        interpreter,
        load: new RecentLoad(),
        ticks: 0,
        threadSeconds: new Map(),
        isThreaded: false,
      });
    });
  }

  private chooseJob(
    pass: Pass,
    stats: readonly TaskStat[],
    ticksOf: (stat: TaskStat) => number,
    threadsByPid: Map<number, Thread[]>,
  ): void {
    const threaded = stats.flatMap((stat) => {
      const candidate = this.candidates.get(stat.id);
      if (!candidate?.interpreter) return [];
      addWork(pass, candidate, ticksOf(stat), threadsByPid.get(stat.id) ?? []);
      return candidate.isThreaded
        ? { candidate, stat, interpreter: candidate.interpreter, load: candidate.load }
        : [];
    });
    const busiest = busiestOf(threaded, ({ candidate }) => candidate === this.busiest);
    if (!busiest) return;
    const { id: pid, name, parentPid } = busiest.stat;
    this.busiest = busiest.candidate;
    this.job = { interpreter: busiest.interpreter, name, pid, parentPid };
  }
}

function addWork(pass: Pass, candidate: Candidate, ticks: number, threads: readonly Thread[]): void {
  const seconds = ticks / pass.ticksPerSecond;
  if (seconds < 0 || seconds > threads.length * 2 * pass.seconds + 1) return;
  candidate.load.add(seconds, pass.seconds);
  if (candidate.isThreaded) return;
  const { threadSeconds } = candidate;
  candidate.ticks += ticks;
  for (const { tid, busySeconds, readAt } of threads) {
    if (readAt === pass.monotonic && busySeconds)
      threadSeconds.set(tid, (threadSeconds.get(tid) ?? 0) + busySeconds);
  }
  if (candidate.ticks < MIN_TICKS) return;
  const busiestShare = (Math.max(0, ...threadSeconds.values()) * pass.ticksPerSecond) / candidate.ticks;
  candidate.isThreaded = busiestShare <= 1 - MIN_SHARED_WORK;
  candidate.ticks = 0;
  threadSeconds.clear();
}

function readSwitches({ files }: Pass, workers: readonly TaskStat[]): Map<number, number> | undefined {
  if (sumOf(workers, ({ threads }) => threads) > MAX_STATUS_READS) return undefined;
  const switches = new Map<number, number>();
  for (const { id } of workers) {
    for (const tid of taskIds(files.list(`proc/${id}/task`))) {
      const count = /^voluntary_ctxt_switches:\s*(\d{1,20})$/m.exec(
        files.read(`proc/${id}/task/${tid}/status`) ?? '',
      )?.[1];
      if (count === undefined) return undefined;
      switches.set(tid, Number(count));
    }
  }
  return switches;
}

/** Undefined unless the same threads were read both times: one that exits takes its count with it. */
function switchesBetween(before: Reading['switches'], now: Reading['switches']): number | undefined {
  if (!before || !now || before.size !== now.size || now.size === 0) return undefined;
  const steps = Array.from(now, ([tid, count]) => count - (before.get(tid) ?? NaN));
  return steps.every((step) => step >= 0) ? sumOf(steps, (step) => step) : undefined;
}
