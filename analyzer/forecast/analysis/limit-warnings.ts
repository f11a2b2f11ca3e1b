// Limits that are not known for sure. These depend on the forecast, so a what-if answer works them out anew.
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatRate } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { listOf } from './headline.js';

type Outcome = Pick<Analysis, 'resources' | 'saturationThroughput' | 'throughput' | 'hiddenLimitThroughput'>;

export const LIMIT_WARNING_CODES = [
  'link-limit-unknown',
  'disk-limit-unknown',
  'parallel-disk',
  'hidden-limit',
];

/** No link is slower than this, so less traffic is not worth a word. */
const MIN_LINK_BITS_PER_SECOND = 1e6;

function linkWarning({ resources, saturationThroughput, throughput }: Outcome): Warning | null {
  const rate = saturationThroughput?.estimate ?? throughput ?? 0;
  const bitsOf = (link: ResourceAnalysis): number => 8 * (link.bytesPerRequest ?? 0) * rate;
  const links = resources
    .filter((link) => link.kind === 'network' && link.utilization === null && link.demandSeconds === null)
    .filter((link) => bitsOf(link) >= MIN_LINK_BITS_PER_SECOND)
    .sort((a, b) => bitsOf(b) - bitsOf(a));
  const busiest = links[0];
  if (!busiest) return null;
  return warning(
    'link-limit-unknown',
    `The speed of ${listOf(links.map(({ id }) => id))} is unknown, so the forecast leaves it out. At ${formatRate(rate)}, ${busiest.id} would carry ${formatNumber(bitsOf(busiest) / 1e6)} Mbit/s. Declare its limit, as in --capacity ${busiest.id}=1Gbit.`,
  );
}

function diskWarning({ resources: [first] }: Outcome): Warning | null {
  if (!first?.saturationIsLowerBound) return null;
  return warning(
    'disk-limit-unknown',
    `${first.id} is judged on its busy time. An SSD, an array or a cloud volume can do more at 100% busy, so its limit is a lower bound. Declare the real one, as in --capacity ${first.id}=16000iops.`,
  );
}

function parallelDiskWarning({ resources, saturationThroughput }: Outcome): Warning | null {
  const limit = saturationThroughput?.estimate ?? Infinity;
  const disk = resources.find(
    ({ minimumSaturationThroughput }) => (minimumSaturationThroughput ?? Infinity) < limit,
  );
  if (!disk) return null;
  return warning(
    'parallel-disk',
    `By busy time ${disk.id} would saturate first, at ${formatRate(disk.minimumSaturationThroughput)}, but its I/Os took no longer as its queue deepened: it has more to give, and no counter says how much. Declare its limit, as in --capacity ${disk.id}=16000iops.`,
  );
}

function hiddenLimitWarning({ hiddenLimitThroughput }: Outcome): Warning | null {
  if (hiddenLimitThroughput === null) return null;
  return warning(
    'hidden-limit',
    `Near ${formatRate(hiddenLimitThroughput)} throughput flattens or response time climbs while every resource has room. Something that no counter shows may be the real limit, and the estimate is only an upper bound. Look at locks, connection and worker pools, rate limits and remote services.`,
  );
}

export function limitWarnings(outcome: Outcome): Warning[] {
  const checks = [hiddenLimitWarning, diskWarning, parallelDiskWarning, linkWarning];
  return checks.map((check) => check(outcome)).filter((found) => found !== null);
}
