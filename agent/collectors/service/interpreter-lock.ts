import { sum, sumOf } from '../../../shared/arithmetic.js';
import { groupBy } from '../../../shared/group-by.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { increase, PreviousReading, REFRESH_SECONDS, type Collector, type Pass } from '../collector.js';
import { readRunSeconds, readTaskStat, taskIds, type TaskStat } from '../kernel/task-stat.js';
import { interpreterOf, type Interpreter } from './interpreter.js';
import { busiestOf, RecentLoad } from './recent-load.js';
import type { Service } from './service.js';
import type { ThreadCollector } from './threads.js';

/** A process is threaded when this share of its CPU time is outside its main thread. Timers and monitors take less. */
const MIN_THREADED_SHARE = 0.2;
/** That time must also be this share of a CPU, so that a process is not judged while it idles. */
const MIN_THREADED_LOAD = 0.005;
/** User and system time are each rounded down to a tick. */
const ROUNDING_TICKS = 2;
/** Switches are in each thread's status file, which is costly to read. */
const MAX_STATUS_READS = 128;

/** A process of the service that has had several threads. */
interface Candidate {
  interpreter: Interpreter | undefined;
  load: RecentLoad;
  /** The start of the span that is being judged. The first span is its life so far. */
  since: { monotonic: number; ticks: number; mainTicks: number };
  isThreaded: boolean;
}

interface Reading {
  stats: Map<number, TaskStat>;
  /** By thread id; absent when some could not be read. */
  switches?: Map<number, number>;
}

/**
 * Python or Ruby processes that work in threads, each as one server. This is only a candidate: native code
 * may release the lock, and the analysis tells from response times and switches whether it binds.
 */
export class InterpreterLockCollector implements Collector {
  readonly name = 'interpreter-lock';
  private readonly candidates = new Map<number, Candidate>();
  private readonly previous = new PreviousReading<Reading>();
  /** Outlasts the process that showed it, since a master replaces its workers. */
  private job: { interpreter: Interpreter; name: string; pid: number; parentPid: number } | undefined;

  constructor(
    private readonly service: Service,
    private readonly threads: ThreadCollector,
  ) {}

  collect(pass: Pass): void {
    const pids = this.service.members?.pids ?? [];
    this.updateCandidates(pass);
    if (!this.job && ![...this.candidates.values()].some(({ interpreter }) => interpreter)) return;

    const stats = pids.flatMap((pid) => readTaskStat(pass.files, `proc/${pid}`) ?? []);
    const now: Reading = { stats: new Map(stats.map((stat) => [stat.id, stat])) };
    const before = this.previous.swap(pass, now);
    // The process's own time includes threads that lived for one request.
    const ticksOf = (stat: TaskStat): number => stat.cpuTicks - (before?.stats.get(stat.id)?.cpuTicks ?? 0);
    this.chooseJob(pass, stats, before);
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

  private updateCandidates(pass: Pass): void {
    const threadsByPid = groupBy(this.threads.threads, (thread) => thread.pid);
    this.candidates.forEach((_, pid) => threadsByPid.has(pid) || this.candidates.delete(pid));
    threadsByPid.forEach((threads, pid) => {
      const stat = threads.length > 1 && !this.candidates.has(pid) && readTaskStat(pass.files, `proc/${pid}`);
      if (!stat) return;
      this.candidates.set(pid, {
        interpreter: interpreterOf(pass.files, stat),
        load: new RecentLoad(),
        since: { monotonic: pass.monotonic, ticks: 0, mainTicks: 0 },
        isThreaded: false,
      });
    });
  }

  /** Takes the job of the busiest threaded process. */
  private chooseJob(pass: Pass, stats: readonly TaskStat[], before: Reading | undefined): void {
    const threaded = stats.flatMap((stat) => {
      const candidate = this.candidates.get(stat.id);
      if (!candidate?.interpreter) return [];
      const { interpreter, load } = candidate;
      const ticks = increase(before?.stats.get(stat.id)?.cpuTicks, stat.cpuTicks);
      if (ticks !== undefined)
        load.add(Math.min(ticks / pass.ticksPerSecond, stat.threads * pass.seconds), pass.seconds);
      candidate.isThreaded ||= hasThreadedWork(pass, candidate, stat);
      return candidate.isThreaded ? { stat, interpreter, load } : [];
    });
    const busiest = busiestOf(threaded, ({ stat }) => stat.id === this.job?.pid);
    if (!busiest) return;
    const { id: pid, name, parentPid } = busiest.stat;
    this.job = { interpreter: busiest.interpreter, name, pid, parentPid };
  }
}

/** At light load one thread of a pool may do all the work, so the test is that the main thread does not. */
function hasThreadedWork(pass: Pass, candidate: Candidate, { id, cpuTicks: ticks }: TaskStat): boolean {
  const main = `proc/${id}/task/${id}`;
  const mainSeconds = readRunSeconds(pass.files, main);
  const mainTicks =
    mainSeconds === null ? readTaskStat(pass.files, main)?.cpuTicks : mainSeconds * pass.ticksPerSecond;
  if (mainTicks === undefined) return false;
  const { since } = candidate;
  const seconds = pass.monotonic - since.monotonic;
  if (seconds === 0 || seconds >= REFRESH_SECONDS)
    candidate.since = { monotonic: pass.monotonic, ticks, mainTicks };
  const usedTicks = ticks - since.ticks;
  const threadedTicks = usedTicks - (mainTicks - since.mainTicks) - ROUNDING_TICKS;
  return (
    threadedTicks >
    Math.max(MIN_THREADED_SHARE * usedTicks, MIN_THREADED_LOAD * seconds * pass.ticksPerSecond)
  );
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
  return steps.every((step) => step >= 0) ? sum(steps) : undefined;
}
