import { applyCapacities } from '../../analyzer/forecast/analysis/capacities.js';
import type { Forecaster } from '../../analyzer/forecast/analysis/forecaster.js';
import type { Analysis } from '../../shared/analysis.js';
import type { Interval } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import type { Snapshot } from '../metrics/snapshot.js';
import type { Sample } from '../sampling/sample.js';
import type { Clock } from '../clock.js';
import { runInSlices } from './in-slices.js';
import { RunningTotals, type Timing } from './running-totals.js';
import { withdrawStale } from './withdraw.js';

/** The slowest usual pace of a counter that is refreshed on a timer: OpenTelemetry's default. */
const SLOW_COUNTER_SECONDS = 60;

/** An hour on the defaults. */
const RECENT_INTERVALS = 720;

export interface MonitorOptions {
  settings: Settings;
  forecaster: Forecaster;
  clock: Clock;
  /** What is wrong with the daemon itself: its history, a reload. */
  ownWarnings(): Warning[];
}

interface CachedAnalysis {
  analysis: Analysis;
  sample: Sample | undefined;
  madeAt: number;
}

/** Takes samples in, and gives the current answer. The analysis is made when asked for, at most once per sample. */
export class Monitor {
  /** Oldest first. It shows which services' loads move together. */
  readonly recentLoad: Pick<Interval, 'time' | 'seconds' | 'completions'>[] = [];
  private readonly options: MonitorOptions;
  private readonly totals: RunningTotals;
  private sample: Sample | undefined;
  private sampledAt: number;
  private cached: CachedAnalysis | undefined;

  constructor(options: MonitorOptions) {
    this.options = { ...options };
    this.sampledAt = options.clock.monotonic();
    this.totals = new RunningTotals(options.settings, this.sampledAt);
  }

  reconfigure(settings: Settings, forecaster = this.options.forecaster): void {
    Object.assign(this.options, { settings, forecaster });
    this.totals.timing = this.timing();
    this.cached = undefined;
  }

  async record(sample: Sample): Promise<void> {
    const { settings, forecaster, clock } = this.options;
    const now = clock.monotonic();
    this.sample = sample;
    this.sampledAt = now;
    this.totals.timing = this.timing();
    if (!sample.interval) return;
    const { time, seconds, completions } = sample.interval;
    if (this.recentLoad.push({ time, seconds, completions }) > RECENT_INTERVALS) this.recentLoad.shift();
    this.totals.add(applyCapacities(sample.interval, settings.capacities), now);
    forecaster.add(sample.interval);
    await runInSlices(forecaster.refit(clock.wall()), clock, () => (this.cached = undefined));
  }

  /** Whether samples are arriving, whatever they hold. */
  isSampling(): boolean {
    const now = this.options.clock.monotonic();
    return this.sample !== undefined && this.totals.freshnessOf(this.sampledAt, now) === 'fresh';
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
    let { cached } = this;
    if (!cached || (cached.sample !== this.sample && this.isOverdue(cached, lagShare, now))) {
      cached = this.cached = {
        analysis: forecaster.analysis(clock.wall()),
        sample: this.sample,
        madeAt: now,
      };
    }
    const staleness = this.totals.stalenessAt(now);
    if (this.warnsOf('several-counters')) staleness.completions = 'expired';
    return withdrawStale(cached.analysis, staleness);
  }

  private isOverdue({ analysis, madeAt }: CachedAnalysis, lagShare: number, now: number): boolean {
    if (analysis.throughput === null || now - madeAt >= lagShare * analysis.windowSeconds) return true;
    // By the clock too, so that all services turn over at one scrape, and the text of their series is written once.
    const periodSeconds = lagShare * this.options.settings.windowSeconds;
    return Math.floor(now / periodSeconds) > Math.floor(madeAt / periodSeconds);
  }

  private timing(): Timing {
    const { settings } = this.options;
    // Such a counter gives an interval only when it moves, and its figures are not stale in between.
    const refreshSeconds = this.warnsOf('slow-counter')
      ? Math.max(SLOW_COUNTER_SECONDS, this.recentLoad.at(-1)?.seconds ?? 0)
      : 0;
    const intervalSeconds = Math.max(settings.intervalSeconds, this.sample?.paceSeconds ?? 0, refreshSeconds);
    return { ...settings, intervalSeconds };
  }

  private warnsOf(code: string): boolean {
    return this.sample?.warnings.some((warning) => warning.code === code) ?? false;
  }

  measurements(): Omit<Snapshot, 'analysis' | 'outlook'> {
    const now = this.options.clock.monotonic();
    return {
      ...this.totals.freshAt(now),
      agentWarnings: this.warnings(),
      collectors: this.sample?.collectors ?? [],
      lastSampleAgeSeconds: now - this.sampledAt,
    };
  }
}
