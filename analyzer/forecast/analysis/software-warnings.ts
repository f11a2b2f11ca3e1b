// What is not known of pools, locks and whatever else a request waits for.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatPercent, formatRate, formatSeconds } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Ranking } from './bottleneck.js';
import { resourceName } from './headline.js';
import { SETTLING_STEPS } from './upper-bound.js';

export type Limits = Pick<Ranking, 'resources' | 'saturationThroughput'> &
  Partial<Pick<Ranking, 'upperBound'>>;

function hiddenLimit({ resources }: Limits): Warning | null {
  const hidden = resources.find(({ kind }) => kind === 'hidden');
  if (!hidden) return null;
  const rate = formatRate(hidden.saturationThroughput);
  const evidence = hidden.saturationIsLowerBound
    ? `Throughput stops rising at ${rate} while every measured resource has room`
    : `Response time climbs with load as at a queue that saturates near ${rate}, and no measured resource explains it`;
  const meaning = hidden.isUnconfirmed
    ? 'A slowdown that has no limit would look much the same so far; a higher load will tell which it is. The figures take it to be a queue, which more hardware will not help'
    : 'More hardware will not help';
  return warning(
    'hidden-limit',
    `${evidence}. ${meaning}. Look for a lock, a pool, a rate limit or a remote service, and declare a pool with --capacity pool:NAME=N.`,
  );
}

function upperBound({ resources: [first], saturationThroughput, upperBound }: Limits): Warning | null {
  if (!first || upperBound?.cause !== 'waiting') return null;
  const { responseSeconds, unmeasuredSeconds } = upperBound;
  return warning(
    'upper-bound',
    `The service can take at most ${formatRate(saturationThroughput?.estimate)}, the limit of ${resourceName(first)}, and may stop far sooner: a request spends ${formatPercent(unmeasuredSeconds / responseSeconds)} of its ${formatSeconds(responseSeconds)} waiting for something that is not measured. ${SETTLING_STEPS.waiting}`,
  );
}

function unsureLock({ resources: [first] }: Limits): Warning | null {
  if (first?.kind !== 'interpreter-lock' || !first.saturationIsLowerBound) return null;
  return warning(
    'lock-unconfirmed',
    "The forecast takes the service's threads to run one at a time, under the interpreter's lock. Native code may release it, and then the limit is higher. The load has not shown which: measure across a busy and a quiet period, with response times.",
  );
}

function unknownPoolSize({ resources }: Limits): Warning | null {
  const found = resources.find(({ pool }) => pool?.isSizeUnknown);
  if (!found?.pool) return null;
  const { id, servers, pool } = found;
  const setting = [pool.program, pool.setting].filter(Boolean).join("'s ") || id;
  return warning(
    'pool-size-unknown',
    `The size of ${id} could not be read from ${setting}. The forecast uses the ${formatNumber(servers)} that were seen, so the real limit may be higher. Give the size with --capacity ${id}=N.`,
  );
}

function unusedPool({ resources, saturationThroughput }: Limits): Warning | null {
  const isUnused = ({ kind, demandSeconds }: ResourceAnalysis): boolean =>
    kind === 'pool' && demandSeconds === null;
  // A pool that is held for part of a request and reports no use is simply idle.
  const pool = resources.find((each) => isUnused(each) && each.pool?.holds === 'request');
  if (!pool || !saturationThroughput) return null;
  return warning(
    'pool-not-timed',
    `The forecast leaves out ${pool.id}: nothing says how long a request holds one of its ${formatNumber(pool.servers)}, or more requests were in progress than it has room for. Check its size, and give --completions a source with durations, such as an access log or a histogram.`,
  );
}

export const SOFTWARE_CHECKS = {
  'hidden-limit': hiddenLimit,
  'upper-bound': upperBound,
  'lock-unconfirmed': unsureLock,
  'pool-size-unknown': unknownPoolSize,
  'pool-not-timed': unusedPool,
};
