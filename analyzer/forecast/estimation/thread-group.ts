import { blocksWith, extremesOf, meanOf, rateOf, type Block } from './block.js';

/** The share of the expected overflow that the other workers must have taken. */
const MIN_OVERFLOW_SHARE = 0.4;

/**
 * Whether load moves to the other workers as the busiest fills up. At light load one worker may well take
 * nearly everything. But if it is busy a share u of the time and the rest take what it cannot, they do at least
 * u²/(1 - u) between them (Erlang's loss formula). Where they do far less, work is pinned to that thread.
 */
export function threadsShareLoad(blocks: readonly Block[], id: string, threads: number): boolean {
  const { highest } = extremesOf(blocksWith(blocks, id, 'poolBusy'), 0.25, (block) => block.throughput);
  const busiest = Math.min(
    0.99,
    meanOf(highest, (block) => rateOf(block, id, 'busy')),
  );
  const others = meanOf(highest, (block) => rateOf(block, id, 'poolBusy')) - busiest;
  const overflow = Math.min(busiest ** 2 / (1 - busiest), (threads - 1) * busiest);
  return others >= MIN_OVERFLOW_SHARE * overflow;
}
