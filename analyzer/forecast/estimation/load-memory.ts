import type { DemandStep } from '../../../shared/analysis.js';
import { clamp } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { mergeIntervals } from '../intervals/merge.js';
import { toBlock, type Block } from './block.js';
import { sinceLastStep } from './since-last-step.js';

/** How long a load level that has not come back is remembered: two weekly peaks. */
export const MEMORY_SECONDS = 14 * DAY_SECONDS;
/** The latest blocks are all kept, in order, so that a step in demand can be found among them. */
export const RECENT_BLOCKS = 240;
export const ARCHIVE_BLOCKS = 360;
const LOAD_BANDS = 12;
/** Often enough that what came before a step is still in memory when the step is found. */
const REVIEW_EVERY_BLOCKS = RECENT_BLOCKS / 2;
const STEP_REPORTED_SECONDS = 7 * DAY_SECONDS;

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
  /** The archive, then the recent blocks. */
  private closed: Block[] = [];
  /** The last step whose earlier blocks are gone. */
  private settledStep: DemandStep | null = null;
  private open: Interval[] = [];
  private openSeconds = 0;
  private openCompletions = 0;
  private observedSeconds = 0;

  get keptBlocks(): number {
    return this.closed.length;
  }

  add(interval: Interval): void {
    const completions = totalCompletions(interval);
    if (completions === null) return;
    const usualSeconds = clamp(this.observedSeconds / EARLY_BLOCKS, MIN_BLOCK_SECONDS, MAX_BLOCK_SECONDS);
    const reviews = Math.floor(this.closedBlocks / REVIEW_EVERY_BLOCKS);
    const gapSeconds = interval.time - interval.seconds - (this.open.at(-1)?.time ?? Infinity);
    if (gapSeconds > MAX_STRETCH * usualSeconds) this.close();

    this.open.push(interval);
    this.openSeconds += interval.seconds;
    this.openCompletions += completions;
    this.observedSeconds += interval.seconds;
    const stretch = this.openCompletions >= MIN_BLOCK_COMPLETIONS ? 1 : MAX_STRETCH;
    // Timers jitter: four samples of a second must make a block of four.
    if (this.openSeconds >= 0.95 * stretch * usualSeconds) this.close();
    if (this.closedBlocks >= (reviews + 1) * REVIEW_EVERY_BLOCKS) this.forgetBeforeStep(interval);
  }

  /** Oldest first, the unfinished one included. */
  blocks(): Block[] {
    return this.open.length > 0 ? [...this.closed, this.openBlock()] : [...this.closed];
  }

  /** The blocks that describe the service as it is now, and the step that they follow if it is recent. */
  recall(resources: ReadonlyMap<string, ResourceUsage>): ReturnType<typeof sinceLastStep> {
    const { blocks, step } = sinceLastStep(this.blocks(), resources);
    const latest = step ?? this.settledStep;
    const isRecent = latest && (blocks.at(-1)?.time ?? Infinity) - latest.time < STEP_REPORTED_SECONDS;
    return { blocks, step: isRecent ? latest : null };
  }

  private forgetBeforeStep({ resources }: Interval): void {
    const remembered = this.blocks();
    const { blocks, step } = sinceLastStep(remembered, new Map(Object.entries(resources)));
    // Until then the step may yet turn out to be a long backup, and nothing is thrown away.
    if (blocks.length === remembered.length || blocks.length < REVIEW_EVERY_BLOCKS) return;
    this.closed.splice(0, remembered.length - blocks.length);
    this.settledStep = step ?? this.settledStep;
  }

  private openBlock(): Block {
    const merged = this.open.length === 1 ? itemAt(this.open, 0) : mergeIntervals(this.open);
    return toBlock(merged, this.closed.at(-1));
  }

  private close(): void {
    const { closed } = this;
    const block = this.openBlock();
    this.open = [];
    this.openSeconds = this.openCompletions = 0;
    this.closedBlocks++;
    closed.push(block);
    while (closed.length > RECENT_BLOCKS && block.time - itemAt(closed, 0).time > MEMORY_SECONDS)
      closed.shift();
    if (closed.length > RECENT_BLOCKS + ARCHIVE_BLOCKS) this.thinArchive();
  }

  /** Drops the oldest block of the most crowded band of load, so that quiet hours never evict a peak. */
  private thinArchive(): void {
    const throughputs = this.closed.slice(0, -RECENT_BLOCKS).map((block) => block.throughput);
    const highest = Math.max(Number.MIN_VALUE, ...throughputs);
    // Bands widen with load, so that one outlier does not squeeze all the rest into the first.
    const bands = throughputs.map((throughput) => Math.floor(Math.sqrt(throughput / highest) * LOAD_BANDS));
    const counts = new Array<number>(LOAD_BANDS + 1).fill(0);
    for (const band of bands) counts[band] = itemAt(counts, band) + 1;
    this.closed.splice(bands.indexOf(counts.indexOf(Math.max(...counts))), 1);
  }
}
