import type { DemandStep } from '../../../shared/analysis.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import { isProcessor } from '../intervals/utilization.js';
import { blocksWith, meanOf, rateOf, sampleFor, type Block, type Measure } from './block.js';
import { findShift } from './demand-step.js';

/** A nightly backup ends before this; other work that lasts longer is the new background. */
const LASTING_BACKGROUND_SECONDS = 3 * HOUR_SECONDS;
/** A device this idle is too noisy, and matters too little, to restart the estimate. */
const MIN_WATCHED_UTILIZATION = 0.1;
const MAX_SHIFTS = 4;

/** The CPU, by the service's own time where that is known, and the busiest other device. */
function watchedSeries(
  blocks: readonly Block[],
  resources: ReadonlyMap<string, ResourceUsage>,
): [string, Measure][] {
  const watched: [string, Measure][] = [];
  let busiest: { id: string; utilization: number } | undefined;
  for (const [id, usage] of resources) {
    if (usage.kind === 'cpu') {
      watched.push([id, usage.serviceBusySeconds === undefined ? 'busy' : 'serviceBusy']);
    } else if (!isProcessor(usage.kind) && usage.kind !== 'pool') {
      const utilization =
        meanOf(blocksWith(blocks, id, 'busy'), (block) => rateOf(block, id, 'busy')) / usage.servers;
      if (utilization >= (busiest?.utilization ?? MIN_WATCHED_UTILIZATION)) busiest = { id, utilization };
    }
  }
  return busiest ? [...watched, [busiest.id, 'busy']] : watched;
}

/** The blocks since the last lasting change, which alone describe the service as it is, and that change. */
export function sinceLastStep(
  allBlocks: readonly Block[],
  resources: ReadonlyMap<string, ResourceUsage>,
): { blocks: readonly Block[]; step: DemandStep | null } {
  let blocks = allBlocks;
  let step: DemandStep | null = null;
  for (const [resource, measure] of watchedSeries(sampleFor(allBlocks, resources.size), resources)) {
    for (let round = 0; round < MAX_SHIFTS; round++) {
      const shift = findShift(blocks, resource, measure);
      if (!shift) break;
      const { cause, firstBlock, changeRatio } = shift;
      const time = firstBlock.time - firstBlock.seconds;
      if (cause === 'demand') step = { resource, time, changeRatio };
      else if (itemAt(blocks, -1).time - time < LASTING_BACKGROUND_SECONDS) break;
      blocks = blocks.slice(blocks.indexOf(firstBlock));
    }
  }
  return { blocks, step };
}
