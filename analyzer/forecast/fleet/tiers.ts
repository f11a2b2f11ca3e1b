import { sumOf } from '../../../shared/arithmetic.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import type { Tier, TieredSystem } from '../../../shared/fleet.js';
import { formatPercent } from '../../../shared/format.js';
import { zip } from '../../../shared/lists.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';
import { meanReported } from '../../../shared/step-values.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { least } from './estimates.js';
import type { GroupResult } from './group.js';
import type { FleetContext } from './input.js';
import { outlookOf, todaysLoad } from './load.js';

/** When more of a tier's requests than this stray from the front door's, one visit ratio describes it badly. */
const MAX_STRAY_SHARE = 0.2;

/** The forced flow law (Denning and Buzen, 1978), as a ratio of sums over the steps in which both reported. */
function visitsOf(
  totals: Float64Array,
  frontDoor: Float64Array,
): { ratio: number; strayShare: number } | null {
  const pairs = zip(totals, frontDoor).filter(([own, front]) => own >= 0 && front >= 0);
  const requests = sumOf(pairs, ([own]) => own);
  const ratio = requests / sumOf(pairs, ([, front]) => front);
  if (!Number.isFinite(ratio)) return null;
  const stray = sumOf(pairs, ([own, front]) => Math.abs(own - ratio * front));
  return { ratio, strayShare: stray / requests || 0 };
}

function tierOf({ group, hosts }: GroupResult, visitRatio: number | null, throughput: number | null): Tier {
  const visits = group.countsRequests ? visitRatio : 1;
  const demands = new Map<string, number>();
  for (const { status, share, resources } of hosts) {
    for (const { id, demandSeconds } of resources) {
      if (status !== 'serving' || visits === null || demandSeconds === null) continue;
      // A host without a counter was fitted to all of the front door's requests.
      demands.set(id, (demands.get(id) ?? 0) + (group.countsRequests ? visits * share : 1) * demandSeconds);
    }
  }
  const limit =
    visits && group.saturationThroughput ? scaleEstimate(group.saturationThroughput, 1 / visits) : null;
  return {
    name: group.name,
    visitRatio,
    demandSeconds: demands.get(group.bottleneck?.id ?? 'cpu') ?? null,
    resourceDemandSeconds: Object.fromEntries(demands),
    bottleneck: group.bottleneck,
    saturationThroughput: limit,
    ...(group.saturationIsUpperBound && { saturationIsUpperBound: true }),
    headroomRatio: headroomOf(throughput, limit),
  };
}

function tierWarnings(tier: Tier, strayShare = 0): Warning[] {
  if (!tier.saturationThroughput) {
    const message = `No limit is known for the tier ${tier.name}, so the system may saturate sooner than shown. Check that its hosts serve the front door's requests.`;
    return [warning('tier-without-forecast', message)];
  }
  if (strayShare <= MAX_STRAY_SHARE) return [];
  const message = `The requests of ${tier.name} stray by ${formatPercent(strayShare)} from the front door's pattern, so its visit ratio is only a mean. If it has other callers, narrow its selector; its own row as a group holds either way.`;
  return [warning('tier-load-unrelated', message)];
}

export function analyzeSystem(
  groups: readonly GroupResult[],
  frontDoor: { totals: Float64Array; responseSeconds: number | null; dailyPeaks?: ThroughputPoint[] },
  context: FleetContext,
): { system: TieredSystem; warnings: Warning[] } {
  const { totals, responseSeconds } = frontDoor;
  const { throughput } = todaysLoad(totals, context);
  const visits = groups.map((tier) => (tier.group.countsRequests ? visitsOf(tier.totals, totals) : null));
  const tiers = groups.map((tier, index) => tierOf(tier, visits[index]?.ratio ?? null, throughput));
  const warnings = tiers.flatMap((tier, index) => tierWarnings(tier, visits[index]?.strayShare));
  const limitOf = (tier: Tier): number => tier.saturationThroughput?.estimate ?? Number.MAX_VALUE;
  tiers.sort((a, b) => limitOf(a) - limitOf(b));
  const saturationThroughput = least(tiers.flatMap((tier) => tier.saturationThroughput ?? []));
  const [first] = tiers;
  const system = {
    throughput,
    meanThroughput: meanReported(totals),
    measuredResponseSeconds: responseSeconds,
    tiers,
    bottleneck:
      first?.saturationThroughput && first.bottleneck ? { tier: first.name, ...first.bottleneck } : null,
    saturationThroughput,
    ...(tiers.some((tier) => tier.saturationIsUpperBound) && { saturationIsUpperBound: true }),
    headroomRatio: headroomOf(throughput, saturationThroughput),
    outlook: outlookOf(totals, saturationThroughput, context, frontDoor.dailyPeaks),
  };
  return { system, warnings };
}
