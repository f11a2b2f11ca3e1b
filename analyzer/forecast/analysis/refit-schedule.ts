import type { Analysis } from '../../../shared/analysis.js';
import { demandAt } from '../estimation/demand-line.js';
import type { DemandModel } from '../estimation/demand-model.js';
import type { LoadDesign } from '../estimation/load-design.js';
import { ARCHIVE_BLOCKS, RECENT_BLOCKS } from '../estimation/load-memory.js';
import { isProcessor, trustedBusySeconds } from '../intervals/utilization.js';
import type { ResourceTotals } from './window.js';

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

/** Use this far from the line, as a share of it, may be the start of a step. */
const OFF_THE_LINE_SHARE = 0.07;
/** Load this many times beyond the range seen extends the line, or gives a steady load its slope. */
const NEW_LOAD_RATIO = 1.1;

/** Whether today's load or use lies outside what the fit predicts, so that a refit could change it. */
export function departsFromFit(
  { throughput, mix, bottleneck }: Analysis,
  totals: ReadonlyMap<string, ResourceTotals>,
  { design, resources }: DemandModel,
): boolean {
  if (throughput === null) return false;
  if (throughput > NEW_LOAD_RATIO * design.highestThroughput) return true;
  if (!design.hasSlope && NEW_LOAD_RATIO * throughput < design.lowestThroughput) return true;

  const isOffTheLine = (id: string): boolean => {
    const [measured, model] = [totals.get(id), resources.get(id)];
    const line = model?.serviceBusy ?? model?.busy;
    if (!measured || !line) return false;
    const { usage, seconds } = measured;
    const busySeconds = model?.serviceBusy ? usage.serviceBusySeconds : trustedBusySeconds(usage, seconds);
    const expected = line.background + demandAt(line, new Map(Object.entries(mix))) * throughput;
    // A step within the line's own scatter would not be found.
    const tolerance = Math.max(OFF_THE_LINE_SHARE, line.scatter) * Math.max(expected, line.meanValue);
    return busySeconds != null && Math.abs(busySeconds / seconds - expected) > tolerance;
  };
  // A step in a thread or a quota is one in the CPU too.
  return (
    isOffTheLine('cpu') || (!!bottleneck && !isProcessor(bottleneck.kind) && isOffTheLine(bottleneck.id))
  );
}
