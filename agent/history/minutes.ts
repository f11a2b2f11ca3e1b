import { mergeIntervals } from '../../analyzer/forecast/intervals/merge.js';
import type { Interval } from '../../shared/interval.js';
import { itemAt } from '../../shared/lists.js';

/** A shorter break, such as one dropped sample, does not start a new minute. */
const MAX_BREAK_SECONDS = 30;
/** Samples a minute apart are each a minute of their own, however the timer jitters. */
const FULL_SECONDS = 59.5;

const minuteOf = (time: number): number => Math.floor(time / 60);

/** What mergeIntervals does not know how to add up keeps its latest value. */
function merged(parts: readonly Interval[]): Interval {
  const { responses: _responses, signals: _signals, ...latest } = itemAt(parts, -1);
  return { ...latest, ...mergeIntervals(parts) };
}

/** Gathers samples into minutes. The sample that passes the full minute ends it, so less than a minute waits. */
export class MinuteMerger {
  private parts: Interval[] = [];
  private seconds = 0;
  private previousTime = NaN;

  /** Returns the minutes that this interval finished. */
  add(interval: Interval): Interval[] {
    const start = interval.time - interval.seconds;
    const follows = Math.abs(start - this.previousTime) <= MAX_BREAK_SECONDS;
    const finished = follows ? [] : this.finish();
    const passesMinute = minuteOf(interval.time) > minuteOf(follows ? this.previousTime : start);
    this.parts.push(interval);
    this.seconds += interval.seconds;
    this.previousTime = interval.time;
    return passesMinute || this.seconds >= FULL_SECONDS ? [...finished, ...this.finish()] : finished;
  }

  /** The minute so far, if one has begun. */
  unfinished(): Interval[] {
    return this.parts.length > 0 ? [merged(this.parts)] : [];
  }

  finish(): Interval[] {
    const minutes = this.unfinished();
    this.parts = [];
    this.seconds = 0;
    return minutes;
  }
}
