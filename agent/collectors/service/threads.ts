import { sumOf } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { REFRESH_SECONDS, type Collector, type Pass } from '../collector.js';
import { siblingThreads } from './sibling-threads.js';
import { busiestOf } from './recent-load.js';
import type { Service } from './service.js';
import { ThreadTable, type Thread } from './thread-table.js';

/**
 * Reading thousands of threads in every pass is costly, so a thread is read only once a minute if it has less than
 * IDLE_SHARE of the busiest one's load, uses less than IDLE_LOAD of a CPU, or is not among the MAX_WATCHED busiest.
 */
const IDLE_SHARE = 0.05;
const IDLE_LOAD = 1e-4;
const MAX_WATCHED = 128;
/** Unexplained CPU time that rises by less than this share of a CPU is rounding. */
const NOISE_LOAD = 0.01;
/** Workers that were not read are credited with at most this multiple of their usual load. */
const MAX_SURGE = 2;

const sumOfBusy = (threads: readonly Thread[]): number => sumOf(threads, (thread) => thread.busySeconds ?? 0);
const sumOfUnreadLoad = (pass: Pass, threads: readonly Thread[]): number =>
  sumOf(threads, (thread) => (thread.readAt === pass.monotonic ? 0 : thread.load.average));

/** The service's busiest thread, and the pool of workers that it belongs to. */
export class ThreadCollector implements Collector {
  readonly name = 'thread';
  /** As of the latest pass. */
  threads: readonly Thread[] = [];
  private readonly table = new ThreadTable();
  private busiest: Thread | undefined;
  private unexplainedLoad = 0;

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const pids = this.service.members?.pids ?? [];
    let threads = this.table.update(pass, pids, pass.exhaustive ? 0 : REFRESH_SECONDS);
    const watched = this.watched(threads);
    let read = threads.filter(
      (thread) => (watched.has(thread) || isDue(pass, thread)) && this.read(pass, thread, false),
    );
    if (this.mayHaveMissedWork(pass, threads, read)) {
      threads = this.table.update(pass, pids, 0);
      read = threads.filter((thread) => thread.readAt === pass.monotonic || this.read(pass, thread, true));
    }
    this.unexplainedLoad = this.unexplainedLoadOf(pass, threads, read);
    this.threads = threads;
    if (pids.length > 0 && threads.length === 0) {
      if (this.service.hiddenBy(pass)) return this.service.warnOfNoProcesses(pass);
      throw new Error(`the threads in /proc/${pids[0]}/task are missing or unreadable`);
    }
    const measured = read.filter((thread) => thread.busySeconds !== undefined);
    this.busiest = busiestOf(measured, (thread) => thread === this.busiest);
    if (this.busiest) pass.resources.thread = this.usageOf(pass, this.busiest, threads, read);
  }

  private read(pass: Pass, thread: Thread, mayHaveWoken: boolean): boolean {
    const exists = thread.read(pass, mayHaveWoken, this.service.busySeconds);
    if (!exists) this.table.remove(thread);
    return exists;
  }

  /** The threads to read in every pass. */
  private watched(threads: readonly Thread[]): Set<Thread> {
    const leastLoad = Math.max(IDLE_LOAD, IDLE_SHARE * (this.busiest?.load.average ?? 0));
    const working = threads.filter((thread) => thread.load.average >= leastLoad);
    if (working.length > MAX_WATCHED) working.sort((a, b) => b.load.average - a.load.average);
    const watched = new Set(working.slice(0, MAX_WATCHED));
    return this.busiest ? watched.add(this.busiest) : watched;
  }

  /** The service's CPU time that is neither in the threads read nor usual for the others, as a load. */
  private unexplainedLoadOf(pass: Pass, threads: readonly Thread[], read: readonly Thread[]): number {
    if (this.service.busySeconds === undefined) return 0;
    const load = (this.service.busySeconds - sumOfBusy(read)) / pass.seconds;
    return Math.max(0, load - MAX_SURGE * sumOfUnreadLoad(pass, threads));
  }

  /** Whether a thread that was not read, or is not yet known, may have become busy. */
  private mayHaveMissedWork(pass: Pass, threads: readonly Thread[], read: readonly Thread[]): boolean {
    if (this.service.busySeconds === undefined) return true;
    const rise = this.unexplainedLoadOf(pass, threads, read) - this.unexplainedLoad;
    return rise > Math.max(NOISE_LOAD, 2 * IDLE_SHARE * (this.busiest?.load.average ?? 0));
  }

  private usageOf(
    pass: Pass,
    busiest: Thread,
    threads: readonly Thread[],
    read: readonly Thread[],
  ): ResourceUsage {
    const usage: ResourceUsage = { kind: 'thread', servers: 1, busySeconds: busiest.busySeconds ?? null };
    const label = busiest.identity(pass)?.name;
    if (label !== undefined) usage.label = label;
    const pool = siblingThreads(pass, busiest, threads);
    if (pool.length === 1) return usage;

    // The threads that were not read share what is left of the service's time, by their usual loads.
    const leftSeconds = Math.max(0, (this.service.busySeconds ?? 0) - sumOfBusy(read));
    const secondsPerLoad = Math.min(
      MAX_SURGE * pass.seconds,
      leftSeconds / sumOfUnreadLoad(pass, threads) || 0,
    );
    const readSeconds = sumOfBusy(pool.filter((thread) => thread.readAt === pass.monotonic));
    const poolBusySeconds = readSeconds + secondsPerLoad * sumOfUnreadLoad(pass, pool);
    return { ...usage, poolThreads: pool.length, poolBusySeconds };
  }
}

function isDue(pass: Pass, thread: Thread): boolean {
  if (pass.exhaustive || thread.busySeconds === undefined) return true;
  // Each has its turn once a minute, at a moment set by its id so that the turns are spread out.
  const offset = thread.tid * 37;
  return (
    Math.floor((pass.monotonic + offset) / REFRESH_SECONDS) >
    Math.floor((thread.readAt + offset) / REFRESH_SECONDS)
  );
}
