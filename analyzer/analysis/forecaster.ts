import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import type { Capacities } from '../../shared/capacity.js';
import { totalCompletions, type Interval } from '../../shared/interval.js';
import { ReviewedMemory } from '../estimation/reviewed-memory.js';
import { utilizationAt } from '../response/stages.js';
import { assembleAnalysis } from './assemble.js';
import { applyCapacities } from './capacities.js';
import { learn, type Knowledge } from './knowledge.js';
import { latestSeconds, sumWindow, type ResourceTotals } from './window.js';

export interface ForecasterOptions {
  /** The span that stands for today's load. */
  windowSeconds: number;
  capacities?: Capacities;
}

/** While it knows this few blocks, every new one may change the fit; before the first, every sample. */
const EARLY_BLOCKS = 8;
/** Later it refits when this share of its blocks, or this many, are new. */
const REFIT = { whenSurprised: { share: 0.1, blocks: 5 }, otherwise: { share: 0.5, blocks: 30 } };
/** A window this far from the line, as a share of its utilization, may be the start of a step. */
const SURPRISE_SHARE = 0.07;

/** Whether the present is something that the fit did not foresee. */
function isSurprising({ throughput, estimator, resources }: Analysis): boolean {
  if (throughput === null) return false;
  const isOffTheLine = (resource: ResourceAnalysis, place: number): boolean => {
    const expected = (place === 0 || resource.kind === 'cpu') && utilizationAt(resource, throughput);
    return !!expected && Math.abs((resource.utilization ?? expected) / expected - 1) > SURPRISE_SHARE;
  };
  return (
    estimator?.method !== 'regression' ||
    throughput > estimator.highestThroughput ||
    resources.some(isOffTheLine)
  );
}

/** Keeps the analysis of a running service up to date, in bounded memory and time. */
export class Forecaster {
  private readonly memory = new ReviewedMemory();
  private window: Interval[] = [];
  private isSurprised = true;
  private fit: { knowledge: Knowledge; closedBlocks: number; latest: Interval | undefined } | undefined;

  constructor(private readonly options: ForecasterOptions) {}

  add(raw: Interval): void {
    if (!(raw.seconds > 0)) return;
    const interval = applyCapacities(raw, this.options.capacities);
    this.memory.add(interval);
    this.window.push(interval);
    // By measured length, since the wall clock may step.
    let seconds = 0;
    const first = this.window.findLastIndex(
      (kept) => (seconds += kept.seconds) - kept.seconds / 2 > this.options.windowSeconds,
    );
    this.window.splice(0, Math.min(first + 1, this.window.length - 1));
  }

  /** When nothing was added within the window before `nowSeconds`, today's figures are null and the forecast stands. */
  analysis(nowSeconds: number): Analysis {
    const { windowSeconds, capacities = {} } = this.options;
    const window = sumWindow(latestSeconds(this.window, windowSeconds, nowSeconds));
    const totals = window.seconds > 0 ? window.resources : sumWindow(this.window).resources;
    const analysis = assembleAnalysis(window, totals, this.knowledge(totals), capacities);
    this.isSurprised = isSurprising(analysis);
    return analysis;
  }

  private knowledge(totals: ReadonlyMap<string, ResourceTotals>): Knowledge {
    const { closedBlocks } = this.memory;
    const latest = this.window.at(-1);
    if (
      !this.fit ||
      (this.fit.latest !== latest && this.isDue(closedBlocks - this.fit.closedBlocks, totals))
    ) {
      this.fit = { knowledge: learn(this.memory, totals), closedBlocks, latest };
    }
    return this.fit.knowledge;
  }

  private isDue(newBlocks: number, totals: ReadonlyMap<string, ResourceTotals>): boolean {
    const { model } = this.fit!.knowledge;
    if (!model) return newBlocks > 0 || Boolean(totalCompletions(this.window.at(-1)!));
    const knownBlocks = model.design.blocks.length;
    const hasNewResource = [...totals.keys()].some((id) => !model.resources.has(id));
    if (knownBlocks < EARLY_BLOCKS || hasNewResource) return newBlocks > 0 || knownBlocks <= 1;
    const { share, blocks } = this.isSurprised ? REFIT.whenSurprised : REFIT.otherwise;
    return newBlocks >= Math.min(blocks, share * knownBlocks);
  }
}
