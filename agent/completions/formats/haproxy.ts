import { sumOf } from '../../../shared/arithmetic.js';
import type { MetricSample, PageFormat } from './format.js';

const RESPONSES = 'haproxy_frontend_http_responses_total';
const SESSIONS = 'haproxy_frontend_sessions_total';
/** Not 1xx: such a response comes before the final one of the same request. */
const CODES = ['2xx', '3xx', '4xx', '5xx', 'other'];

interface Proxy {
  labels: [string, string][];
  isFrontend: boolean;
  /** NaN for an empty cell. */
  cell(column: string): number;
}

/**
 * The statistics as CSV (HAProxy Management Guide, section 9.1). Only frontends count requests: listeners, backends
 * and servers repeat them. A poll passes through a frontend, unless it goes to the stats socket.
 */
export function haproxyFormat({ countsPolls }: { countsPolls: boolean }): PageFormat {
  return {
    recognizes: (head) => head.startsWith('# pxname,svname,'),
    pick: (text) => text.match(/# pxname,.*|^[^,\n]*,(?:FRONTEND|BACKEND),.*/gm) ?? [],
    parse([header = '', ...rows]) {
      const columns = header.slice(2).split(',');
      const proxies = rows.map((row): Proxy => {
        // No cell that we read is quoted, since a proxy's name cannot hold a comma.
        const cells = row.split(',');
        const cell = (column: string): number => Number(cells[columns.indexOf(column)] || NaN);
        return { labels: [['proxy', cells[0] ?? '']], isFrontend: cells[1] === 'FRONTEND', cell };
      });
      const frontends = proxies.filter(({ isFrontend }) => isFrontend);
      const ours = countsPolls ? servingUs(frontends) : undefined;
      // A frontend's sessions include idle connections. An HTTP backend's are requests, queued or being served.
      const backends = proxies.filter(
        ({ isFrontend, cell }) => !isFrontend && cell('hrsp_2xx') >= 0 && cell('scur') >= 0,
      );
      return {
        samples: frontends.flatMap((frontend) => samplesOf(frontend, frontend === ours)),
        types: new Map([RESPONSES, SESSIONS].map((name) => [name, 'counter'])),
        defaultMetric: RESPONSES,
        inFlight: backends.length > 0 ? sumOf(backends, ({ cell }) => cell('scur')) : undefined,
      };
    },
  };
}

function samplesOf({ labels, cell }: Proxy, servesUs: boolean): MetricSample[] {
  const responses = CODES.map((code) => ({
    name: RESPONSES,
    labels: new Map([...labels, ['code', code]]),
    value: cell(`hrsp_${code}`),
    countsPolls: servesUs && code === '2xx',
  }));
  const sessions = { name: SESSIONS, labels: new Map(labels), value: cell('stot') };
  return [...responses, sessions].filter(({ value }) => Number.isFinite(value));
}

/** The frontend that serves this page has a session open now, and answers requests by itself. */
function servingUs(frontends: Proxy[]): Proxy | undefined {
  const interceptedShare = ({ cell }: Proxy): number => cell('intercepted') / cell('req_tot') || 0;
  // Before version 1.7 there is no such column.
  const candidates = frontends.filter(
    ({ cell }) => cell('scur') > 0 && cell('intercepted') !== 0 && cell('hrsp_2xx') >= 0,
  );
  return candidates.sort((a, b) => interceptedShare(b) - interceptedShare(a))[0];
}
