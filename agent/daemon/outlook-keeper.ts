import { fitPeaks, type DateFinder } from '../../analyzer/forecast/outlook/outlook.js';
import type { Estimate } from '../../shared/analysis.js';
import type { Crossing, Outlook } from '../../shared/outlook.js';
import type { Warning } from '../../shared/warning.js';
import type { OutlookRecord } from '../history/outlook-record.js';

/** The dates stand while the saturation throughput moves by less than this share. */
const MOVED_RATIO = 0.01;

export interface OutlookQuestion {
  saturation: Estimate | null;
  safeShare: number;
  time: number;
  bottleneckId: string | undefined;
}

function countedDown(crossing: Crossing | null, now: number): Crossing | null {
  return crossing && { ...crossing, secondsFromNow: Math.max(0, crossing.time - now) };
}

function asksTheSame(one: OutlookQuestion, other: OutlookQuestion): boolean {
  if (one.safeShare !== other.safeShare) return false;
  if (!one.saturation || !other.saturation) return one.saturation === other.saturation;
  return Math.abs(one.saturation.estimate / other.saturation.estimate - 1) <= MOVED_RATIO;
}

/** Keeps the last fit of the trend, which reads all of history, and the dates last found on it. */
export class OutlookKeeper {
  private fit: { findDates: DateFinder; warnings: Warning[]; bottleneckId: string | undefined } | undefined;
  private last: { question: OutlookQuestion; outlook: Outlook } | undefined;

  constructor(private readonly readRecord: (bottleneckId: string | undefined) => OutlookRecord) {}

  /** The next question reads history anew. */
  expire(): void {
    this.fit = undefined;
  }

  current(question: OutlookQuestion): Outlook {
    const { saturation, safeShare, time, bottleneckId } = question;
    // Two resources may take turns as the bottleneck, so only the first to be known is worth a new fit.
    if (!this.fit || (bottleneckId && !this.fit.bottleneckId)) {
      const { throughputs, warnings, ...evidence } = this.readRecord(bottleneckId);
      this.fit = { findDates: fitPeaks(throughputs, time, evidence), warnings, bottleneckId };
      this.last = undefined;
    }
    if (!this.last || !asksTheSame(question, this.last.question)) {
      const found = this.fit.findDates(saturation, safeShare);
      this.last = { question, outlook: { ...found, warnings: [...found.warnings, ...this.fit.warnings] } };
    }
    const dated = this.last.outlook;
    return {
      ...dated,
      time,
      saturation: countedDown(dated.saturation, time),
      safeLimit: countedDown(dated.safeLimit, time),
    };
  }
}
