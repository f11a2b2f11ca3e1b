import { sumOf } from '../../../shared/arithmetic.js';
import { firstIndex } from '../../../shared/bisect.js';
import { itemAt } from '../../../shared/lists.js';
import { lowMedian } from '../../../shared/statistics.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import type { Recording } from '../input/source.js';
import type { LogGroup } from './log-requests.js';
import { lengthOf, OVERLAP_SHARE, overlapSeconds, spanAt, type Span } from './spans.js';
import { MAX_INTERVALS, widen } from './resample.js';

/** A span of the joined series. `seconds` is its measured length. */
export interface Slot extends Span {
  seconds: number;
}

const LOG_STEPS_SECONDS = [1, 10, 60, 600, HOUR_SECONDS, DAY_SECONDS];
const MIN_LOG_SLOTS = 30;

function slotsOfLogs(groups: readonly LogGroup[]): Slot[] {
  const { covered } = groups.reduce((a, b) => (b.count > a.count ? b : a));
  const seconds = sumOf(covered, lengthOf);
  const longest = Math.max(seconds / MAX_INTERVALS, Math.min(60, seconds / MIN_LOG_SLOTS));
  const step = LOG_STEPS_SECONDS.find((step) => step >= longest) ?? longest;
  return covered.flatMap((span) =>
    Array.from({ length: Math.ceil((span.to - span.from) / step) }, (_, index) => {
      const from = span.from + index * step;
      const to = Math.min(span.to, from + step);
      return { from, to, seconds: to - from };
    }),
  );
}

/**
 * The spans of the file with the longest step, and where it has none, those of the next. Finer files are
 * added up to meet them: spreading a coarse figure over fine spans would flatten the fitted line.
 */
export function chooseSlots(recordings: readonly Recording[], groups: readonly LogGroup[]): Slot[] {
  if (recordings.length === 0) return slotsOfLogs(groups);
  const binSeconds = Math.max(0, ...groups.flatMap(({ logs }) => logs.map((log) => log.binSeconds)));
  const series = recordings
    .map(({ intervals }) => (binSeconds > 1 ? widen(intervals, binSeconds) : intervals))
    .map((intervals) => ({ intervals, step: lowMedian(intervals.map(({ seconds }) => seconds)) }))
    .sort((a, b) => b.step - a.step);
  let slots: Slot[] = [];
  for (const { intervals } of series) {
    const isFree = (slot: Slot): boolean => {
      const tolerance = OVERLAP_SHARE * lengthOf(slot);
      const next = slots[firstIndex(slots.length, (at) => itemAt(slots, at).to > slot.from + tolerance)];
      return slot.to > slot.from && (!next || overlapSeconds(next, slot) <= tolerance);
    };
    const own = intervals.map(({ seconds }, index) => ({ ...spanAt(intervals, index), seconds }));
    slots = slots.concat(own.filter(isFree)).sort((a, b) => a.to - b.to);
  }
  return slots;
}
