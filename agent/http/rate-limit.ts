import { InputError } from '../../shared/errors.js';
import type { RateLimit } from '../config/web-config.js';
import { systemClock } from '../clock.js';
import type { Guard } from './guard.js';

/** One token bucket for all clients, as in node_exporter. */
export function limitRate({ intervalSeconds, burst }: RateLimit): Guard {
  let tokens = burst;
  let filledAt = systemClock.monotonic();
  return () => {
    const now = systemClock.monotonic();
    tokens = Math.min(burst, tokens + (now - filledAt) / intervalSeconds);
    filledAt = now;
    if (tokens < 1) throw new InputError("More requests than the web config's rate_limit", 'rate-limited');
    tokens--;
  };
}
