import type { Analysis } from '../../../shared/analysis.js';
import type { Capacities } from '../../../shared/capacity.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { ReviewedMemory } from '../estimation/reviewed-memory.js';
import { assembleAnalysis } from './assemble.js';
import { applyCapacities } from './capacities.js';
import { learn, type Knowledge } from './knowledge.js';
import { RefitSchedule } from './refit-schedule.js';
import { isSurprising } from './surprise.js';
import { latestSeconds, sumWindow, type ResourceTotals } from './window.js';

export interface ForecasterOptions {
  /** The span that stands for today's load. */
  windowSeconds: number;
  capacities?: Capacities;
}

/** Keeps the analysis of a running service up to date, in bounded memory and time. */
export class Forecaster {
  private readonly memory = new ReviewedMemory();
  private readonly window: Interval[] = [];
  private keptSeconds = 0;
  private readonly schedule = new RefitSchedule();
  private isSurprised = true;
  private fit: { knowledge: Knowledge; closedBlocks: number; latest: Interval | undefined } | undefined;

  constructor(private readonly options: ForecasterOptions) {}

  add(raw: Interval): void {
    if (!(raw.seconds > 0)) return;
    const interval = applyCapacities(raw, this.options.capacities);
    this.memory.add(interval);
    this.window.push(interval);
    // By measured length, since the wall clock may step.
    this.keptSeconds += interval.seconds;
    while (
      this.window.length > 1 &&
      this.keptSeconds - this.window[0]!.seconds / 2 > this.options.windowSeconds
    )
      this.keptSeconds -= this.window.shift()!.seconds;
  }

  /** When nothing was added within the window before `nowSeconds`, today's figures are null and the forecast stands. */
  analysis(nowSeconds: number): Analysis {
    const { windowSeconds, capacities = {} } = this.options;
    const window = sumWindow(latestSeconds(this.window, windowSeconds, nowSeconds));
    const totals = window.seconds > 0 ? window.resources : sumWindow(this.window).resources;
    const knowledge = this.knowledge(totals);
    const analysis = assembleAnalysis(window, totals, knowledge, capacities);
    this.isSurprised = !knowledge.model || isSurprising(analysis, totals, knowledge.model);
    return analysis;
  }

  private knowledge(totals: ReadonlyMap<string, ResourceTotals>): Knowledge {
    const { closedBlocks } = this.memory;
    const latest = this.window.at(-1);
    if (!this.fit || (this.fit.latest !== latest && this.isDue(totals))) {
      this.fit = { knowledge: learn(this.memory, totals), closedBlocks, latest };
      this.schedule.noteFit(closedBlocks, this.memory.keptBlocks);
    }
    return this.fit.knowledge;
  }

  private isDue(totals: ReadonlyMap<string, ResourceTotals>): boolean {
    const { closedBlocks } = this.memory;
    const hasNewBlock = closedBlocks > this.fit!.closedBlocks;
    const { model } = this.fit!.knowledge;
    if (!model) return hasNewBlock || Boolean(totalCompletions(this.window.at(-1)!));
    // Before the first block is closed, every sample may change the fit.
    if (model.design.blocks.length <= 1) return true;
    if (hasNewBlock && [...totals.keys()].some((id) => !model.resources.has(id))) return true;
    return this.schedule.isDue(closedBlocks, model.design, this.isSurprised);
  }
}
