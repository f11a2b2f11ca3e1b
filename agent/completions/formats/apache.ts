import { requestCounters, type PageFormat } from './format.js';

const FAMILY = 'apache_request_seconds';
const pageOf = requestCounters(FAMILY);

/** server-status?auto, which lighttpd has too. Its ReqPerSec is a mean since the start, and of no use. */
export const APACHE: PageFormat = {
  recognizes: (head) => /^(?:Total Accesses|ServerVersion|BusyWorkers|Scoreboard): /m.test(head),
  defaultMetric: FAMILY,
  needle: 'Total ',
  pick: (text) => text.match(/^Total .*/gm) ?? [],
  parse(lines) {
    const text = lines.join('\n');
    const accesses = /^Total Accesses: (\d{1,20}) *$/m.exec(text)?.[1];
    if (!accesses) throw new Error("is Apache's status, but counts no requests. Set ExtendedStatus On");
    const milliseconds = /^Total Duration: (\d{1,20}) *$/m.exec(text)?.[1];
    return pageOf(Number(accesses), milliseconds === undefined ? undefined : Number(milliseconds));
  },
};
