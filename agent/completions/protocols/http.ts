import { basicAuthorization, HttpClient } from '../../../platform/http-client.js';
import { APACHE } from '../formats/apache.js';
import { PageError } from '../formats/format.js';
import { haproxyFormat } from '../formats/haproxy.js';
import { NGINX } from '../formats/nginx.js';
import { PageReader } from '../formats/page-reader.js';
import { phpFpmFormat } from '../formats/php-fpm.js';
import { prometheusFormat } from '../formats/prometheus.js';
import { PUMA } from '../formats/puma.js';
import { UWSGI } from '../formats/uwsgi.js';
import { MAX_PAGE_BYTES, type OpenClient } from './protocol.js';

const ACCEPT = 'text/plain;version=0.0.4, application/openmetrics-text;version=1.0.0;q=0.5, */*;q=0.1';

/** A page of metrics or a server's status page; its content tells which. */
export const openHttp: OpenClient = ({ url, port, socketPath, user = '', password = '', tls }, selector) => {
  const formats = [
    ...[NGINX, haproxyFormat({ countsPolls: true }), APACHE, phpFpmFormat(), PUMA, UWSGI],
    prometheusFormat(selector, { path: url.pathname, port }),
  ];
  const headers = {
    accept: ACCEPT,
    ...((user || password) && { authorization: basicAuthorization({ user, password }) }),
  };
  const client = new HttpClient({ headers, socketPath, tls, limitBytes: MAX_PAGE_BYTES });
  return {
    async read() {
      const response = await client.send(url);
      if (response.status !== 200) {
        response.discard();
        throw new PageError(`answers with status ${response.status}. ${adviceFor(response.status)}`);
      }
      const reader = new PageReader(formats);
      await response.read((piece) => reader.take(piece));
      return reader.finish();
    },
    close: () => client.close(),
  };
};

function adviceFor(status: number): string {
  if (status === 401 || status === 403) return 'Allow this host, or put USER:PASSWORD@ in the URL';
  if (status >= 300 && status < 400)
    return 'Redirects are not followed, so give the address that it leads to';
  if (status === 400) return 'Check the path, and whether it wants https://';
  return 'Check the path, and that the application is healthy';
}
