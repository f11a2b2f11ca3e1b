import { outlook } from '../../analyzer/outlook/index.js';
import type { Estimate } from '../../shared/analysis.js';
import type { Crossing, Outlook, ThroughputPoint } from '../../shared/outlook.js';
import { releaseMemory } from './engine.js';

/** A saturation that has moved by more than this share does not wait for the scheduled refit... */
const MOVED_RATIO = 0.1;
/** ...but one that jitters costs a fit only this often. */
const MIN_REFIT_SECONDS = 300;

export interface OutlookQuestion {
  saturation: Estimate | null;
  safeShare: number;
  time: number;
}

function counted(crossing: Crossing | null, now: number): Crossing | null {
  return crossing && { ...crossing, secondsFromNow: Math.max(0, crossing.time - now) };
}

/** Keeps the last fit of the trend, which reads all of history. */
export class OutlookKeeper {
  #last: { question: OutlookQuestion; outlook: Outlook } | undefined;

  constructor(private readonly throughputs: () => ThroughputPoint[]) {}

  refit(question: OutlookQuestion): void {
    this.#last = { question, outlook: outlook(this.throughputs(), question) };
    releaseMemory();
  }

  current(question: OutlookQuestion): Outlook {
    if (this.#isOutdated(question)) this.refit(question);
    const fitted = this.#last!.outlook;
    const { time } = question;
    return {
      ...fitted,
      time,
      saturation: counted(fitted.saturation, time),
      safeLimit: counted(fitted.safeLimit, time),
    };
  }

  #isOutdated({ saturation, safeShare, time }: OutlookQuestion): boolean {
    const last = this.#last?.question;
    if (last?.safeShare !== safeShare) return true;
    if (!saturation || !last.saturation) return saturation !== last.saturation;
    // With no trend there is no date to move.
    if (this.#last!.outlook.peakThroughput === null) return false;
    const hasMoved = Math.abs(saturation.estimate / last.saturation.estimate - 1) > MOVED_RATIO;
    return hasMoved && Math.abs(time - last.time) >= MIN_REFIT_SECONDS;
  }
}
