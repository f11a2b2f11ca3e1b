import { fitPeaks, type DateFinder } from '../../analyzer/forecast/outlook/outlook.js';
import type { Estimate } from '../../shared/analysis.js';
import type { Crossing, Outlook, ThroughputPoint } from '../../shared/outlook.js';

/** The dates stand while the saturation throughput moves by less than this share. */
const MOVED_RATIO = 0.01;

export interface OutlookQuestion {
  saturation: Estimate | null;
  safeShare: number;
  time: number;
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
  private findDates: DateFinder | undefined;
  private last: { question: OutlookQuestion; outlook: Outlook } | undefined;

  constructor(private readonly throughputs: () => ThroughputPoint[]) {}

  refit(time: number): DateFinder {
    this.last = undefined;
    return (this.findDates = fitPeaks(this.throughputs(), time));
  }

  current(question: OutlookQuestion): Outlook {
    const { saturation, safeShare, time } = question;
    const findDates = this.findDates ?? this.refit(time);
    if (!this.last || !asksTheSame(question, this.last.question)) {
      this.last = { question, outlook: findDates(saturation, safeShare) };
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
