import { clamp } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { isNonEmpty, itemAt } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { mergeIntervals } from '../intervals/merge.js';
import { toBlock, type Block } from './block.js';

/** How long a load level that has not come back is remembered: two weekly peaks. */
export const MEMORY_SECONDS = 14 * DAY_SECONDS;
/** The latest blocks are all kept, in order, so that a step in demand can be found among them. */
export const RECENT_BLOCKS = 240;
export const ARCHIVE_BLOCKS = 360;
const LOAD_BANDS = 12;

// Requests straddle the edges of a short block. That noise in throughput would flatten the slope.
const MIN_BLOCK_SECONDS = 4;
const MAX_BLOCK_SECONDS = 60;
const MIN_BLOCK_COMPLETIONS = 30;
/** Blocks start short, for an early answer, and lengthen so that there are about this many. */
const EARLY_BLOCKS = 24;
/** A block may run this many times its usual length while it waits for completions. */
const MAX_STRETCH = 10;

/** A bounded record of what each level of load cost: the latest hours whole, and some of every level before. */
export class LoadMemory {
  /** Blocks closed so far, forgotten ones included. */
  closedBlocks = 0;
  private recent: Block[] = [];
  private archive: Block[] = [];
  private open: Interval[] = [];
  private openSeconds = 0;
  private openCompletions = 0;
  private observedSeconds = 0;

  get keptBlocks(): number {
    return this.archive.length + this.recent.length;
  }

  add(interval: Interval): void {
    const completions = totalCompletions(interval);
    if (completions === null) return;
    const usualSeconds = clamp(this.observedSeconds / EARLY_BLOCKS, MIN_BLOCK_SECONDS, MAX_BLOCK_SECONDS);
    const gapSeconds = interval.time - interval.seconds - (this.open.at(-1)?.time ?? Infinity);
    if (gapSeconds > MAX_STRETCH * usualSeconds) this.close();

    this.open.push(interval);
    this.openSeconds += interval.seconds;
    this.openCompletions += completions;
    this.observedSeconds += interval.seconds;
    const stretch = this.openCompletions >= MIN_BLOCK_COMPLETIONS ? 1 : MAX_STRETCH;
    // Timers jitter: four samples of a second must make a block of four.
    if (this.openSeconds >= 0.95 * stretch * usualSeconds) this.close();
  }

  /** Oldest first, the unfinished one included. */
  blocks(): Block[] {
    return [...this.archive, ...this.recent, ...(this.open.length > 0 ? [this.openBlock()] : [])];
  }

  keepLatest(count: number): void {
    const kept = this.blocks().slice(-count, this.open.length > 0 ? -1 : undefined);
    this.archive = kept.slice(0, -RECENT_BLOCKS);
    this.recent = kept.slice(-RECENT_BLOCKS);
  }

  private openBlock(): Block {
    return toBlock(
      this.open.length === 1 ? itemAt(this.open, 0) : mergeIntervals(this.open),
      this.recent.at(-1),
    );
  }

  private close(): void {
    const block = this.openBlock();
    this.open = [];
    this.openSeconds = this.openCompletions = 0;
    this.closedBlocks++;
    this.recent.push(block);
    if (this.recent.length > RECENT_BLOCKS) this.archive.push(...this.recent.splice(0, 1));
    while (isNonEmpty(this.archive) && block.time - this.archive[0].time > MEMORY_SECONDS)
      this.archive.shift();
    if (this.archive.length > ARCHIVE_BLOCKS) this.thinArchive();
  }

  /** Drops the oldest block of the most crowded band of load, so that quiet hours never evict a peak. */
  private thinArchive(): void {
    let highest = Number.MIN_VALUE;
    for (const block of this.archive) highest = Math.max(highest, block.throughput);
    // Bands widen with load, so that one outlier does not squeeze all the rest into the first.
    const bandOf = (block: Block): number => Math.floor(Math.sqrt(block.throughput / highest) * LOAD_BANDS);
    const bands = this.archive.map(bandOf);
    const counts = new Array<number>(LOAD_BANDS + 1).fill(0);
    for (const band of bands) counts[band] = itemAt(counts, band) + 1;
    this.archive.splice(bands.indexOf(counts.indexOf(Math.max(...counts))), 1);
  }
}
