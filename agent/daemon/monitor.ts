import { applyCapacities } from '../../analyzer/forecast/analysis/capacities.js';
import type { Forecaster } from '../../analyzer/forecast/analysis/forecaster.js';
import type { Analysis } from '../../shared/analysis.js';
import type { Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import type { Snapshot } from '../metrics/snapshot.js';
import { Totals } from '../metrics/totals.js';
import type { Sample } from '../sampling/sample.js';
import type { Clock } from './clock.js';
import { makeRoomFor } from './engine.js';
import { Recency } from './recency.js';
import { withdrawStale } from './withdraw.js';

export interface MonitorOptions {
  settings: Settings;
  forecaster: Forecaster;
  clock: Clock;
  /** What is wrong with the daemon itself: its history, a reload. */
  ownWarnings(): Warning[];
}

/** Takes samples in, and gives the current answer. The analysis is made when asked for, once a sample. */
export class Monitor {
  private readonly options: MonitorOptions;
  private readonly recency: Recency;
  private readonly totals = new Totals();
  private sample: Sample | undefined;
  private sampledAt: number;
  private kept: { analysis: Analysis; sample: Sample | undefined; madeAt: number } | undefined;

  constructor(options: MonitorOptions) {
    this.options = { ...options };
    this.sampledAt = options.clock.monotonic();
    this.recency = new Recency(options.settings, this.sampledAt);
  }

  reconfigure(settings: Settings, forecaster = this.options.forecaster): void {
    Object.assign(this.options, { settings, forecaster });
    this.recency.timing = settings;
    this.kept = undefined;
  }

  record(sample: Sample): void {
    const { settings, forecaster, clock } = this.options;
    const now = clock.monotonic();
    this.sample = sample;
    this.sampledAt = now;
    if (!sample.interval) return;
    this.recency.add(sample.interval, now);
    this.totals.add(applyCapacities(sample.interval, settings.capacities), now);
    this.totals.forgetBefore(now - this.recency.expirySeconds);
    makeRoomFor(this.totals.resources.size);
    forecaster.add(sample.interval);
  }

  /** Whether samples are arriving, whatever they hold. */
  isSampling(): boolean {
    const now = this.options.clock.monotonic();
    return this.sample !== undefined && this.recency.freshnessOf(this.sampledAt, now) === 'fresh';
  }

  /** Those of the agent and its sources, which need no analysis. */
  warnings(): Warning[] {
    return [...(this.sample?.warnings ?? []), ...this.options.ownWarnings()];
  }

  /**
   * Without the agent's own warnings. It is the same object for as long as nothing in it changes.
   * @param lagShare How far a whole forecast may lag the samples, as a share of the span that it averages.
   */
  analysis(lagShare = 0): Analysis {
    const { forecaster, clock } = this.options;
    const now = clock.monotonic();
    const kept = this.kept;
    const lagSeconds = kept?.analysis.headroomRatio == null ? 0 : lagShare * kept.analysis.windowSeconds;
    if (!kept || (kept.sample !== this.sample && now - kept.madeAt >= lagSeconds)) {
      this.kept = { analysis: forecaster.analysis(clock.wall()), sample: this.sample, madeAt: now };
    }
    return withdrawStale(this.kept!.analysis, this.recency.at(now));
  }

  measurements(): Omit<Snapshot, 'analysis' | 'outlook' | 'build'> {
    const now = this.options.clock.monotonic();
    // A counter that stood still for want of news would read as a rate of zero.
    const freshSince = now - this.recency.staleSeconds;
    const isFresh = ({ seenAt }: { seenAt: number }): boolean => seenAt >= freshSince;
    return {
      agentWarnings: this.warnings(),
      classTotals: [...this.totals.classes.values()].filter(isFresh),
      resourceTotals: [...this.totals.resources.values()].filter(isFresh),
      collectors: this.sample?.collectors ?? [],
      lastSampleAgeSeconds: now - this.sampledAt,
    };
  }
}
