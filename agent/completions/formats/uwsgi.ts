import { sumOf } from '../../../shared/arithmetic.js';
import { classCounters, isCount, PageError, parseJson, type PageFormat } from './format.js';

interface Stats {
  workers?: ({ id?: unknown; requests?: unknown; running_time?: unknown; cores?: unknown } | null)[];
}

/**
 * The stats server's JSON. It lists every worker that may run, and each one's threads as `cores`.
 * `running_time` is the microseconds that its requests took.
 */
export const UWSGI: PageFormat = {
  recognizes: (head) => head.startsWith('{') && /"(?:listen_queue|signal_queue)"/.test(head),
  parse(lines) {
    const listed = (parseJson(lines) as Stats).workers;
    const workers = (Array.isArray(listed) ? listed : []).flatMap((worker) => {
      const { id, requests: count, running_time: microseconds, cores } = worker ?? {};
      if (!isCount(count) || !isCount(microseconds)) return [];
      return [
        {
          value: String(id),
          count,
          sumSeconds: microseconds / 1e6,
          threads: Array.isArray(cores) ? cores.length : 0,
        },
      ];
    });
    if (workers.length === 0)
      throw new PageError("looks like uWSGI's statistics, but lists no workers. Check the address");
    // With --stats-no-cores the threads are not listed.
    const isSizeUnknown = workers.some(({ threads }) => threads === 0);
    const reading = {
      servers: sumOf(workers, ({ threads }) => threads || 1),
      busySeconds: sumOf(workers, ({ sumSeconds }) => sumSeconds),
      pool: { holds: 'request', program: 'uwsgi', setting: 'processes x threads', isSizeUnknown },
    } as const;
    const counters = workers.map(({ threads, ...counter }) => counter);
    return {
      ...classCounters('uwsgi_request_seconds_count', 'worker', counters),
      resources: { 'pool:uwsgi': reading },
    };
  },
};
