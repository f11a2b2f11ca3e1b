// What is happening on the host now that bears on the forecast.
import type { Analysis } from '../../../shared/analysis.js';
import { ratio } from '../../../shared/arithmetic.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { isHeld, utilizationAt } from '../response/stations.js';
import { resourceName } from './headline.js';
import { contradictsThroughput } from './resources.js';
import type { WindowTotals } from './window.js';

type Check = (analysis: Analysis, window: WindowTotals) => Warning | null;

const SATURATED_UTILIZATION = 0.95;
const MIN_THROTTLED_SHARE = 0.05;
const MIN_STOLEN_SHARE = 0.03;
const MIN_SWAPPED_PAGES_PER_SECOND = 10;
const MIN_MEMORY_STALL_SHARE = 0.05;
/** Utilization above the line, as a share of the capacity. */
const MIN_UNEXPLAINED_UTILIZATION = 0.15;

const saturated: Check = ({ resources }) => {
  const full = resources.find(
    (resource) =>
      (resource.utilization ?? 0) >= SATURATED_UTILIZATION &&
      resource.minimumSaturationThroughput === undefined,
  );
  if (!full) return null;
  return warning(
    'saturated',
    `Saturated now: ${resourceName(full)} is ${formatPercent(full.utilization)} busy, so requests queue, and more may be arriving than finish. Shed load or add capacity; what-if ranks the upgrades.`,
  );
};

const otherWork: Check = ({ resources, throughput }) => {
  if (throughput === null) return null;
  for (const resource of resources) {
    const excess = (resource.utilization ?? 0) - (utilizationAt(resource, throughput) ?? Infinity);
    if (isHeld(resource) || excess < MIN_UNEXPLAINED_UTILIZATION) continue;
    return warning(
      'other-work',
      `Requests do not explain ${formatPercent(excess)} of the capacity of ${resourceName(resource)} in this window. The forecast takes that for a passing job such as a backup, and leaves it out. While it runs there is less room than shown.`,
    );
  }
  return null;
};

const contradicted: Check = ({ resources: [first], throughput }) => {
  if (!first || !contradictsThroughput(first, throughput)) return null;
  return warning(
    'throughput-contradicted',
    `${formatRate(throughput)} is past the limit of ${resourceName(first)}, yet that is only ${formatPercent(first.utilization)} busy. Either the count is wrong in this window, or these requests cost next to nothing, as errors do. The forecast leaves them out, and the room left is not to be trusted.`,
  );
};

const throttling: Check = (_, { signals }) => {
  const share = ratio(signals?.throttledPeriods, signals?.quotaPeriods) ?? 0;
  if (share < MIN_THROTTLED_SHARE) return null;
  return warning(
    'throttling',
    `The CPU quota stopped the service in ${formatPercent(Math.min(1, share))} of its periods, which adds to response times even when the mean use is under the quota. Raise the quota, or run fewer threads.`,
  );
};

const steal: Check = ({ resources }) => {
  const share = resources.find(({ kind }) => kind === 'cpu')?.stolenRatio ?? 0;
  if (share < MIN_STOLEN_SHARE) return null;
  return warning(
    'steal',
    `The hypervisor took ${formatPercent(share)} of the CPU time. It counts as lost capacity, and may grow with load or when burst credits run out. Consider an instance with dedicated cores.`,
  );
};

const paging: Check = (_, { signals, seconds }) => {
  const pagesPerSecond = ratio(signals?.swappedPages, seconds) ?? 0;
  const stalledShare = ratio(signals?.memoryStallSeconds, seconds) ?? 0;
  const isSwapping = pagesPerSecond >= MIN_SWAPPED_PAGES_PER_SECOND;
  if (!isSwapping && stalledShare < MIN_MEMORY_STALL_SHARE) return null;
  const evidence = isSwapping
    ? `it swaps ${formatNumber(pagesPerSecond)} pages per second`
    : `tasks wait for memory ${formatPercent(stalledShare)} of the time`;
  return warning(
    'paging',
    `The host is short of memory: ${evidence}. Paging grows faster than load, so the service may collapse before the forecast. Add memory, or run fewer requests at once.`,
  );
};

const sharedCores: Check = ({ bottleneck }, { resources }) => {
  if (!bottleneck || !resources.get(bottleneck.id)?.usage.threadsPerCore) return null;
  return warning(
    'smt',
    'These CPUs are hardware threads that share cores (SMT), and the second half of the reported capacity gives less than the first. Plan on the low end of the interval.',
  );
};

export function hostWarnings(analysis: Analysis, window: WindowTotals): Warning[] {
  const checks = [saturated, contradicted, otherWork, throttling, steal, paging, sharedCores];
  return checks.map((check) => check(analysis, window)).filter((found) => found !== null);
}
