import { basicAuthorization, credentialsOf } from '../../platform/http-client.js';
import { InputError } from '../../shared/errors.js';

export interface Endpoint {
  /** Without the user name and password. */
  url: URL;
  authorization: string | undefined;
  /** For people: without the user name, the password or the query, which may hold a token. */
  description: string;
}

export function parseEndpoint(text: string): Endpoint {
  const url = URL.canParse(text) ? new URL(text) : null;
  // With an unescaped "/", "?" or "#" in the password, the parser takes the credentials for the host.
  const hasStrayAt =
    url &&
    !url.username &&
    !url.password &&
    /^[^@]*\/\/[^@/]*:[^@]*@/.test(text) &&
    !url.search.includes('=');
  if (!url || hasStrayAt) {
    throw new InputError(
      '--completions: not a valid URL; write special characters in a password as %XX, and "@" in a path as %40',
    );
  }
  const credentials = credentialsOf(url);
  url.username = url.password = '';
  // Apache's and HAProxy's switches are worth showing, and are no secret.
  const query = /^\?(?:auto|stats;csv)$/.test(url.search) ? url.search : '';
  return {
    url,
    authorization: credentials ? basicAuthorization(credentials) : undefined,
    description: url.origin + url.pathname.replace(/;[^;/]*=[^;/]*/g, '') + query,
  };
}
