import type { Interval } from '../../shared/interval.js';
import { getOrAdd } from '../../shared/lists.js';

/**
 * How many times its neighbours' rate a step may be. A reading that dips or leaps and comes back makes two false
 * steps: a fall, which its collector leaves out, and beside that gap a step at least twice the true one.
 */
const MAX_RATIO = {
  besideGap: 1.5,
  /** The first and last steps of a run, where the fall would not be seen. */
  atEnd: 3,
  /** A counter may stay wrong for a few readings before it comes back. */
  soonAfterGap: 10,
  /** Requests that rise by this much and take no more CPU time were not served. */
  requests: 300,
};
const SOON_INTERVALS = 12;
const REMEMBERED_INTERVALS = 60;
/** A limit that differs by this factor from neighbours that agree was misread. */
const LIMIT_RATIO = 1.2;

export interface Scale {
  /** A step this small counts whatever its neighbours: a few requests, clock ticks or packets. */
  noise: number;
  /** So does one this small at either end of a run, where a burst has nothing after it to bear it out. */
  burst: number;
}

/** By counter name. What is no number counts as a gap. */
export type Steps = Readonly<Record<string, unknown>>;

/** Counters that stand or fall together, such as those of one disk. */
export interface CounterGroup {
  name: string;
  stepsOf(interval: Interval): Steps | null | undefined;
  /** Undefined for a field that is not checked. */
  scaleOf(field: string): Scale | undefined;
  isImpossible?(interval: Interval): boolean;
  limitOf?(interval: Interval): number;
  isRequests?: boolean;
  /** It is read in only some samples, so a step with no neighbours is usual. */
  isIntermittent?: boolean;
}

/** The last step of a counter that was believed. */
interface Precedent {
  perSecond: number;
  index: number;
  /** The index of the last step that came after a gap. */
  resumedIndex: number;
}

interface GroupMemory {
  precedents: Map<string, Precedent>;
  limit: number;
  index: number;
}

/** The one rule for every counter: a step counts when its neighbours, or another counter, bear it out. */
export class StepJudge {
  private readonly memories = new Map<string, GroupMemory>();
  private index = -1;
  private previous: Interval | undefined;
  private current: Interval | undefined;
  private next: Interval | undefined;
  private readonly glitches = new Set<string>();

  /** Moves on to `current`. There is no `next` at the end of a run. */
  begin(current: Interval, next: Interval | undefined): void {
    [this.previous, this.current, this.next] = [this.current, current, next];
    this.index++;
  }

  /** Returns the groups that showed a glitch in this interval. */
  end(): string[] {
    if (this.index % REMEMBERED_INTERVALS === 0) {
      forgetBefore(this.memories, this.index - REMEMBERED_INTERVALS);
      this.memories.forEach(({ precedents }) => forgetBefore(precedents, this.index - REMEMBERED_INTERVALS));
    }
    const glitches = [...this.glitches];
    this.glitches.clear();
    return glitches;
  }

  /** How many times the greater of its neighbours a step is, and 1 if it is no more or there is no telling. */
  riseOf(read: (interval: Interval) => [step: number | null | undefined, noise: number]): number {
    const [previous, current, next] = [this.previous, this.current, this.next].map((interval) => {
      const [step, noise] = interval ? read(interval) : [];
      return interval && step != null && noise !== undefined ? (step + noise) / interval.seconds : 0;
    });
    const usual = Math.max(previous ?? 0, next ?? 0);
    return usual > 0 ? Math.max(1, (current ?? 0) / usual) : 1;
  }

  /** @param witnessRise The rise of an independent counter, which explains a like rise here. */
  accepts(group: CounterGroup, witnessRise: number): boolean {
    const { current, next, index } = this;
    const steps = current && group.stepsOf(current);
    if (!steps) return true;
    const memory = getOrAdd(this.memories, group.name, () => ({ precedents: new Map(), limit: NaN, index }));
    const following = next && group.stepsOf(next);
    const limit = group.limitOf?.(current) ?? NaN;
    let isSound = !isOddOneOut(limit, memory.limit, (next && group.limitOf?.(next)) ?? NaN);
    const rates: [string, number][] = [];
    for (const field in steps) {
      const step = steps[field];
      const scale = group.scaleOf(field);
      if (typeof step !== 'number' || !scale) continue;
      const before = memory.precedents.get(field);
      const after = rateOf(following?.[field], next?.seconds);
      rates.push([field, step / current.seconds]);
      if (step <= scale.noise || step <= witnessRise * this.ceiling(group, current, { before, after, scale }))
        continue;
      isSound = false;
      // With nothing to compare it to, a step is doubted once. A second like it then bears it out.
      if (!before && after === undefined) this.remember(memory, field, step / current.seconds);
      else if (before && next && !group.isIntermittent) this.glitches.add(group.name);
    }
    memory.index = index;
    if (!isSound) return false;
    memory.limit = limit;
    for (const [field, perSecond] of rates) this.remember(memory, field, perSecond);
    return true;
  }

  private remember({ precedents }: GroupMemory, field: string, perSecond: number): void {
    const { index } = this;
    const last = precedents.get(field);
    const resumedIndex = last && last.index < index - 1 ? index : (last?.resumedIndex ?? -Infinity);
    precedents.set(field, { perSecond, index, resumedIndex });
  }

  /** The largest step that its neighbours bear out. */
  private ceiling(group: CounterGroup, current: Interval, { before, after, scale }: Neighbours): number {
    const { noise, burst } = scale;
    const { index, next } = this;
    const isGapBefore = index > 0 && before?.index !== index - 1;
    const isGapAfter = next !== undefined && after === undefined;
    const isAlone = (index === 0 || isGapBefore) && after === undefined;
    // A run of one interval has nothing to be checked against.
    if ((index === 0 && !next) || (isAlone && group.isIntermittent)) return Infinity;
    const usual = Math.max(before?.perSecond ?? 0, after ?? 0) * current.seconds;
    const isIdle = usual <= noise;
    const times = (ratio: number): number => ratio * (usual + noise);
    if (isGapBefore || isGapAfter) return times(MAX_RATIO.besideGap);
    if (index === 0 || !next || group.isImpossible?.(current)) {
      // A false count of requests would tilt the fit of every resource, so a busy service gets no allowance.
      return Math.max(times(MAX_RATIO.atEnd), group.isRequests && !isIdle ? 0 : burst);
    }
    if (isIdle) return Infinity;
    if (before && index - before.resumedIndex < SOON_INTERVALS) return times(MAX_RATIO.soonAfterGap);
    return group.isRequests ? times(MAX_RATIO.requests) : Infinity;
  }
}

interface Neighbours {
  before: Precedent | undefined;
  /** Per second. */
  after: number | undefined;
  scale: Scale;
}

function forgetBefore(entries: Map<string, { index: number }>, oldestIndex: number): void {
  entries.forEach(({ index }, key) => index < oldestIndex && entries.delete(key));
}

function rateOf(step: unknown, seconds: number | undefined): number | undefined {
  return typeof step === 'number' && seconds ? step / seconds : undefined;
}

/** NaN is an unknown. */
function isOddOneOut(value: number, before: number, after: number): boolean {
  const differs = (one: number, other: number): boolean =>
    one > LIMIT_RATIO * other || other > LIMIT_RATIO * one;
  const neighbour = Number.isNaN(before) ? after : before;
  return differs(value, neighbour) && !differs(before, after);
}
