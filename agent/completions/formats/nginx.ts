import { requestCounters, type PageFormat } from './format.js';

const FAMILY = 'nginx_request_seconds';
const pageOf = requestCounters(FAMILY);

/** stub_status. Tengine adds a fourth column, the milliseconds that all requests took. */
export const NGINX: PageFormat = {
  recognizes: (head) => head.startsWith('Active connections:'),
  defaultMetric: FAMILY,
  needle: '',
  pick: (text) => text.match(/.+/g) ?? [],
  parse(lines) {
    const counts =
      /^server accepts handled requests.*\n *\d+ +\d+ +(\d{1,20})(?: +(\d{1,20}))? *\nReading/m.exec(
        lines.join('\n'),
      );
    if (!counts)
      throw new Error("looks like nginx's stub_status, but has no count of requests. Check the URL");
    return pageOf(Number(counts[1]), counts[2] === undefined ? undefined : Number(counts[2]));
  },
};
