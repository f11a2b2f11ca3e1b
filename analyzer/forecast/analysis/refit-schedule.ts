import type { LoadDesign } from '../estimation/load-design.js';
import { ARCHIVE_BLOCKS, RECENT_BLOCKS } from '../estimation/load-memory.js';

/** While the fit rests on this few blocks, every new one may change it. */
const EARLY_BLOCKS = 8;
/** Later a refit is due when this share of its blocks, or this many, are new. */
const DUE = {
  afterDeparture: { share: 0.2, blocks: 5 },
  withNoSlope: { share: 0.5, blocks: 60 },
  withSlope: { share: 1, blocks: 60 },
};

// Early refits are limited by a token bucket. A refit costs one token per block in memory, and a full bucket pays
// for enough of them to find a step. So a host that never keeps to its line costs little more than one that does.
const FULL_REFIT = RECENT_BLOCKS + ARCHIVE_BLOCKS;
const MAX_BUDGET = 5 * FULL_REFIT;
const BUDGET_PER_BLOCK = FULL_REFIT / 40;

/** Decides when to refit. Its clock is the count of blocks closed so far. */
export class RefitSchedule {
  private fittedAtBlocks = 0;
  private budgetAtFit = MAX_BUDGET;
  private cost = 0;

  isDue(closedBlocks: number, { blocks: known, hasSlope }: LoadDesign, hasDeparted: boolean): boolean {
    const newBlocks = closedBlocks - this.fittedAtBlocks;
    if (known.length < EARLY_BLOCKS) return newBlocks > 0;
    const usual = hasSlope ? DUE.withSlope : DUE.withNoSlope;
    const { share, blocks } =
      hasDeparted && this.budget(closedBlocks) >= this.cost ? DUE.afterDeparture : usual;
    return newBlocks >= Math.min(blocks, share * known.length);
  }

  noteFit(closedBlocks: number, keptBlocks: number): void {
    this.budgetAtFit = Math.max(0, this.budget(closedBlocks) - keptBlocks);
    this.fittedAtBlocks = closedBlocks;
    this.cost = keptBlocks;
  }

  private budget(closedBlocks: number): number {
    return Math.min(MAX_BUDGET, this.budgetAtFit + BUDGET_PER_BLOCK * (closedBlocks - this.fittedAtBlocks));
  }
}
