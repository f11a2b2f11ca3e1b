import type { Analysis } from '../../shared/analysis.js';
import { formatSeconds } from '../../shared/format.js';
import { warning, type Warning } from '../../shared/warning.js';

/** Some work follows the answer, and some runs in parallel; a wrong unit or count is off by more. */
const MAX_DEMAND_OVER_RESPONSE = 1.5;
/** Most logs round a duration to the millisecond. */
const ROUNDING_SECONDS = 1e-3;

/** A request cannot keep a resource busy for longer than it takes (the response time bound of Denning and Buzen, 1978). */
export function misreadingWarnings({ resources, calibration }: Analysis): Warning[] {
  const responseSeconds = calibration?.measuredSeconds;
  if (responseSeconds == null) return [];
  const suspect = resources.find(({ kind, demandSeconds, servers, method }) => {
    // Without a fitted line, the demand holds the host's other work too.
    const leastSeconds = (demandSeconds ?? 0) / (method === 'regression' ? 1 : servers);
    return (
      kind !== 'pool' &&
      kind !== 'hidden' &&
      leastSeconds > MAX_DEMAND_OVER_RESPONSE * responseSeconds + ROUNDING_SECONDS
    );
  });
  if (!suspect) return [];
  const message = `A file was probably misread, so do not rely on this answer: each request seems to need ${formatSeconds(suspect.demandSeconds)} of ${suspect.id}, which is longer than its whole measured response time of ${formatSeconds(responseSeconds)}. Check the units of the requests, the utilization and the response times (--unit), the CPU count (--capacity), and whether the log is sampled or only a part (--weight). The answer holds only if requests work in parallel or leave work behind.`;
  return [warning('misread-file', message)];
}
