import { sumOf } from '../../../shared/arithmetic.js';
import { classCounters, isCount, PageError, parseJson, type PageFormat } from './format.js';

interface Status {
  requests_count?: unknown;
  max_threads?: unknown;
  pool_capacity?: unknown;
  backlog?: unknown;
}

interface Stats extends Status {
  worker_status?: ({ index?: unknown; last_status?: Status } | null)[];
}

/** The control server's /stats (Puma's docs/stats.md). In a cluster, each worker's figures are up to 5 s old. */
export const PUMA: PageFormat = {
  recognizes: (head) => head.startsWith('{') && /"(?:pool_capacity|booted_workers)"/.test(head),
  parse(lines) {
    const stats = parseJson(lines) as Stats;
    const all = Array.isArray(stats.worker_status) ? stats.worker_status : [{ index: 0, last_status: stats }];
    // A worker that is starting has no status yet.
    const workers = all.flatMap((worker) => {
      const {
        requests_count: count,
        max_threads: threads,
        pool_capacity: free,
        backlog,
      } = worker?.last_status ?? {};
      if (!isCount(count) || !isCount(threads) || !isCount(free) || !isCount(backlog)) return [];
      return [{ value: String(worker?.index), count, threads, busy: Math.max(0, threads - free), backlog }];
    });
    const servers = sumOf(workers, ({ threads }) => threads);
    if (servers === 0)
      throw new PageError(
        "is Puma's status, but counts no requests yet. Use Puma 5 or later, and wait for its workers",
      );
    const inUse = sumOf(workers, ({ busy }) => busy);
    const pool = { holds: 'request', program: 'puma', setting: 'workers x threads' } as const;
    return {
      ...classCounters(
        'puma_requests_total',
        'worker',
        workers.map(({ value, count }) => ({ value, count })),
      ),
      inFlight: inUse + sumOf(workers, ({ backlog }) => backlog),
      resources: { 'pool:puma': { servers: (servers * all.length) / workers.length, inUse, pool } },
    };
  },
};
