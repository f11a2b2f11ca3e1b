import type { MetricSample, PageFormat } from './format.js';

const RESPONSES = 'haproxy_frontend_http_responses_total';
const SESSIONS = 'haproxy_frontend_sessions_total';
/** Not 1xx: such a response comes before the final one of the same request. */
const CODES = ['2xx', '3xx', '4xx', '5xx', 'other'];

interface Frontend {
  labels: [string, string][];
  /** NaN for an empty cell. */
  cell(column: string): number;
}

/** The statistics as CSV (HAProxy Management Guide, section 9.1). Only frontends count: listeners, backends and servers repeat their requests. */
export const HAPROXY: PageFormat = {
  recognizes: (head) => head.startsWith('# pxname,svname,'),
  defaultMetric: RESPONSES,
  needle: '',
  pick: (text) => text.match(/# pxname,.*|^[^,\n]*,FRONTEND,.*/gm) ?? [],
  parse([header = '', ...rows]) {
    const columns = header.slice(2).split(',');
    const frontends = rows.map((row): Frontend => {
      // No cell of a frontend is quoted, since a proxy's name cannot hold a comma.
      const cells = row.split(',');
      const cell = (column: string): number => Number(cells[columns.indexOf(column)] || NaN);
      return { labels: [['proxy', row.slice(0, row.indexOf(','))]], cell };
    });
    const ours = servingUs(frontends);
    const samples = frontends.flatMap((frontend) => samplesOf(frontend, frontend === ours));
    return { samples, types: new Map([RESPONSES, SESSIONS].map((name) => [name, 'counter'])) };
  },
};

function samplesOf({ labels, cell }: Frontend, servesUs: boolean): MetricSample[] {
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
function servingUs(frontends: Frontend[]): Frontend | undefined {
  const interceptedShare = ({ cell }: Frontend): number => cell('intercepted') / cell('req_tot') || 0;
  // Before version 1.7 there is no such column.
  const candidates = frontends.filter(
    ({ cell }) => cell('scur') > 0 && cell('intercepted') !== 0 && cell('hrsp_2xx') >= 0,
  );
  return candidates.sort((a, b) => interceptedShare(b) - interceptedShare(a))[0];
}
