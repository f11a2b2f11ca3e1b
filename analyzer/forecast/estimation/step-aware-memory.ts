import type { DemandStep } from '../../../shared/analysis.js';
import type { Interval, ResourceUsage } from '../../../shared/interval.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Block } from './block.js';
import { LoadMemory, RECENT_BLOCKS } from './load-memory.js';
import { sinceLastStep } from './since-last-step.js';

/** Often enough that what came before a step is still in memory when the step is found. */
const REVIEW_EVERY_BLOCKS = RECENT_BLOCKS / 2;
const STEP_REPORTED_SECONDS = 7 * DAY_SECONDS;

/** A load memory that drops the blocks before a step in demand, once the step has lasted. */
export class StepAwareMemory {
  private readonly memory = new LoadMemory();
  /** The last step whose earlier blocks are gone. */
  private settledStep: DemandStep | null = null;
  private reviewedAtBlocks = 0;

  get closedBlocks(): number {
    return this.memory.closedBlocks;
  }

  get keptBlocks(): number {
    return this.memory.keptBlocks;
  }

  blocks(): Block[] {
    return this.memory.blocks();
  }

  /** The blocks that describe the service as it is now, and the step that they follow if it is recent. */
  recall(resources: ReadonlyMap<string, ResourceUsage>): {
    blocks: readonly Block[];
    step: DemandStep | null;
  } {
    const { blocks, step } = sinceLastStep(this.memory.blocks(), resources);
    const latest = step ?? this.settledStep;
    const isRecent = latest && (blocks.at(-1)?.time ?? Infinity) - latest.time < STEP_REPORTED_SECONDS;
    return { blocks, step: isRecent ? latest : null };
  }

  add(interval: Interval): void {
    const { memory } = this;
    memory.add(interval);
    if (memory.closedBlocks - this.reviewedAtBlocks < REVIEW_EVERY_BLOCKS) return;
    this.reviewedAtBlocks = memory.closedBlocks;

    const remembered = memory.blocks();
    const { blocks, step } = sinceLastStep(remembered, new Map(Object.entries(interval.resources)));
    // Until then the step may yet turn out to be a long backup, and nothing is thrown away.
    if (blocks.length === remembered.length || blocks.length < REVIEW_EVERY_BLOCKS) return;
    memory.keepLatest(blocks.length);
    this.settledStep = step ?? this.settledStep;
  }
}
