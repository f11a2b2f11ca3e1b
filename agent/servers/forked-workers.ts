import { sumOf } from '../../shared/arithmetic.js';
import type { HostProcess } from './system/processes.js';

/** Programs that fork workers which each serve many requests at once, or none. */
const NO_POOL =
  /\b(?:uvicorn|hypercorn|granian|sanic|tornado|aiohttp|hypnotoad|falcon|swoole|workerman|lighttpd|celery|sshd|cron|smbd)\b|^(?:ba|da|z)?sh\b/i;
/** Ruby has a timer thread. Node.js, Go and the JVM have many more. */
const MAX_WORKER_THREADS = 2;

/** Unicorn, from 6.1, and Starman wait as an event loop does, and still take one request at a time. */
const KNOWN_PREFORKING = /^(?:unicorn|pitchfork|starman)\w* master\b/;

export interface ForkedWorkers {
  master: HostProcess;
  workers: HostProcess[];
  isAssumed: boolean;
}

/** The largest group of workers that one master forked and that look as if each takes one request at a time. */
export function findForkedWorkers(processes: readonly HostProcess[]): ForkedWorkers | undefined {
  const groups = processes.flatMap((master) => {
    const workers = master.children.filter(({ name }) => name === master.name);
    const isAssumed = !KNOWN_PREFORKING.test(master.title);
    if (workers.length < 2 || NO_POOL.test(master.name) || NO_POOL.test(master.title)) return [];
    // A parent that wakes as often as its children takes the requests itself, and only hands them work.
    const doWorkersServe = sumOf(workers, ({ sleeps }) => sleeps) > 4 * master.sleeps;
    // The kernel function that a process sleeps in shows only to those who may trace it.
    const isEventLoop = (worker: HostProcess): boolean =>
      worker.threadCount > MAX_WORKER_THREADS || /ep_poll|epoll|io_cqring/.test(worker.read('wchan') ?? '');
    return isAssumed && (!doWorkersServe || workers.some(isEventLoop)) ? [] : { master, workers, isAssumed };
  });
  return groups.sort((a, b) => b.workers.length - a.workers.length)[0];
}
