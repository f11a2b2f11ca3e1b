import { createHmac, randomBytes } from 'node:crypto';
import { InputError } from '../../shared/errors.js';
import type { Guard } from './guards.js';
import type { WorkerClient } from './worker/worker-client.js';
import type { PasswordJob } from './worker/password-thread.js';

const MAX_REMEMBERED = 100;

function remember(digests: Set<string>, digest: string): void {
  digests.add(digest);
  const [oldest = digest] = digests;
  if (digests.size > MAX_REMEMBERED) digests.delete(oldest);
}

/** Bcrypt runs once for each user and password, on its own thread; a scraper's later requests cost a hash. */
export function requirePassword(
  users: ReadonlyMap<string, string>,
  bcrypt: WorkerClient<PasswordJob, boolean>,
): Guard {
  const key = randomBytes(32);
  const [anyHash = ''] = users.values();
  // Two sets, so that wrong guesses cannot push the scraper's right one out.
  const accepted = new Set<string>();
  const refused = new Set<string>();
  const checking = new Map<string, Promise<boolean>>();

  async function check(credentials: string, digest: string): Promise<boolean> {
    const [user = '', ...rest] = credentials.split(':');
    // An unknown user takes as long as a known one, so the time taken tells no names.
    const hash = users.get(user) ?? anyHash;
    const isRight = (await bcrypt.run({ password: rest.join(':'), hash })) && users.has(user);
    remember(isRight ? accepted : refused, digest);
    return isRight;
  }

  function isAllowed(credentials: string): boolean | Promise<boolean> {
    const digest = createHmac('sha256', key).update(credentials).digest('base64');
    if (accepted.has(digest)) return true;
    if (refused.has(digest)) return false;
    const verdict = checking.get(digest) ?? check(credentials, digest).finally(() => checking.delete(digest));
    checking.set(digest, verdict);
    return verdict;
  }

  return async (request, response) => {
    const encoded = /^basic +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (encoded && (await isAllowed(Buffer.from(encoded, 'base64').toString()))) return;
    response.setHeader('WWW-Authenticate', 'Basic realm="kneepoint", charset="UTF-8"');
    throw new InputError('Give a user and password of the web config, by basic auth', 'unauthorized');
  };
}
