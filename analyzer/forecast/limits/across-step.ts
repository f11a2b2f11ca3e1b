// A deploy or the machine's drift can change the CPU time of a request and leave a lock as it was.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { median } from '../../../shared/statistics.js';
import { rateOf, type Block } from '../estimation/block.js';
import { changesAtLikeLoad } from './response-step.js';
import { isTimed } from './timed-blocks.js';

/** Hardware that was busier than this had waits of its own, which today's demands no longer explain. */
const MAX_UTILIZATION = 0.25;
const MAX_RESPONSE_CHANGE = 0.1;
const MIN_COMPARED_BLOCKS = 3;

/** The blocks from before a step in demand that still tell how response time climbs: none if it has changed. */
export function stillTelling(
  earlier: readonly Block[],
  later: readonly Block[],
  measured: readonly ResourceAnalysis[],
): Block[] {
  const hardware = measured.filter(({ kind }) => kind !== 'pool');
  const calm = earlier.filter(
    (block) =>
      isTimed(block) &&
      !hardware.some(({ id, servers }) => rateOf(block, id, 'busy') > MAX_UTILIZATION * servers),
  );
  // At light load a lock that was removed makes no difference.
  const byLoad = later.filter(isTimed).sort((a, b) => a.throughput - b.throughput);
  const changes = changesAtLikeLoad(calm, byLoad.slice(byLoad.length >> 1));
  const isAlike =
    changes.length >= MIN_COMPARED_BLOCKS && Math.abs(median(changes)) < Math.log1p(MAX_RESPONSE_CHANGE);
  return isAlike ? calm : [];
}
