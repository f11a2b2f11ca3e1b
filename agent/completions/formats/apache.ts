import { PageError, requestCounter, type PageFormat, type ParsedPage } from './format.js';

/** server-status?auto, which lighttpd has too. Its ReqPerSec is a mean since the start, and of no use. */
export const APACHE: PageFormat = {
  recognizes: (head) => /^(?:Total Accesses|ServerVersion|BusyWorkers|Scoreboard): /m.test(head),
  pick: (text) => text.match(/^(?:Total |ServerMPM|BusyWorkers|Scoreboard).*/gm) ?? [],
  parse(lines) {
    const text = lines.join('\n');
    const accesses = /^Total Accesses: (\d{1,20}) *$/m.exec(text)?.[1];
    if (!accesses) throw new PageError("is Apache's status, but counts no requests. Set ExtendedStatus On");
    const milliseconds = /^Total Duration: (\d{1,20}) *$/m.exec(text)?.[1];
    // Every MPM but event stops a request's clock twice, and each stop adds its duration
    // (ap_time_process_request in httpd's server/scoreboard.c).
    const timesAdded = /^ServerMPM: (?!event)/m.test(text) ? 2 : 1;
    const sumSeconds = milliseconds === undefined ? undefined : Number(milliseconds) / 1000 / timesAdded;
    // lighttpd, an event loop, has BusyServers instead.
    const scoreboard = /^BusyWorkers/m.test(text) ? /^Scoreboard: (\S+)/m.exec(text)?.[1] : undefined;
    return {
      ...requestCounter('apache_request_seconds_count', {
        count: Number(accesses),
        sumSeconds,
        countsPolls: true,
      }),
      ...(scoreboard && workersOf(scoreboard)),
    };
  },
};

/**
 * mod_status gives a letter per worker, and leaves out the unused slots past MaxRequestWorkers.
 * A worker that waits on a kept connection (K), logs (L) or closes (C) serves no request, but is not free.
 */
function workersOf(scoreboard: string): Partial<ParsedPage> {
  const besidesOurs = (states: RegExp): number => Math.max(0, (scoreboard.match(states)?.length ?? 0) - 1);
  const pool = { holds: 'request', program: 'apache', setting: 'MaxRequestWorkers' } as const;
  return {
    inFlight: besidesOurs(/[RWD]/g),
    resources: { 'pool:apache': { servers: scoreboard.length, inUse: besidesOurs(/[RWDKLC]/g), pool } },
    connectionHoldsWorker: true,
  };
}
