import { sum } from '../../shared/arithmetic.js';
import { formatSeconds } from '../../shared/format.js';
import { totalCompletions, type Interval } from '../../shared/interval.js';
import { warning, type Warning } from '../../shared/warning.js';
import { isFreshCount } from '../completions/counters/series-steps.js';
import type { CompletionReading } from '../completions/source.js';
import { addReadings } from './reading-step.js';
import { RefreshPace, type PacedInterval } from './refresh-pace.js';

/** This many unexplained falls within this many polls mean several counters. So many polls with none end that. */
const TELLING_FALLS = 3;
const REMEMBERED_POLLS = 30;
/** Older captures give no cause for a restart, so there the falls must be closer together. */
const UNKNOWN_CAUSE_POLLS = 9;

const RESTARTED = warning(
  'completions-restarted',
  'The request counter restarted or lost count, so that interval is left out. If this keeps happening, check that the source is one process, and not several workers behind one address.',
);
const SEVERAL_COUNTERS = warning(
  'several-counters',
  "The request counter jumps up and down, as when several workers share one port and each answers with its own count. No throughput or forecast can rest on that. Turn on the metrics library's multi-process or cluster mode, or count at the proxy in front or in the access log.",
);

export interface CompletionStep extends PacedInterval {
  warnings: Warning[];
}

/** Joins one source's readings to the host's intervals, where the source behaves as one steady counter. */
export class CompletionSteps {
  private last: CompletionReading | null = null;
  private readonly pace = new RefreshPace();
  private elapsedSeconds = 0;
  private recentSteps: number[] = [];
  /** For each suspicious fall, the polls for which it still counts. */
  private signs: number[] = [];
  private hasSeveralCounters = false;

  /**
   * @param reading Null when the poll failed.
   * @param hostInterval Since the last reading; null for the first.
   */
  next(reading: CompletionReading | null, hostInterval: Interval | null): CompletionStep {
    const before = this.last;
    this.last = reading;
    if (!hostInterval) return { interval: null, warnings: [] };
    this.elapsedSeconds += hostInterval.seconds;
    if (!before || !reading) return { ...this.pace.next(hostInterval), warnings: this.warnings(false) };

    const interval = addReadings(hostInterval, before, reading);
    const hadSeveralCounters = this.hasSeveralCounters;
    this.notePoll(interval.completions ? 0 : this.suspiciousPolls(reading));
    const count = totalCompletions(interval);
    if (count !== null) this.recentSteps = [...this.recentSteps.slice(-1), count];
    if (!this.hasSeveralCounters)
      return {
        ...this.pace.next(interval, reading.lateSeconds),
        warnings: this.warnings(!interval.completions),
      };
    // The pools on the page are one worker's too. What went before was one worker's count, however steady it looked.
    const step = { ...this.pace.next(hostInterval), warnings: this.warnings(false) };
    return hadSeveralCounters ? step : { ...step, retractedSeconds: this.doubtedSeconds(hostInterval) };
  }

  /** For how many polls a restart counts as a sign of several counters. */
  private suspiciousPolls({ totals, restarted, isRestartExplained }: CompletionReading): number {
    const isExplained = restarted
      ? isRestartExplained
      : isFreshCount(sum(Object.values(totals)), this.recentSteps);
    if (isExplained) return 0;
    return isExplained === undefined && !this.hasSeveralCounters ? UNKNOWN_CAUSE_POLLS : REMEMBERED_POLLS;
  }

  private notePoll(suspiciousPolls: number): void {
    this.signs = [...this.signs.map((polls) => polls - 1), suspiciousPolls].filter((polls) => polls > 0);
    this.hasSeveralCounters = this.signs.length >= (this.hasSeveralCounters ? 1 : TELLING_FALLS);
  }

  /** From a while before the first fall, since a change to a worker with a higher count shows as no fall. */
  private doubtedSeconds({ seconds }: Interval): number {
    return Math.min(this.elapsedSeconds, 2 * REMEMBERED_POLLS * seconds);
  }

  private warnings(hasRestarted: boolean): Warning[] {
    if (this.hasSeveralCounters) return [SEVERAL_COUNTERS];
    const { paceSeconds } = this.pace;
    return [
      ...(hasRestarted ? [RESTARTED] : []),
      ...(paceSeconds === null ? [] : [slowRefresh(paceSeconds)]),
    ];
  }
}

function slowRefresh(paceSeconds: number): Warning {
  return warning(
    'slow-counter',
    `The request counter is refreshed only about every ${formatSeconds(paceSeconds)}, so the figures are taken at that pace, and a forecast needs many such periods. For a quicker one, publish it more often (OpenTelemetry: OTEL_METRIC_EXPORT_INTERVAL; a buffered log: flush=1s).`,
  );
}

/** Takes back the completions of the `seconds` up to the end of the last interval. */
export function retract(intervals: Interval[], seconds: number): void {
  let leftSeconds = seconds;
  for (const interval of intervals.toReversed()) {
    if (leftSeconds < interval.seconds / 2) return;
    leftSeconds -= interval.seconds;
    interval.completions = null;
    delete interval.responses;
  }
}
