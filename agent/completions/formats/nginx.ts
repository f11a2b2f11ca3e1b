import { PageError, requestCounter, type PageFormat } from './format.js';

const COUNTS =
  /^server accepts handled requests.*\s+\d+ +\d+ +(\d{1,20})(?: +(\d{1,20}))?\s+^Reading: (\d{1,9}) Writing: (\d{1,9})/m;

/** stub_status. Tengine adds a fourth column, the milliseconds that all requests took. */
export const NGINX: PageFormat = {
  recognizes: (head) => head.startsWith('Active connections:'),
  parse(lines) {
    const [, requests, milliseconds, reading, writing] = COUNTS.exec(lines.join('\n')) ?? [];
    if (!requests)
      throw new PageError("looks like nginx's stub_status, but has no count of requests. Check the URL");
    const sumSeconds = milliseconds === undefined ? undefined : Number(milliseconds) / 1000;
    return {
      ...requestCounter('nginx_request_seconds_count', {
        count: Number(requests),
        sumSeconds,
        countsPolls: true,
      }),
      inFlight: Math.max(0, Number(reading) + Number(writing) - 1),
    };
  },
};
