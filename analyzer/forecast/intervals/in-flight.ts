import { highestWhere } from '../../../shared/bisect.js';
import { erlangC } from '../../models/queues/erlang.js';

/** Waits as a share of those in M/M/m, between constant service times (0.5) and exponential ones (1). */
const USUAL_WAIT_SCALE = 0.75;

/** The mean number waiting in M/M/m (Erlang, 1917), with this many of the servers busy. */
export function waitingAt(busy: number, servers: number): number {
  if (busy >= servers) return Infinity;
  return (erlangC(Math.max(1, Math.round(servers)), busy) * busy) / (servers - busy);
}

/**
 * How many servers are busy when `inFlight` requests hold one or wait for one. Waits are `waitScale` times those
 * of M/M/m, which is (1 + cv²) / 2 in the approximation of Allen (1978). At 0, no wait was counted.
 */
export function busyAmong(inFlight: number, servers: number, waitScale = USUAL_WAIT_SCALE): number {
  if (waitScale === 0 || waitingAt(inFlight, servers) <= 1e-4 * inFlight) return inFlight;
  const fits = (busy: number): boolean => busy + waitScale * waitingAt(busy, servers) <= inFlight;
  return highestWhere(0, Math.min(inFlight, servers), fits);
}
