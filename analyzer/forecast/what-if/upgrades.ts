import type { ResourceAnalysis } from '../../../shared/analysis.js';
import type { ResourceChange, Upgrade } from '../../../shared/what-if.js';
import { rank } from '../analysis/bottleneck.js';
import { isProcessor } from '../intervals/utilization.js';
import { applyChanges } from './changes.js';
import type { Scenario } from './scenario.js';

/** Only the first resources to saturate are worth upgrading, and a large host has a thousand. */
const MAX_UPGRADES = 8;

/** Twice the cores, workers or quota; a disk or a link twice as fast. */
function doubling({ id, kind, servers }: ResourceAnalysis): ResourceChange {
  return isProcessor(kind) ? { resource: id, servers: 2 * servers } : { resource: id, speed: 2 };
}

export function rankUpgrades({ resources, saturationThroughput: today, replicas }: Scenario): Upgrade[] {
  if (!today?.estimate) return [];
  const limited = resources.filter(({ saturationThroughput }) => saturationThroughput !== null);
  return limited
    .slice(0, MAX_UPGRADES)
    .flatMap((resource) => {
      const change = doubling(resource);
      const after = rank(applyChanges(limited, [change]), null);
      if (!after.saturationThroughput || !after.bottleneck) return [];
      const { estimate } = after.saturationThroughput;
      return {
        resource: resource.id,
        change,
        saturationThroughput: estimate * replicas,
        gainRatio: estimate / today.estimate - 1,
        nextBottleneck: after.bottleneck,
      };
    })
    .sort((a, b) => b.gainRatio - a.gainRatio);
}
