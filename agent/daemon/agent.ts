import { isDeepStrictEqual } from 'node:util';
import type { Forecaster } from '../../analyzer/forecast/analysis/forecaster.js';
import type { LoadSeries } from '../../analyzer/forecast/services/moving-together.js';
import type { Analysis } from '../../shared/analysis.js';
import type { Outlook } from '../../shared/outlook.js';
import type { Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import type { History } from '../history/history.js';
import type { ServiceQueries } from '../http/queries.js';
import { outlookRecord } from '../history/outlook-record.js';
import type { HistoryAccess } from '../http/worker/jobs.js';
import type { Snapshot } from '../metrics/snapshot.js';
import type { Sample } from '../sampling/sample.js';
import type { Clock } from '../clock.js';
import type { CountingPeriod } from '../history/counting-periods.js';
import { Monitor } from './monitor.js';
import { OutlookKeeper, type OutlookQuestion } from './outlook-keeper.js';
import { restoreForecaster } from './restore-forecaster.js';

/** History writes each minute as it ends; a worker is handed the ones that may not be on disk. */
const RECENT_SECONDS = 600;
/** A scrape reuses an analysis for this share of the window: it is most of the cost, and its means move slowly. */
const SCRAPE_LAG_SHARE = 0.2;
/** How often the demands that the analysis found go into history. */
const NOTE_SECONDS = 600;

export interface AgentOptions {
  settings: Settings;
  history: History;
  clock: Clock;
  /** The warnings of the daemon around it, such as a failed reload. */
  warnings(): Warning[];
}

/** What the daemon knows of one service: the present from samples and the past from history. It has no timer and no port. */
export class Agent implements ServiceQueries {
  private readonly monitor: Monitor;
  private readonly outlookKeeper: OutlookKeeper;
  private cachedAccess: HistoryAccess | undefined;
  private nextNoteAt: number;

  static async open(options: AgentOptions): Promise<Agent> {
    const comparable = options.history.countAs(options.settings, options.clock.wall());
    return new Agent(options, comparable, await restoreForecaster({ ...options, comparable }));
  }

  private constructor(
    private options: AgentOptions,
    private comparable: CountingPeriod[],
    forecaster: Forecaster,
  ) {
    const { settings, history, clock, warnings } = options;
    this.nextNoteAt = clock.monotonic() + NOTE_SECONDS;
    const ownWarnings = (): Warning[] => [...warnings(), ...history.warnings()];
    this.monitor = new Monitor({ settings, forecaster, clock, ownWarnings });
    this.outlookKeeper = new OutlookKeeper((bottleneckId) =>
      outlookRecord(history.throughputs(), {
        dataDir: settings.dataDir,
        comparable: this.comparable,
        bottleneckId,
      }),
    );
  }

  /** Learns anew from history when the settings change what the past means. */
  async reconfigure(settings: Settings): Promise<void> {
    const options = { ...this.options, settings };
    const comparable = options.history.countAs(settings, options.clock.wall());
    const { windowSeconds, capacities } = this.options.settings;
    const isSame = isDeepStrictEqual(
      [windowSeconds, capacities, this.comparable],
      [settings.windowSeconds, settings.capacities, comparable],
    );
    this.monitor.reconfigure(
      settings,
      isSame ? undefined : await restoreForecaster({ ...options, comparable }),
    );
    this.options = options;
    this.comparable = comparable;
    this.cachedAccess = undefined;
    this.refitOutlook();
  }

  /** The sample counts at once. The result settles when a refit that it set off has ended. */
  async record(sample: Sample): Promise<void> {
    if (sample.retractedSeconds) {
      const { history, clock, settings } = this.options;
      // They are counted back from the sample before.
      history.retract(
        sample.retractedSeconds + 2 * (sample.paceSeconds ?? settings.intervalSeconds),
        clock.wall(),
      );
      await this.reconfigure(settings);
    }
    this.cachedAccess = undefined;
    if (sample.interval) this.options.history.add(sample.interval);
    const refit = this.monitor.record(sample);
    const now = this.options.clock.monotonic();
    if (now >= this.nextNoteAt) {
      this.nextNoteAt = now + NOTE_SECONDS;
      this.options.history.noteDemands(this.monitor.analysis(SCRAPE_LAG_SHARE));
    }
    return refit;
  }

  refitOutlook(): void {
    this.outlookKeeper.expire();
  }

  warnings(): Warning[] {
    return this.monitor.warnings();
  }

  recentLoad(): LoadSeries {
    return this.monitor.recentLoad;
  }

  isReady(): boolean {
    return this.monitor.isSampling();
  }

  analysis(): Analysis {
    const analysis = this.monitor.analysis();
    return { ...analysis, warnings: [...this.warnings(), ...analysis.warnings] };
  }

  outlook(): Outlook {
    return this.outlookKeeper.current(this.questionFor(this.analysis()));
  }

  snapshot(): Snapshot {
    const analysis = this.monitor.analysis(SCRAPE_LAG_SHARE);
    const outlook = this.outlookKeeper.current(this.questionFor(analysis));
    return { analysis, outlook, ...this.monitor.measurements() };
  }

  historyAccess(): HistoryAccess {
    const { settings, history, clock } = this.options;
    const savedUntil = Math.min(clock.wall(), history.unsavedSince() ?? Infinity) - RECENT_SECONDS;
    return (this.cachedAccess ??= {
      dataDir: settings.dataDir,
      capacities: settings.capacities,
      recent: [...history.intervals({ from: savedUntil })],
      savedUntil,
      comparable: this.comparable,
    });
  }

  private questionFor({ saturationThroughput: saturation, bottleneck }: Analysis): OutlookQuestion {
    const { settings, clock } = this.options;
    return { saturation, safeShare: settings.safeShare, time: clock.wall(), bottleneckId: bottleneck?.id };
  }
}
