import type { ResourceUsage } from '../../../shared/interval.js';
import { REFRESH_SECONDS, type Collector, type Pass } from '../collector.js';
import { poolOf } from './pool.js';
import { busiestOf } from './recent-load.js';
import type { Service } from './service.js';
import { ThreadTable, type Thread } from './thread-table.js';

/** A thread below this share of the busiest one's load is read only in its turn. */
const IDLE_SHARE = 0.05;
/** So is one that uses less of a CPU than this, however idle the busiest is. */
const IDLE_LOAD = 1e-4;
/** A rise in the CPU time that no thread read explains, below this much of a CPU, is rounding. */
const NOISE_LOAD = 0.01;

const sumOfBusy = (threads: readonly Thread[]): number =>
  threads.reduce((sum, thread) => sum + (thread.busySeconds ?? 0), 0);

/** The service's busiest thread, and the pool of workers that it belongs to. */
export class ThreadCollector implements Collector {
  readonly name = 'thread';
  private readonly table = new ThreadTable();
  private busiest: Thread | undefined;
  private unexplainedLoad = 0;

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const pids = this.service.members?.pids ?? [];
    let threads = this.table.update(pass, pids, pass.exhaustive ? 0 : REFRESH_SECONDS);
    let read = threads.filter((thread) => this.isDue(pass, thread) && this.read(pass, thread, false));
    if (this.hasSurprise(pass, read)) {
      threads = this.table.update(pass, pids, 0);
      read = threads.filter((thread) => thread.readAt === pass.monotonic || this.read(pass, thread, true));
    }
    this.unexplainedLoad = this.unexplained(pass, read);
    if (pids.length > 0 && threads.length === 0) {
      throw new Error(`the threads in /proc/${pids[0]}/task are missing or unreadable`);
    }
    const measured = read.filter((thread) => thread.busySeconds !== undefined);
    this.busiest = busiestOf(measured, (thread) => thread === this.busiest);
    if (this.busiest) pass.resources.thread = usageOf(pass, this.busiest, threads);
  }

  private read(pass: Pass, thread: Thread, mayHaveWoken: boolean): boolean {
    const exists = thread.read(pass, mayHaveWoken);
    if (!exists) this.table.remove(thread);
    return exists;
  }

  private isDue(pass: Pass, thread: Thread): boolean {
    if (pass.exhaustive || thread.busySeconds === undefined || thread === this.busiest) return true;
    if (thread.load.average >= Math.max(IDLE_LOAD, IDLE_SHARE * (this.busiest?.load.average ?? 0)))
      return true;
    // Each has its turn once a minute, at a moment set by its id so that the turns are spread out.
    const turnAt = (time: number): number => Math.floor((time + thread.tid * 37) / REFRESH_SECONDS);
    return turnAt(pass.monotonic) !== turnAt(thread.readAt);
  }

  private unexplained(pass: Pass, read: Thread[]): number {
    const { busySeconds } = this.service;
    return busySeconds === undefined ? 0 : Math.max(0, busySeconds - sumOfBusy(read)) / pass.seconds;
  }

  /** Whether a thread that was not read, or is not yet known, may have become busy. */
  private hasSurprise(pass: Pass, read: Thread[]): boolean {
    if (this.service.busySeconds === undefined) return true;
    const rise = this.unexplained(pass, read) - this.unexplainedLoad;
    return rise > Math.max(NOISE_LOAD, 2 * IDLE_SHARE * (this.busiest?.load.average ?? 0));
  }
}

function usageOf(pass: Pass, busiest: Thread, threads: readonly Thread[]): ResourceUsage {
  const usage: ResourceUsage = { kind: 'thread', servers: 1, busySeconds: busiest.busySeconds! };
  const label = busiest.identity(pass)?.name;
  if (label !== undefined) usage.label = label;
  const pool = poolOf(pass, busiest, threads);
  if (pool.length > 1) {
    usage.poolThreads = pool.length;
    usage.poolBusySeconds = sumOfBusy(pool.filter((thread) => thread.readAt === pass.monotonic));
  }
  return usage;
}
