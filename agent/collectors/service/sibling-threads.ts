import type { Pass } from '../collector.js';
import type { Thread } from './thread-table.js';

/** A worker has at least this share of the busiest one's load. Helpers of the same name, as in Node.js, have far less. */
const WORKER_SHARE = 0.15;

/** `http-nio-exec-12` and `http-nio-exec-3` do the same job. */
const jobOf = (name: string): string => name.replace(/\d+/g, '');

/**
 * The threads that share the busiest one's job, itself included. Forked workers count even while idle:
 * at light load the kernel hands most connections to one of them.
 */
export function siblingThreads(pass: Pass, busiest: Thread, threads: readonly Thread[]): Thread[] {
  const leader = busiest.identity(pass);
  if (!leader) return [busiest];
  const job = jobOf(leader.name);
  const isForked = (thread: Thread): boolean => busiest.tid === busiest.pid && thread.tid === thread.pid;
  return threads.filter((thread) => {
    if (thread === busiest) return true;
    // A master process does not serve requests, however idle its workers are.
    if (thread.tid === leader.parentPid) return false;
    const works = thread.load.average > 0 && thread.load.average >= WORKER_SHARE * busiest.load.average;
    const stat = works || isForked(thread) ? thread.identity(pass) : null;
    if (!stat || (stat.name !== leader.name && jobOf(stat.name) !== job)) return false;
    return works || stat.parentPid === leader.parentPid;
  });
}
