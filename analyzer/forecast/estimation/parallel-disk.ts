import { extremesOf, meanOf, rateOf, type Block, type Measure } from './block.js';

const MIN_BLOCKS = 6;
const MIN_RATE_GROWTH = 1.4;
const MAX_BUSY_TIME_PER_OPERATION = 0.85;
const MAX_LATENCY_GROWTH = 1.3;
const MIN_DEPTH_GROWTH = 1.15;

/**
 * A disk that serves one I/O at a time keeps its busy time per I/O as load grows, and its latency climbs. One
 * that overlaps them does the opposite: the queue deepens, busy time per I/O falls and latency holds.
 */
export function showsParallelism(blocks: readonly Block[], id: string): boolean {
  const active = blocks.filter(
    (block) => rateOf(block, id, 'inFlight') > 0 && rateOf(block, id, 'operations') > 0,
  );
  if (active.length < MIN_BLOCKS) return false;
  const { lowest, highest } = extremesOf(active, 0.25, (block) => rateOf(block, id, 'operations'));
  const growthOf = (measure: Measure): number =>
    meanOf(highest, (block) => rateOf(block, id, measure)) /
    meanOf(lowest, (block) => rateOf(block, id, measure));
  const [operations, busy, inFlight] = [growthOf('operations'), growthOf('busy'), growthOf('inFlight')];
  return (
    operations >= MIN_RATE_GROWTH &&
    busy / operations <= MAX_BUSY_TIME_PER_OPERATION &&
    inFlight / operations <= MAX_LATENCY_GROWTH &&
    inFlight / busy >= MIN_DEPTH_GROWTH
  );
}
