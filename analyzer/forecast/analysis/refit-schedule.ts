import type { LoadDesign } from '../estimation/load-design.js';
import { ARCHIVE_BLOCKS, RECENT_BLOCKS } from '../estimation/load-memory.js';

/** While the fit rests on this few blocks, every new one may change it. */
const EARLY_BLOCKS = 8;
/** Later a refit is due when this share of its blocks, or this many, are new. */
const DUE = {
  whenSurprised: { share: 0.2, blocks: 5 },
  withNoSlope: { share: 0.5, blocks: 60 },
  withSlope: { share: 1, blocks: 60 },
};

// A refit costs as many units as there are blocks in memory. Surprises draw on savings that pay for enough
// refits to find a step, so that a host that never keeps to its line does not cost much more than one that does.
const FULL_REFIT = RECENT_BLOCKS + ARCHIVE_BLOCKS;
const MAX_SAVINGS = 5 * FULL_REFIT;
const SAVED_A_BLOCK = FULL_REFIT / 40;

/** When a running fit is worth making anew. It goes by the count of blocks closed so far. */
export class RefitSchedule {
  private fittedAtBlocks = 0;
  private savingsAtFit = MAX_SAVINGS;
  private cost = 0;

  isDue(closedBlocks: number, { blocks: known, hasSlope }: LoadDesign, isSurprised: boolean): boolean {
    const newBlocks = closedBlocks - this.fittedAtBlocks;
    if (known.length < EARLY_BLOCKS) return newBlocks > 0;
    const usual = hasSlope ? DUE.withSlope : DUE.withNoSlope;
    const { share, blocks } =
      isSurprised && this.savings(closedBlocks) >= this.cost ? DUE.whenSurprised : usual;
    return newBlocks >= Math.min(blocks, share * known.length);
  }

  noteFit(closedBlocks: number, keptBlocks: number): void {
    this.savingsAtFit = Math.max(0, this.savings(closedBlocks) - keptBlocks);
    this.fittedAtBlocks = closedBlocks;
    this.cost = keptBlocks;
  }

  private savings(closedBlocks: number): number {
    return Math.min(MAX_SAVINGS, this.savingsAtFit + SAVED_A_BLOCK * (closedBlocks - this.fittedAtBlocks));
  }
}
