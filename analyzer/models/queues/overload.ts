import { formatNumber } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Counts } from './notation.js';

export function overloadWarning(subject: string, load: number): Warning {
  return warning(
    'model-unstable',
    `${subject} is offered ${formatNumber(load * 100, 4)}% of the work that it can do, so its line grows ` +
      'without end. Add servers, make them faster or lower the arrival rate.',
  );
}

/** Some books count only the waiting places, so a capacity under the servers may not be what was meant. */
export function spareServersWarnings({ servers, capacity }: Counts): Warning[] {
  if (servers <= capacity || servers === Infinity) return [];
  const message = `There is room for ${capacity} jobs, so the other servers are never used: the capacity counts the jobs in service. For ${capacity} waiting places, give a capacity of ${servers + capacity}.`;
  return [warning('queue-spare-servers', message)];
}
