import type { VNode } from 'preact';
import { Prose } from '../parts/prose.js';

const SOURCES = [
  ['Every server that it finds here', '--discover'],
  [
    'Prometheus metrics',
    '--completions http://localhost:8080/metrics --completions-metric http_requests_total',
  ],
  ['nginx, Apache or HAProxy status', '--completions http://localhost/nginx_status'],
  ['An access log', '--completions log:/var/log/nginx/access.log'],
];

export function SourceGuide(): VNode {
  return (
    <div class="guide stack">
      <div>
        <h2>Tell the agent where requests are counted</h2>
        <p class="note">
          Every forecast rests on the number of requests that your service completes. Restart the agent in one
          of these ways, with your own address or file.
        </p>
      </div>
      <dl>
        {SOURCES.map(([source, flags]) => (
          <>
            <dt>{source}</dt>
            <dd>
              <code>
                <Prose text={`kneepoint serve ${flags}`} />
              </code>
            </dd>
          </>
        ))}
      </dl>
      <p class="note">
        To see a full answer first, run <code>kneepoint demo</code>.
      </p>
    </div>
  );
}
