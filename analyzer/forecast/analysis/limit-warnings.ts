// Limits that are not known for sure. These depend on the forecast, so a what-if answer works them out anew.
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatRate } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { listOf } from './headline.js';
import { SOFTWARE_CHECKS, type Limits } from './software-warnings.js';

type Outcome = Limits & Pick<Analysis, 'throughput'>;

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
  if (first?.kind !== 'disk' || !first.saturationIsLowerBound) return null;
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

const CHECKS: Record<string, (outcome: Outcome) => Warning | null> = {
  ...SOFTWARE_CHECKS,
  'disk-limit-unknown': diskWarning,
  'parallel-disk': parallelDiskWarning,
  'link-limit-unknown': linkWarning,
};

export const LIMIT_WARNING_CODES = Object.keys(CHECKS);

export function limitWarnings(outcome: Outcome): Warning[] {
  return Object.values(CHECKS).flatMap((check) => check(outcome) ?? []);
}
