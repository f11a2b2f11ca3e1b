import { InputError } from '../../../shared/errors.js';

const MAX_SERVERS = 1e9;

function check(servers: number, offeredLoad: number): void {
  if (!Number.isInteger(servers) || servers < 1 || servers > MAX_SERVERS) {
    throw new InputError(`servers: ${servers} is not a whole number from 1 to ${MAX_SERVERS}`);
  }
  if (!Number.isFinite(offeredLoad) || offeredLoad < 0) {
    throw new InputError(`offeredLoad: ${offeredLoad} is not a number of 0 or more`);
  }
}

/**
 * The share of arrivals that find every server busy and are lost, in M/G/m/m (Erlang 1917).
 * @param offeredLoad The arrival rate times the service time, in erlangs.
 */
export function erlangB(servers: number, offeredLoad: number): number {
  check(servers, offeredLoad);
  // 1/B is the sum of P(n)/P(m) from n = m down: no factorial, and it stops once the terms are negligible.
  let sum = 1;
  let term = 1;
  for (let busy = servers; busy > 0 && term > sum * 1e-20; busy--) {
    term *= busy / offeredLoad;
    sum += term;
  }
  return 1 / sum;
}

/** The share of arrivals that must wait in M/M/m: 1 when the load is too much for the servers. */
export function erlangC(servers: number, offeredLoad: number): number {
  const loss = erlangB(servers, offeredLoad);
  if (offeredLoad >= servers) return 1;
  return (servers * loss) / (servers - offeredLoad + offeredLoad * loss);
}
