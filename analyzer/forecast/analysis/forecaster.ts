import type { Analysis } from '../../../shared/analysis.js';
import type { Capacities } from '../../../shared/capacity.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { LoadMemory } from '../estimation/load-memory.js';
import { assembleAnalysis } from './assemble.js';
import { applyCapacities } from './capacities.js';
import { finish, fitModel, type FittedModel } from './fitted-model.js';
import { departsFromFit, RefitSchedule } from './refit-schedule.js';
import { latestSeconds, sumWindow, type ResourceTotals, type WindowTotals } from './window.js';

export interface ForecasterOptions {
  /** The span that stands for today's load. */
  windowSeconds: number;
  capacities?: Capacities;
  /** The caller runs `refit` after each `add`, and `analysis` fits only when there is no fit at all. */
  refitsInSteps?: boolean;
}

interface Fit {
  model: FittedModel;
  /** What the memory held when the fit began. */
  closedBlocks: number;
  latest: Interval | undefined;
}

/** Keeps the analysis of a running service up to date, in bounded memory and time. */
export class Forecaster {
  private readonly memory = new LoadMemory();
  private readonly window: Interval[] = [];
  private keptSeconds = 0;
  private readonly schedule = new RefitSchedule();
  private hasDeparted = true;
  private isRefitting = false;
  private fit: Fit | undefined;

  constructor(private readonly options: ForecasterOptions) {}

  add(raw: Interval): void {
    if (!(raw.seconds > 0)) return;
    const interval = applyCapacities(raw, this.options.capacities);
    this.memory.add(interval);
    this.window.push(interval);
    // By measured length, since the wall clock may step.
    this.keptSeconds += interval.seconds;
    for (let [oldest] = this.window; oldest && this.window.length > 1; [oldest] = this.window) {
      if (this.keptSeconds - oldest.seconds / 2 <= this.options.windowSeconds) break;
      this.keptSeconds -= oldest.seconds;
      this.window.shift();
    }
  }

  /** When nothing was added within the window before `nowSeconds`, today's figures are null and the forecast stands. */
  analysis(nowSeconds: number): Analysis {
    const { capacities = {}, refitsInSteps } = this.options;
    const { window, totals } = this.totalsAt(nowSeconds);
    const kept = refitsInSteps || !this.isDue() ? this.fit : undefined;
    const { model } = kept ?? finish(this.fitAnew(totals));
    const analysis = assembleAnalysis(window, totals, model, capacities);
    this.hasDeparted = !model.demands || departsFromFit(analysis, totals, model.demands);
    return analysis;
  }

  /**
   * Refits in short steps, if a refit is due and none is under way. `add` and `analysis` may be called between the
   * steps, and the earlier fit stands until the last.
   */
  *refit(nowSeconds: number): Generator<void> {
    if (this.isRefitting || !this.isDue()) return;
    this.isRefitting = true;
    try {
      yield;
      yield* this.fitAnew(this.totalsAt(nowSeconds).totals);
    } finally {
      this.isRefitting = false;
    }
  }

  /** `totals` are the window's resources or, when it is empty, the last that were seen. */
  private totalsAt(nowSeconds: number): { window: WindowTotals; totals: Map<string, ResourceTotals> } {
    const window = sumWindow(latestSeconds(this.window, this.options.windowSeconds, nowSeconds));
    return { window, totals: window.seconds > 0 ? window.resources : sumWindow(this.window).resources };
  }

  private *fitAnew(totals: ReadonlyMap<string, ResourceTotals>): Generator<void, Fit> {
    const { closedBlocks, keptBlocks } = this.memory;
    const latest = this.window.at(-1);
    this.fit = { model: yield* fitModel(this.memory, totals), closedBlocks, latest };
    this.schedule.noteFit(closedBlocks, keptBlocks);
    return this.fit;
  }

  private isDue(): boolean {
    const latest = this.window.at(-1);
    if (!this.fit) return true;
    if (!latest || latest === this.fit.latest) return false;
    const { closedBlocks } = this.memory;
    const hasNewBlock = closedBlocks > this.fit.closedBlocks;
    const { demands } = this.fit.model;
    if (!demands) return hasNewBlock || Boolean(totalCompletions(latest));
    // Before the first block is closed, every sample may change the fit.
    if (demands.design.blocks.length <= 1) return true;
    if (hasNewBlock && Object.keys(latest.resources).some((id) => !demands.resources.has(id))) return true;
    return this.schedule.isDue(closedBlocks, demands.design, this.hasDeparted);
  }
}
