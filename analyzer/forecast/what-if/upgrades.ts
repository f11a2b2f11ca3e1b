import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import type { ResourceChange, Upgrade } from '../../../shared/what-if.js';
import { isProcessor } from '../intervals/utilization.js';
import { afterChange, lacksServerCount, type Scenario } from './scenario.js';

/** Only the first resources to saturate are worth upgrading, and a large host has a thousand. */
const MAX_UPGRADES = 8;

/** Twice the cores, workers or quota; a disk, a link or an unknown number of cores twice as fast. */
function doubling(analysis: Analysis, resource: ResourceAnalysis): ResourceChange {
  const { id, kind, servers } = resource;
  const isCounted = (isProcessor(kind) || kind === 'pool') && !lacksServerCount(analysis, resource);
  return isCounted ? { resource: id, servers: 2 * servers } : { resource: id, speed: 2 };
}

export function rankUpgrades(analysis: Analysis, scenario: Scenario): Upgrade[] {
  const { resources, saturationThroughput: today, replicas } = scenario;
  if (!today?.estimate) return [];
  // Nobody knows what to buy for a hidden limit, and it caps what the others can gain.
  const buyable = resources.filter((each) => each.saturationThroughput !== null && each.kind !== 'hidden');
  return buyable
    .slice(0, MAX_UPGRADES)
    .flatMap((resource) => {
      const change = doubling(analysis, resource);
      const after = afterChange(scenario, change);
      if (!after.saturationThroughput || !after.bottleneck) return [];
      const { estimate } = after.saturationThroughput;
      return {
        resource: resource.id,
        change,
        saturationThroughput: estimate * replicas,
        ...(after.saturationIsUpperBound && { saturationIsUpperBound: true }),
        gainRatio: estimate / today.estimate - 1,
        nextBottleneck: after.bottleneck,
      };
    })
    .sort((a, b) => b.gainRatio - a.gainRatio);
}
